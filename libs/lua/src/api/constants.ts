/** The numbers that scripts know by name. */
import { EXPERT_GROUPS, SEVERITIES, TYPE_NAMES } from '@dorsal/epan';
import { allEncaps } from '@dorsal/wiretap';
import type { Host } from '../host.ts';
import { tableOf } from '../vm/values.ts';
import { ENCODINGS } from './encodings.ts';

// biome-ignore format: a table
export const BASE = {
  NONE: 0, DEC: 1, HEX: 2, OCT: 3, DEC_HEX: 4, HEX_DEC: 5, CUSTOM: 6, EXP: 7, DOT: 8, DASH: 9, COLON: 10, SPACE: 11,
  NETMASK: 12, PT_UDP: 13, PT_TCP: 14, PT_DCCP: 15, PT_SCTP: 16, OUI: 17, LOCAL: 18, UTC: 19, DOY_UTC: 20, NTP_UTC: 21,
  RANGE_STRING: 0x100, UNIT_STRING: 0x1000,
} as const;

/** By number, without `FT_`. */
export const FIELD_TYPES: readonly string[] = [
  ...TYPE_NAMES.map((name) => name.slice('FT_'.length)),
  ...'AX25 VINES REL_OID SYSTEM_ID STRINGZPAD FCWWN STRINGZTRUNC'.split(' '),
];

export const DESEGMENT_ONE_MORE_SEGMENT = 0x0fffffff;
export const DESEGMENT_UNTIL_FIN = 0x0ffffffe;

const SPELLINGS: Readonly<Record<string, string>> = {
  warning: 'WARN',
  request: 'REQUEST_CODE',
  response: 'RESPONSE_CODE',
};

/** The link types whose constant is not their `-T` name in capitals. */
// biome-ignore format: a table
const ENCAP_NAMES: Readonly<Record<string, string>> = {
  ether: 'ETHERNET', tr: 'TOKEN_RING', 'fddi-swapped': 'FDDI_BITSWAPPED', rawip: 'RAW_IP', rawip4: 'RAW_IP4',
  rawip6: 'RAW_IP6', 'linux-sll': 'SLL', 'linux-sll2': 'SLL2', ios: 'CISCO_IOS', ltalk: 'LOCALTALK',
  'bluetooth-h4-linux': 'BLUETOOTH_H4_WITH_PHDR', wpan: 'IEEE802_15_4', 'wpan-nofcs': 'IEEE802_15_4_NOFCS',
  'wpan-tap': 'IEEE802_15_4_TAP', 'usb-linux-mmap': 'USB_LINUX_MMAPPED', 'usb-usbpcap': 'USBPCAP', 'usb-20': 'USB_2_0',
  mp2ts: 'MPEG_2_TS', pppoes: 'PPP_ETHER', 'ieee-802-11-radio': 'IEEE_802_11_WITH_RADIO',
};

function numbered(names: readonly string[]): Record<string, number> {
  return Object.fromEntries(names.map((name, index) => [name, index]));
}

function codes(table: Readonly<Record<string, readonly [number, string]>>): Record<string, number> {
  return Object.fromEntries(Object.entries(table).map(([key, [code]]) => [SPELLINGS[key] ?? key.toUpperCase(), code]));
}

function prefixed(prefix: string, table: Readonly<Record<string, number>>): Record<string, number> {
  return Object.fromEntries(Object.entries(table).map(([name, value]) => [prefix + name, value]));
}

function encaps(): Record<string, number> {
  const spell = (name: string): string =>
    ENCAP_NAMES[name] ?? name.replace('with-direction', 'with-phdr').replace(/\W/g, '_').toUpperCase();
  return { ...Object.fromEntries(allEncaps().map(({ id, name }) => [spell(name), id])), PER_PACKET: -1, UNKNOWN: 0 };
}

export function defineConstants({ lua }: Host): void {
  const { COMMENT, ...others } = codes(EXPERT_GROUPS);
  const group = { ...others, COMMENTS_GROUP: COMMENT };
  const severity = codes(SEVERITIES);
  lua.setGlobals({
    ...prefixed('ENC_', ENCODINGS),
    ...prefixed('PI_', { ...group, ...severity, GROUP_MASK: 0xff000000, SEVERITY_MASK: 0xf00000 }),
    ...prefixed('P2P_DIR_', { UNKNOWN: -1, SENT: 0, RECV: 1 }),
    DESEGMENT_ONE_MORE_SEGMENT,
    DESEGMENT_UNTIL_FIN,
    base: tableOf(BASE),
    ftypes: tableOf(numbered(FIELD_TYPES)),
    frametype: tableOf(numbered('NONE REQUEST RESPONSE ACK DUP_ACK RETRANS_PREV RETRANS_NEXT'.split(' '))),
    expert: tableOf({ group: tableOf(group), severity: tableOf(severity) }),
    wtap_encaps: tableOf(encaps()),
    wtap_tsprecs: tableOf({ SEC: 0, DSEC: 1, CSEC: 2, MSEC: 3, USEC: 6, NSEC: 9 }),
  });
  lua.setGlobals({ wtap: lua.help('getGlobal', 'wtap_encaps') });
}
