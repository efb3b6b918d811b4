/** The TLVs of IEEE 802.3 clause 79. */
import { ENABLED, expert, type Field, fields, flag, SUPPORTED, u8, u16, u32, YES_NO } from '@dorsal/epan';
import { grouped, ifMore, type Kinds, namesOf, numbered, packed } from '../../shared/steps.ts';
import { CAPABLE, flagsFromLowest } from '../common.ts';
import { type Organization, POWER_PRIORITIES, powerSupply } from './organization.ts';

const MODES = {
  '1000base_tfd': '1000BASE-T (full duplex mode)',
  '1000base_t': '1000BASE-T (half duplex mode)',
  '1000base_xfd': '1000BASE-X (-LX, -SX, -CX full duplex mode)',
  '1000base_x': '1000BASE-X (-LX, -SX, -CX half duplex mode)',
  fdx_bpause: 'Asymmetric and Symmetric PAUSE (for full-duplex links)',
  fdx_spause: 'Symmetric PAUSE (for full-duplex links)',
  fdx_apause: 'Asymmetric PAUSE (for full-duplex links)',
  fdx_pause: 'PAUSE (for full-duplex links)',
  '100base_t2fd': '100BASE-T2 (full duplex mode)',
  '100base_t2': '100BASE-T2 (half duplex mode)',
  '100base_txfd': '100BASE-TX (full duplex mode)',
  '100base_tx': '100BASE-TX (half duplex mode)',
  '100base_t4': '100BASE-T4',
  '10base_tfd': '10BASE-T (full duplex mode)',
  '10base_t': '10BASE-T (half duplex mode)',
  other: 'Other or unknown',
};

const duplexes = (name: string, medium: string): string[] => [
  `${name}HD - ${medium}, half duplex mode`,
  `${name}FD - ${medium}, full duplex mode`,
];

const ATTACHMENT_UNITS = {
  0: 'other or unknown',
  ...numbered(10, ...duplexes('10BaseT', 'UTP MAU')),
  ...numbered(15, ...duplexes('100BaseTX', '2 pair category 5 UTP'), ...duplexes('100BaseFX', 'X fiber over PMT')),
  ...numbered(
    21,
    ...duplexes('1000BaseX', 'PCS/PMA, unknown PMD'),
    ...duplexes('1000BaseLX', 'Fiber over long-wavelength laser'),
    ...duplexes('1000BaseSX', 'Fiber over short-wavelength laser'),
    ...duplexes('1000BaseCX', 'Copper over 150-Ohm balanced cable'),
    ...duplexes('1000BaseT', 'Four-pair Category 5 UTP'),
  ),
  ...numbered(
    33,
    '10GigBaseR - R PCS/PMA, unknown PMD.',
    '10GigBaseER - R fiber over 1550 nm optics',
    '10GigBaseLR - R fiber over 1310 nm optics',
    '10GigBaseSR - R fiber over 850 nm optics',
  ),
};

const watts = (title: string): Field<number> => u16(title, { format: (tenths) => `${(tenths / 10).toFixed(1)}. Watt` });

const f = fields('lldp.ieee.802_3', {
  mac_phy_auto_neg_status: u8('Auto-Negotiation Support/Status', {
    base: 'hex',
    bits: {
      'mac_phy_auto_neg_status.supported': flag('Auto-Negotiation', 1, SUPPORTED),
      'mac_phy_auto_neg_status.enabled': flag('Auto-Negotiation', 2, ENABLED),
    },
  }),
  pmd_auto_neg_advertised_caps: u16('PMD Auto-Negotiation Advertised Capability', {
    base: 'hex',
    bits: flagsFromLowest('pmd_auto_neg_advertised_caps', CAPABLE, MODES),
  }),
  pmd_mau_type: u16('Operational MAU Type', { base: 'hex', labels: ATTACHMENT_UNITS }),
  mdi_power_support: u8('MDI Power Support', {
    base: 'hex',
    bits: {
      'mdi_power_support.port_class': flag('Port Class', 1, ['PSE', 'PD']),
      'mdi_power_support.supported': flag('PSE MDI Power', 2, SUPPORTED),
      'mdi_power_support.enabled': flag('PSE MDI Power', 4, ENABLED),
      'mdi_power_support.pse_pairs': flag('PSE Pairs Control Ability', 8, YES_NO),
    },
  }),
  mdi_pse_pair: u8('PSE Power Pair'),
  mdi_power_class: u8('Power Class', { labels: numbered(1, ...'01234') }),
  mdi_power_type: u8('Power Type', {
    mask: 0xc0,
    labels: ['Type 2 PSE Device', 'Type 2 PD Device', 'Type 1 PSE Device', 'Type 1 PD Device'],
  }),
  mdi_power_source: u8('Power Source', { mask: 0x30 }),
  mdi_power_priority: u8('Power Priority', { mask: 0x0f, labels: POWER_PRIORITIES }),
  mdi_pde_requested: watts('PD Requested Power Value'),
  mdi_pse_allocated: watts('PSE Allocated Power Value'),
  aggregation_status: u8('Aggregation Status', {
    base: 'hex',
    bits: {
      'aggregation_status.cap': flag('Aggregation Capability', 1, YES_NO),
      'aggregation_status.enabled': flag('Aggregation Status', 2, ENABLED),
    },
  }),
  aggregated_port_id: u32('Aggregated Port Id'),
  deprecated: expert('warning', 'protocol', 'TLV has been deprecated', { name: 'lldp.tlv_deprecated' }),
  max_frame_size: u16('Maximum Frame Size'),
});

/** Some devices send the modes in the opposite order of bits. */
const inverse = fields(
  'lldp.ieee.802_3.pmd_auto_neg_advertised_caps_inv',
  Object.fromEntries(
    Object.entries(MODES).map(([key, title], bit) => [key, flag(title, 0x8000 >> bit, CAPABLE, { size: 2 })]),
  ),
);

const kinds: Kinds = {
  1: [
    'MAC/PHY Configuration/Status',
    f.mac_phy_auto_neg_status,
    (r) => r.peek(f.pmd_auto_neg_advertised_caps),
    grouped('Same in inverse (wrong) bitorder', packed(...Object.values(inverse))),
    f.pmd_mau_type,
  ],
  2: [
    'Power Via MDI',
    f.mdi_power_support,
    f.mdi_pse_pair,
    f.mdi_power_class,
    ifMore(
      powerSupply(f.mdi_power_type, f.mdi_power_source, f.mdi_power_priority),
      f.mdi_pde_requested,
      f.mdi_pse_allocated,
    ),
  ],
  3: ['Link Aggregation', (r) => r.expert(f.deprecated, r.last), f.aggregation_status, f.aggregated_port_id],
  4: ['Maximum Frame Size', f.max_frame_size],
  5: ['EEE (Energy-Efficient Ethernet)'],
};

export const ethernet: Organization = {
  name: 'Ieee 802.3',
  subtype: u8('IEEE 802.3 Subtype', { name: 'lldp.ieee.802_3.subtype', base: 'hex', labels: namesOf(kinds) }),
  kinds,
  fields: [f, inverse],
};
