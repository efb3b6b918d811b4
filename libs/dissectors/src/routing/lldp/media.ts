/** The TLVs of LLDP-MED, ANSI/TIA-1057. */
import { fields, flag, string, u8, u16, u24, YES_NO } from '@dorsal/epan';
import { ifMore, type Kinds, namesOf, packed } from '../../shared/steps.ts';
import { CAPABLE, flagsFromLowest } from '../common.ts';
import { locationFields, showLocation } from './location.ts';
import { type Organization, POWER_PRIORITIES, powerSupply } from './organization.ts';

const f = fields('lldp.media', {
  'subtype.caps': u16('Capabilities', {
    base: 'hex',
    bits: flagsFromLowest('subtype.caps', CAPABLE, {
      llpd: 'LLDP-MED Capabilities',
      network_policy: 'Network Policy',
      location_id: 'Location Identification',
      mdi_pse: 'Extended Power via MDI-PSE',
      mid_pd: 'Extended Power via MDI-PD',
      inventory: 'Inventory',
    }),
  }),
  'subtype.class': u8('Class Type', {
    labels: ['Type Not Defined', 'Endpoint Class I', 'Endpoint Class II', 'Endpoint Class III', 'Network Connectivity'],
  }),
  app_type: u8('Application Type', {
    labels: [
      'Reserved',
      'Voice',
      'Voice Signaling',
      'Guest Voice',
      'Guest Voice Signaling',
      'Softphone Voice',
      'Video Conferencing',
      'Streaming Video',
      'Video Signaling',
    ],
  }),
  policy_flag: flag('Policy', 0x800000, ['Unknown', 'Defined'], { size: 3 }),
  tag_flag: flag('Tagged', 0x400000, YES_NO, { size: 3 }),
  vlan_id: u24('VLAN Id', { mask: 0x1ffe00 }),
  l2_prio: u24('L2 Priority', { mask: 0x1c0 }),
  dscp: u24('DSCP Priority', { mask: 0x3f }),
  'power.type': u8('Power Type', { mask: 0xc0, labels: ['PSE Device', 'PD Device', 'PSE Device', 'PD Device'] }),
  'power.source': u8('Power Source', { mask: 0x30 }),
  'power.prio': u8('Power Priority', { mask: 0x0f, labels: POWER_PRIORITIES }),
  'power.value': u16('Power Value', { format: (tenths) => `${tenths * 100} mW` }),
  hardware: string('Hardware Revision'),
  firmware: string('Firmware Revision'),
  software: string('Software Revision'),
  sn: string('Serial Number'),
  manufacturer: string('Manufacturer Name'),
  model: string('Model Name'),
  asset: string('Asset ID'),
});

const FIRST_INVENTORY = 5;
const INVENTORY = [f.hardware, f.firmware, f.software, f.sn, f.manufacturer, f.model, f.asset];

const kinds: Kinds = {
  1: ['Media Capabilities', f['subtype.caps'], f['subtype.class']],
  2: ['Network Policy', f.app_type, packed(f.policy_flag, f.tag_flag, f.vlan_id, f.l2_prio, f.dscp)],
  3: ['Location Identification', showLocation],
  4: ['Extended Power-via-MDI', powerSupply(f['power.type'], f['power.source'], f['power.prio']), f['power.value']],
  ...Object.fromEntries(
    INVENTORY.map((field, index) => [FIRST_INVENTORY + index, [`Inventory - ${field.title}`, ifMore(field)]]),
  ),
};

export const media: Organization = {
  name: 'Telecommunications Industry Association TR-41 Committee',
  subtype: u8('Media Subtype', { name: 'lldp.media.subtype', base: 'hex', labels: namesOf(kinds) }),
  kinds,
  fields: [f, ...locationFields],
};
