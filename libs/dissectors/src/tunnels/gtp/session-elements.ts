/** The elements that say where a subscriber is and what its bearer may do, 3GPP TS 29.060 sections 7.7.44 to 7.7.98. */
import { type Field, fields, flag, ipv4, ipv6, type Reader, u8, u16, u32 } from '@dorsal/epan';
import { grouped, packed, type Step } from '../../shared/steps.ts';

const Location = { cell: 0, serviceArea: 1, routingArea: 2 } as const;
/** The country and the network, which are not shown. */
const PLMN_LENGTH = 3;
const WEST = 8;
const DISABLED = ['Disabled', 'Enabled'] as const;

const NAMES: Readonly<Record<number, string>> = {
  184: 'Bearer Control Mode',
  191: 'Evolved Allocation/Retention Priority I',
  198: 'Aggregate Maximum Bit Rate (AMBR)',
};

/** Quarters of an hour, in two swapped decimal digits. */
function zoneText(code: number): string {
  const quarters = (code & 7) * 10 + (code >> 4);
  return `GMT ${code & WEST ? '-' : '+'} ${quarters >> 2} hours ${(quarters & 3) * 15} minutes`;
}

export const f = fields('gtp', {
  ext_length: u16('Length'),
  lac: u16('Location Area Code (LAC)'),
  rai_rac: u8('Routing Area Code (RAC)'),
  ie_id: u8('IE Id', { labels: NAMES }),
  'cmn_flg.dual_addr_bearer_flg': flag('Dual Address Bearer Flag', 0x80),
  'cmn_flg.upgrd_qos_sup': flag('Upgrade QoS Supported', 0x40),
  'cmn_flg.nrsn': flag('NRSN bit field', 0x20),
  'cmn_flg.no_qos_neg': flag('No QoS negotiation', 0x10),
  'cmn_flg.mbs_cnt_inf': flag('MBMS Counting Information', 8),
  'cmn_flg.mbs_ran_pcd_rdy': flag('RAN Procedures Ready', 4),
  'cmn_flg.mbs_srv_type': flag('MBMS Service Type', 2),
  'cmn_flg.ppc': flag('Prohibit Payload Compression', 1),
  ext_apn_res: u8('Restriction Type'),
  geo_loc_type: u8('Geographic Location Type', {
    labels: ['Cell Global Identification (CGI)', 'Service Area Identity (SAI)', 'Routing Area Identification (RAI)'],
  }),
  cgi_ci: u16('Cell ID (CI)'),
  sai_sac: u16('Service Area Code (SAC)'),
  timezone: u8('Timezone', { format: zoneText }),
  timezone_dst: u8('DST', {
    mask: 3,
    labels: [
      'No adjustment',
      '+1 hour adjustment for Daylight Saving Time',
      '+2 hours adjustment for Daylight Saving Time',
    ],
  }),
  bcm: u8('Bearer Control Mode', { labels: ['MS_only', 'MS/NW'] }),
  EARP_pre_emption_Capability: flag('PCI Pre-emption Capability', 0x40, DISABLED),
  EARP_priority_level: u8('PL Priority Level', { mask: 0x3c }),
  EARP_pre_emption_par_vulnerability: flag('PVI Pre-emption Vulnerability', 1, DISABLED),
  apn_ambr_ul: u32('APN-AMBR for Uplink', { unit: 'Kbps' }),
  apn_ambr_dl: u32('APN-AMBR for Downlink', { unit: 'Kbps' }),
  gatewayLength: u16('Charging Gateway address length ', { name: 'gtp.ext_length' }),
  chrg_ipv4: ipv4('CG address IPv4'),
  chrg_ipv6: ipv6('CG address IPv6'),
});

const COMMON_FLAGS = Object.entries(f).flatMap(([key, field]): Field[] => (key.startsWith('cmn_flg.') ? [field] : []));
const AREAS: Readonly<Record<number, Field>> = {
  [Location.cell]: f.cgi_ci,
  [Location.serviceArea]: f.sai_sac,
  [Location.routingArea]: f.rai_rac,
};

function showLocation(r: Reader): void {
  const area = AREAS[r.read(f.geo_loc_type)];
  if (area) r.skip(PLMN_LENGTH).showAll(f.lac, area);
}

function showZone(r: Reader): void {
  const code = r.read(f.timezone);
  r.parent?.append(`: ${zoneText(code)}`);
  r.show(f.timezone_dst);
}

function showGateway(r: Reader): void {
  const address = r.read(r.remaining === 4 ? f.chrg_ipv4 : f.chrg_ipv6);
  r.parent?.append(` : ${address}`);
}

/** These show their type too, which stands just before the window. */
function typed(type: number, ...steps: Step[]): Step {
  return grouped(NAMES[type], (r) => r.add(f.ie_id, type, -1, 1), f.ext_length, ...steps);
}

export const SESSION_ELEMENTS: Readonly<Record<number, Step>> = {
  148: grouped('Common Flags : ', f.ext_length, packed(...COMMON_FLAGS)),
  149: grouped('APN Restriction : ', f.ext_length, f.ext_apn_res),
  152: grouped('User Location Information', f.ext_length, showLocation),
  153: grouped('MS Time Zone', f.ext_length, showZone),
  184: typed(184, f.bcm),
  191: typed(191, packed(f.EARP_pre_emption_Capability, f.EARP_priority_level, f.EARP_pre_emption_par_vulnerability)),
  198: typed(198, f.apn_ambr_ul, f.apn_ambr_dl),
  251: grouped('Charging Gateway address', f.gatewayLength, showGateway),
};
