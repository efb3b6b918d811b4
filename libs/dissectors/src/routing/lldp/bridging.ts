/** The TLVs of IEEE 802.1Q annex D, with those of data centre bridging. */
import {
  bytes,
  ENABLED,
  type Field,
  type FieldTable,
  fields,
  flag,
  type Reader,
  SET,
  SUPPORTED,
  string,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { counted, type Kinds, namesOf, packed, repeated } from '../../shared/steps.ts';
import type { Organization } from './organization.ts';

const APPLICATIONS: Readonly<Record<number, string>> = { 3260: 'iSCSI', 35078: 'FCoE', 35092: 'FIP' };
const ALGORITHMS = {
  0: 'Strict Priority',
  1: 'Credit-Based Shaper',
  2: 'Enhanced Transmission Selection',
  255: 'Vendor Specific Algorithm',
};
const vlan = { base: 'dec_hex' } as const;

/** A field for each of the eight priorities or traffic classes. */
function eight(name: string, make: (index: number) => Field): FieldTable {
  return fields('lldp', Object.fromEntries(Array.from({ length: 8 }, (_, index) => [`${name}${index}`, make(index)])));
}

const congestion = eight('ieee.802_1qau.cnpv.prio', (index) =>
  flag(`Priority ${index} CNPV Capability`, 1 << index, ENABLED),
);
const ready = eight('ieee.802_1qau.ready.prio', (index) => flag(`Priority ${index} Ready Indicator`, 1 << index, SET));
const flowControl = eight('dcbx.feature.pfc.prio', (index) => flag(`PFC for Priority ${index}`, 1 << index, ENABLED));
const groups = eight('dcbx.feature.pg.pgid_prio', (index) =>
  u16(`PGID for Prio ${index}`, { mask: 0xf000 >> ((index % 4) * 4) }),
);
const bandwidths = eight('dcbx.feature.pg.per', (index) => u8(`Bandwidth for PGID ${index}`));
const algorithms = eight('dcbx.ieee.ets.tsa', (index) => u8(`TSA for Traffic Class ${index}`, { labels: ALGORITHMS }));

const f = fields('lldp.ieee.802_1', {
  'port_vlan.id': u16('Port VLAN Identifier', vlan),
  port_and_vlan_id_flag: u8('Flags', {
    base: 'hex',
    bits: {
      'port_and_vlan_id_flag.supported': flag('Port and Protocol VLAN', 2, SUPPORTED),
      'port_and_vlan_id_flag.enabled': flag('Port and Protocol VLAN', 4, ENABLED),
    },
  }),
  'port_proto_vlan.id': u16('Port and Protocol VLAN Identifier', vlan),
  'vlan.id': u16('VLAN Identifier', vlan),
  'vlan.name_len': u8('VLAN Name Length'),
  'vlan.name': string('VLAN Name'),
  'proto.id_length': u8('Protocol Identity Length'),
  'proto.id': bytes('Protocol Identity'),
  aggregation_status: u8('Aggregation Status', {
    base: 'hex',
    bits: {
      'aggregation_status.cap': flag('Aggregation Capability', 1, YES_NO),
      'aggregation_status.enabled': flag('Aggregation Status', 2, ENABLED),
      'aggregation_status.porttype': u8('Aggregation Status', {
        mask: 0x0c,
        labels: ['Not specified', 'From aggregation port', 'From aggregator', 'From single-port aggregator'],
      }),
    },
  }),
  aggregated_port_id: u32('Aggregated Port Id'),
});

const d = fields('lldp.dcbx', {
  'ieee.willing': flag('Willing', 0x80, YES_NO),
  'ieee.ets.cbs': flag('Credit-Based Shaper', 0x40, SUPPORTED),
  'ieee.ets.maxtcs': u8('Maximum Number of Traffic Classes', {
    mask: 7,
    format: (classes) => `${classes || 8} (0x${classes})`,
  }),
  'feature.pg.reserved': u8('Reserved', { base: 'hex', mask: 0xfe }),
  'ieee.pfc.mbc': flag('MACsec Bypass Capability', 0x40, ['Capable', 'Not capable']),
  'ieee.pfc.numtcs': u8('Max PFC Enabled Traffic Classes', { mask: 0x0f }),
  'ieee.app.reserved': u8('Reserved', { base: 'hex' }),
  'ieee.app.prio': u8('Application Priority', { mask: 0xe0 }),
  'iee.app.sf': u8('Application Selector', {
    mask: 7,
    labels: [
      'Reserved',
      'Default or Ethertype',
      'Port over TCP/SCTP',
      'Port over UDP/DCCP',
      'Port over TCP/SCTP/UDP/DCCP',
    ],
    unknown: 'Reserved',
  }),
  'feature.app.proto': u16('Application Protocol Id', { base: 'hex' }),
});

function showApplication(r: Reader): void {
  r.group();
  r.showBits(d['ieee.app.prio'], d['iee.app.sf']);
  const application = r.read(d['feature.app.proto']);
  r.close()?.setLabel(`${APPLICATIONS[application] ?? 'Unknown'} Application`);
}

const { values } = Object;
const selection = [
  packed(...values(groups).slice(0, 4)),
  packed(...values(groups).slice(4)),
  ...values(bandwidths),
  ...values(algorithms),
];

const kinds: Kinds = {
  1: ['Port VLAN ID', f['port_vlan.id']],
  2: ['Port and Protocol VLAN ID', f.port_and_vlan_id_flag, f['port_proto_vlan.id']],
  3: ['VLAN Name', f['vlan.id'], counted(f['vlan.name_len'], f['vlan.name'])],
  4: ['Protocol Identity', counted(f['proto.id_length'], f['proto.id'])],
  5: ['VID Usage Digest'],
  6: ['Management VID'],
  7: ['Link Aggregation', f.aggregation_status, f.aggregated_port_id],
  8: ['Congestion Notification', packed(...values(congestion)), packed(...values(ready))],
  9: ['ETS Configuration', packed(d['ieee.willing'], d['ieee.ets.cbs'], d['ieee.ets.maxtcs']), ...selection],
  10: ['ETS Recommendation', d['feature.pg.reserved'], ...selection],
  11: [
    'Priority Flow Control Configuration',
    packed(d['ieee.willing'], d['ieee.pfc.mbc'], d['ieee.pfc.numtcs']),
    packed(...values(flowControl)),
  ],
  12: ['Application Protocol', d['ieee.app.reserved'], repeated(showApplication)],
  13: ['EVB'],
  14: ['CDCP'],
};

export const bridging: Organization = {
  subtype: u8('IEEE 802.1 Subtype', { name: 'lldp.ieee.802_1.subtype', base: 'hex', labels: namesOf(kinds) }),
  name: 'IEEE',
  kinds,
  fields: [f, d, congestion, ready, flowControl, groups, bandwidths, algorithms],
};
