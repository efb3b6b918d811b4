/** The information elements of GTP's first version, 3GPP TS 29.060 section 7.7. */
import {
  type Address,
  bool,
  bytes,
  expert,
  type Field,
  fields,
  hexBytes,
  ipv4,
  ipv6,
  type Packet,
  printable,
  type Reader,
  string,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { ENTERPRISES } from '../../shared/enterprises.ts';
import { echoed, grouped, ifMore, runSteps, type Step, skipped } from '../../shared/steps.ts';
import { CAUSES } from './messages.ts';
import { qualityOfService } from './quality.ts';
import { SESSION_ELEMENTS, f as sessionFields } from './session-elements.ts';

/** Elements from here on have a length; those before have a fixed size. */
const FIRST_WITH_LENGTH = 128;
const EXTENSION_HEADER_LIST = 141;
const SELECTION_MODES = [
  'MS or network provided APN, subscribed verified',
  'MS provided APN, subscription not verified',
  'Network provided APN, subscription not verified',
  'For future use (Network provided APN, subscription not verified',
];
const RADIO_TYPES = ['<reserved>', 'UTRAN', 'GERAN', 'WLAN', 'GAN', 'HSPA Evolution', 'EUTRAN (WB-E-UTRAN)'];
const ORGANIZATIONS = ['ETSI', 'IETF'];
const PDP_TYPES: Readonly<Record<number, string>> = {
  0: 'X.25',
  1: 'PPP',
  2: 'OSP:IHOSS',
  33: 'IPv4',
  87: 'IPv6',
  141: 'IPv4v6',
};
const enterpriseText = (number: number): string => `${ENTERPRISES[number] ?? 'Unknown'} (${number})`;

const own = fields('gtp', {
  cause: u8('Cause', { labels: CAUSES }),
  imsi: string('IMSI', { name: 'e212.imsi' }),
  tlli: u32('TLLI', { base: 'hex' }),
  ptmsi: u32('P-TMSI', { base: 'dec_hex' }),
  ptmsi_sig: u24('P-TMSI Signature', { base: 'hex' }),
  reorder: bool('Reordering required'),
  ms_valid: bool('MS validated'),
  tear_ind: bool('Teardown Indicator'),
  recovery: u8('Recovery'),
  sel_mode: u8('Selection mode', { mask: 3, labels: SELECTION_MODES }),
  teid_data: u32('TEID Data I', { base: 'hex_dec' }),
  teid_cp: u32('TEID Control Plane', { base: 'hex_dec' }),
  teid_ii: u32('TEID Data II', { base: 'hex_dec' }),
  nsapi: u8('NSAPI', { mask: 0x0f }),
  chrg_char: u16('Charging characteristics', {
    bits: {
      chrg_char_s: u16('Spare', { mask: 0xf000 }),
      chrg_char_n: u16('Normal charging', { mask: 0x800 }),
      chrg_char_p: u16('Prepaid charging', { mask: 0x400 }),
      chrg_char_f: u16('Flat rate charging', { mask: 0x200 }),
      chrg_char_h: u16('Hot billing charging', { mask: 0x100 }),
      chrg_char_r: u16('Reserved', { mask: 0xff }),
    },
  }),
  chrg_id: u32('Charging ID', { base: 'hex_dec' }),
  length: u16('Length'),
  user_addr_pdp_org: u8('PDP type organization', { labels: ORGANIZATIONS }),
  user_addr_pdp_type: u8('PDP type number', { base: 'hex', labels: PDP_TYPES }),
  user_ipv4: ipv4('End user address IPv4'),
  user_ipv6: ipv6('End user address IPv6'),
  apn_length: u16('APN length'),
  apn: string('APN'),
  gsn_address_length: u16('GSN address length'),
  gsn_ipv4: ipv4('GSN address IPv4'),
  gsn_ipv6: ipv6('GSN address IPv6'),
  msisdn: string('E.164 number (MSISDN)', { name: 'e164.msisdn' }),
  ext_rat_type: u8('RAT Type', { labels: RADIO_TYPES }),
  ext_imeisv: string('IMEI(SV)'),
  ext_id: u16('Extension identifier', { format: enterpriseText }),
  ext_val: bytes('Extension value'),
  unknown_extension_header: expert('warning', 'protocol', 'Unknown extension header'),
});

export const f: typeof own & typeof sessionFields = { ...own, ...sessionFields };

/** Telephony's decimal digits: the low half of each byte first, with 0xf as filler. */
export function digitsOf(bytes: Uint8Array): string {
  return hexBytes(bytes)
    .replace(/(.)(.)/g, '$2$1')
    .replace(/f+$/, '');
}

function digits(field: Field<string>): Step {
  return (r) => r.add(field, digitsOf(r.bytesAt(r.pos, r.remaining)), r.pos, r.remaining);
}

function lowBit(field: Field<boolean>): Step {
  return (r) => r.add(field, (r.u8() & 1) === 1, 0, 1);
}

function showUserAddress(r: Reader): void {
  const organization = r.u8At() & 0x0f;
  r.add(f.user_addr_pdp_org, organization, r.pos, 1);
  const type = r.skip(1).read(f.user_addr_pdp_type);
  r.parent?.append(
    ` (${ORGANIZATIONS[organization] ?? 'Unknown PDP Organization'}/${PDP_TYPES[type] ?? 'Unknown PDP Type'})`,
  );
  const addresses: Address[] = [];
  if (r.remaining % 16 === 4) addresses.push(r.read(f.user_ipv4));
  if (r.remaining === 16) addresses.push(r.read(f.user_ipv6));
  if (addresses.length > 0) r.parent?.append(` : ${addresses.join(' / ')}`);
}

function showAccessPoint(r: Reader): void {
  const start = r.pos;
  const labels: string[] = [];
  while (r.remaining > 0) labels.push(r.text(r.u8()));
  r.add(f.apn, labels.join('.'), start, r.pos - start);
  r.parent?.append(`: ${printable(labels.join('.'))}`);
}

function showNodeAddress(r: Reader): void {
  const address = r.read(r.remaining === 4 ? f.gsn_ipv4 : f.gsn_ipv6);
  r.parent?.append(` : ${address}`);
}

/** By type: the size, and the steps that show it. */
const FIXED: Readonly<Record<number, readonly [size: number, ...Step[]]>> = {
  1: [1, f.cause],
  2: [8, digits(f.imsi)],
  3: [6, grouped('Routing Area Identity', skipped(3), f.lac, f.rai_rac)],
  4: [4, f.tlli],
  5: [4, f.ptmsi],
  6: [3],
  8: [1, lowBit(f.reorder)],
  9: [28],
  11: [1],
  12: [3, f.ptmsi_sig],
  13: [1, lowBit(f.ms_valid)],
  14: [1, f.recovery],
  15: [
    1,
    grouped(
      'Selection mode',
      echoed(f.sel_mode, (mode) => `: ${SELECTION_MODES[mode]}`),
    ),
  ],
  16: [4, f.teid_data],
  17: [4, f.teid_cp],
  18: [5, grouped('TEID Data II', f.nsapi, f.teid_ii)],
  19: [1, lowBit(f.tear_ind)],
  20: [1, grouped('NSAPI', echoed(f.nsapi))],
  21: [1],
  22: [9],
  23: [1],
  24: [1],
  25: [2],
  26: [2, f.chrg_char],
  27: [2],
  28: [2],
  29: [1],
  126: [1],
  127: [4, f.chrg_id],
};

const VARIABLE: Readonly<Record<number, Step>> = {
  ...SESSION_ELEMENTS,
  128: grouped('End user address', f.length, showUserAddress),
  131: grouped('Access Point Name', f.apn_length, showAccessPoint),
  132: grouped('Protocol configuration options', f.length),
  133: grouped('GSN address', f.gsn_address_length, showNodeAddress),
  134: grouped('MS international PSTN/ISDN number', f.length, skipped(1), digits(f.msisdn)),
  135: qualityOfService,
  151: grouped(
    'RAT Type',
    f.ext_length,
    echoed(f.ext_rat_type, (type) => `: ${RADIO_TYPES[type] ?? 'Unknown'}`),
  ),
  154: grouped('IMEI(SV)', f.ext_length, digits(f.ext_imeisv), (r) => r.parent?.append(`: ${r.last?.value}`)),
  255: grouped(
    'Private Extension',
    f.ext_length,
    echoed(f.ext_id, (id) => ` : ${enterpriseText(id)}`),
    ifMore(f.ext_val),
  ),
};

export function showElements(r: Reader, p: Packet): void {
  while (r.remaining > 0) {
    const type = r.u8();
    if (type === EXTENSION_HEADER_LIST) r.skip(r.u8());
    else if (type >= FIRST_WITH_LENGTH)
      runSteps(r.take(2 + r.u16At()), p, [VARIABLE[type] ?? grouped(`Information element ${type}`, f.ext_length)]);
    else if (FIXED[type]) {
      const [size, ...steps] = FIXED[type];
      runSteps(r.take(size), p, steps);
    } else {
      r.expertNote(f.unknown_extension_header);
      return;
    }
  }
}
