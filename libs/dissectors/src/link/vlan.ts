import {
  bytes,
  ethertypePreference,
  expert,
  fields,
  flag,
  pref,
  preferences,
  protocol,
  string,
  u16,
} from '@dorsal/epan';
import { ETHERTYPES, EtherType } from './ethertypes.ts';
import { handOverByType, handOverFrame, paddingFields } from './payload.ts';

const PRIORITIES = [
  'Best Effort (default)',
  'Background',
  'Excellent Effort',
  'Critical Applications',
  'Video, < 100ms latency and jitter',
  'Voice, < 10ms latency and jitter',
  'Internetwork Control',
  'Network Control',
];
const ID = 0x0fff;
const STACKED_TYPE = 0x9100;

const f = fields('vlan', {
  priority: u16('Priority', { mask: 0xe000, labels: PRIORITIES }),
  dei: flag('DEI', 0x1000, ['Eligible', 'Ineligible']),
  id: u16('ID', { mask: ID }),
  id_name: string('Name', { generated: true }),
  type: u16('Type', { name: 'vlan.etype', base: 'hex', labels: ETHERTYPES }),
  length: u16('Length', { name: 'vlan.len' }),
  pastEnd: expert('error', 'malformed', 'Length field value goes past the end of the payload', {
    name: 'vlan.len.past_end',
  }),
  trailer: bytes('Trailer', { needsAllLayers: true }),
});

const prefs = preferences('vlan', {
  summary_in_tree: pref.toggle("Show the tag in the protocol's line", true),
  qinq_ethertype: ethertypePreference('The other EtherType of stacked tags', STACKED_TYPE, 'vlan'),
});

/** Customer tags, IEEE 802.1Q. */
export const vlan = protocol({
  name: 'vlan',
  title: '802.1Q Virtual LAN',
  column: 'VLAN',
  fields: [f, paddingFields],
  preferences: prefs,
  joins: { ethertype: [EtherType.vlan, STACKED_TYPE] },
  calls: ['ethertype', 'llc', 'data'],
  dissect(r, p) {
    const tag = r.showBits(f.priority, f.dei, f.id);
    p.root?.setLength(4);
    if (p.preference(prefs.summary_in_tree))
      p.root?.append(`, PRI: ${tag >> 13}, DEI: ${(tag >> 12) & 1}, ID: ${tag & ID}`);
    p.info?.set(`PRI: ${tag >> 13}  DEI: ${(tag >> 12) & 1}  ID: ${tag & ID}`);
    const name = p.wants(f.id_name) ? p.names.vlan(tag & ID) : undefined;
    if (name !== undefined) r.add(f.id_name, name, 0, 2);
    handOverFrame(r, p, f);
  },
});

const service = fields('ieee8021ad', {
  priority: u16('Priority', { mask: 0xe000 }),
  dei: u16('DEI', { mask: 0x1000 }),
  id: u16('ID', { mask: ID }),
  svid: u16('ID', { mask: ID }),
  cvid: u16('ID', { mask: ID }),
  type: u16('Type', { name: 'ieee8021ah.etype', base: 'hex', labels: ETHERTYPES }),
  trailer: bytes('Trailer', { name: 'ieee8021ah.trailer', needsAllLayers: true }),
});

/** Service tags (QinQ), IEEE 802.1ad. */
export const ieee8021ad = protocol({
  name: 'ieee8021ad',
  title: 'IEEE 802.1ad',
  column: '802.1ad',
  fields: [service, paddingFields],
  joins: { ethertype: [EtherType.providerBridge] },
  calls: ['ethertype'],
  dissect(r, p) {
    const isDouble = r.u16At(2) === EtherType.providerBridge;
    const tag = r.showBits(service.priority, service.dei, isDouble ? service.svid : service.id);
    p.info?.set(`PRI: ${tag >> 13}  DROP: ${(tag >> 12) & 1} ID: ${tag & ID}`);
    const inner = isDouble ? r.skip(2).showBits(service.priority, service.dei, service.cvid) : 0;
    p.root?.setLength(r.pos + 2).append(isDouble ? `, S-VID: ${tag & ID}, C-VID: ${inner & ID}` : `, ID: ${tag & ID}`);
    handOverByType(r, p, r.read(service.type), service.trailer);
  },
});
