import {
  type Address,
  bytes,
  count,
  expert,
  type Field,
  fields,
  flag,
  hex,
  ipv4,
  type Packet,
  type Reader,
  ranges,
  string,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { AddressFields } from '../common.ts';
import { quickStartFields, readQuickStart } from '../quick-start.ts';

const Type = { end: 0, nop: 1, recordRoute: 7, looseRoute: 131, strictRoute: 137 } as const;
const NUMBERS: Readonly<Record<number, string>> = {
  0: 'End of Option List (EOL)',
  1: 'No-Operation (NOP)',
  2: 'Security',
  3: 'Loose source route',
  4: 'Time stamp',
  5: 'Extended security',
  6: 'Commercial IP security option',
  7: 'Record route',
  8: 'Stream identifier',
  9: 'Strict source route',
  11: 'MTU probe',
  12: 'MTU Reply',
  18: 'Traceroute',
  20: 'Router Alert',
  21: 'Selective Directed Broadcast',
  25: 'Quick-Start',
  30: 'RFC 3692-style experiment',
};
const ALERTS = ranges([0, 0, 'Router shall examine packet'], [1, 0xffff, 'Reserved']);
const PROTECTED = [
  'Datagram protected in accordance with its rules',
  'Datagram not protected in accordance with its rules',
] as const;

export const addresses = new AddressFields('ip', ipv4);
const quickStart = quickStartFields('ip.opt');

const f = fields('ip.opt', {
  type: u8('Type', {
    bits: {
      'type.copy': flag('Copy on fragmentation', 0x80, YES_NO),
      'type.class': u8('Class', {
        mask: 0x60,
        labels: ['Control', 'Reserved for future use', 'Debugging and measurement', 'Reserved for future use'],
      }),
      'type.number': u8('Number', { mask: 0x1f, labels: NUMBERS }),
    },
  }),
  len: u8('Length'),
  ptr: u8('Pointer'),
  sid: u16('Stream Identifier'),
  mtu: u16('MTU'),
  id_number: u16('ID Number'),
  ohc: u16('Outbound Hop Count'),
  rhc: u16('Return Hop Count'),
  originator: ipv4('Originator IP Address'),
  ra: u16('Router Alert', { labels: ALERTS }),
  addr: ipv4('IP Address'),
  sec_cl: u8('Classification Level', {
    base: 'hex',
    labels: { 61: 'Top secret', 90: 'Secret', 150: 'Confidential', 171: 'Unclassified' },
  }),
  sec_prot_auth_flags: u8('Protection Authority Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      sec_prot_auth_genser: flag('GENSER', 0x80, PROTECTED),
      sec_prot_auth_siop_esi: flag('SIOP-ESI', 0x40, PROTECTED),
      sec_prot_auth_sci: flag('SCI', 0x20, PROTECTED),
      sec_prot_auth_nsa: flag('NSA', 0x10, PROTECTED),
      sec_prot_auth_doe: flag('DOE', 0x08, PROTECTED),
      sec_prot_auth_unassigned: u8('Unassigned', { base: 'hex', mask: 0x06 }),
      sec_prot_auth_fti: flag('Field Termination Indicator', 0x01, ['Additional octet present', 'Final octet']),
    },
  }),
  ext_sec_add_sec_info_format_code: u8('Additional Security Info Format Code', { base: 'hex' }),
  ext_sec_add_sec_info: bytes('Additional Security Info'),
  overflow: u8('Overflow', { mask: 0xf0 }),
  flag: u8('Flag', {
    base: 'hex',
    mask: 0x0f,
    labels: { 0: 'Time stamps only', 1: 'Time stamp and address', 3: 'Time stamps for prespecified addresses' },
  }),
  time_stamp: u32('Time stamp'),
  time_stamp_addr: ipv4('Address'),
  'len.invalid': expert('warning', 'protocol', 'Invalid length for option'),
});

const cipso = fields('ip.cipso', {
  doi: u32('DOI'),
  tag_type: u8('Tag Type', {
    labels: {
      0: 'Padding',
      1: 'Restrictive Category Bitmap',
      2: 'Enumerated Categories',
      5: 'Ranged Categories',
      6: 'Permissive Categories',
      7: 'Free Form',
    },
  }),
  sensitivity_level: u8('Sensitivity Level'),
  categories: string('Categories'),
  tag_data: bytes('Tag data'),
});

const hiddenHost = { hidden: true, generated: true };
const routes = fields('ip', {
  rec_rt: ipv4('Recorded Route'),
  rec_rt_host: string('Recorded Route Host', hiddenHost),
  cur_rt: ipv4('Current Route'),
  cur_rt_host: string('Current Route Host', hiddenHost),
  src_rt: ipv4('Source Route'),
  src_rt_host: string('Source Route Host', hiddenHost),
  empty_rt: ipv4('Empty Route'),
  empty_rt_host: string('Empty Route Host', hiddenHost),
});

export function readHop(r: Reader, p: Packet, kind: 'rec' | 'cur' | 'src' | 'empty', note: string = ''): Address {
  const address = r.read(routes[`${kind}_rt`]);
  r.last?.append(note);
  r.add(routes[`${kind}_rt_host`], p.names.short(address), r.pos - 4, 4);
  return address;
}

function readRoute(r: Reader, p: Packet): void {
  const isRecord = r.u8At(0) === Type.recordRoute;
  const next = r.read(f.ptr) - 1;
  while (r.remaining >= 4) {
    if (r.pos < next) readHop(r, p, 'rec');
    else if (!isRecord && r.remaining === 4) addresses.readDestination(r, p);
    else readHop(r, p, isRecord ? 'empty' : 'src', r.pos === next ? ' <- (next)' : '');
  }
}

function readTimeStamps(r: Reader): void {
  r.show(f.ptr);
  const hasAddresses = (r.showBits(f.overflow, f.flag) & 1) !== 0;
  while (r.remaining >= (hasAddresses ? 8 : 4)) {
    if (hasAddresses && r.read(f.time_stamp_addr).a === 0) r.last?.setValueLabel('-');
    r.show(f.time_stamp);
  }
}

/** By tag type: the categories that the rest of a tag names. */
const CATEGORIES: Readonly<Record<number, (r: Reader) => (number | string)[]>> = {
  1: (r) =>
    [...r.bytes()].flatMap((byte, index) =>
      [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bit) => (byte & (0x80 >> bit) ? index * 8 + bit : [])),
    ),
  2: (r) => Array.from({ length: r.remaining >> 1 }, () => r.u16()),
  5: (r) =>
    Array.from({ length: (r.remaining + 2) >> 2 }, () => {
      const [high, low] = [r.u16(), r.remaining >= 2 ? r.u16() : 0];
      return high === low ? high : `${high}-${low}`;
    }),
};

function readCipso(r: Reader): void {
  r.show(cipso.doi);
  while (r.remaining >= 2) {
    const type = r.read(cipso.tag_type);
    if (type === 0) continue;
    const tag = r.take(r.u8() - 2);
    if (!CATEGORIES[type]) {
      tag.show(cipso.tag_data);
      continue;
    }
    tag.skip(1).show(cipso.sensitivity_level);
    if (tag.remaining > 0) tag.add(cipso.categories, CATEGORIES[type](tag).join(','), 2, tag.length - 2);
  }
}

function repeat(r: Reader, field: Field): void {
  while (r.remaining >= field.size) r.show(field);
}

interface Option {
  readonly name: string;
  readonly field: Field;
  read?(r: Reader, p: Packet, ttl: number): void;
}

function option(key: string, name: string, read?: Option['read']): Option {
  const title = `IP Option - ${name}`;
  return { name, field: bytes(title, { name: `ip.options.${key}`, label: () => title, protocolLike: true }), read };
}

const OPTIONS: Readonly<Record<number, Option>> = {
  0: option('eol', 'End of Options List (EOL)'),
  1: option('nop', 'No-Operation (NOP)'),
  7: option('record_route', 'Record Route', readRoute),
  11: option('mtu_probe', 'MTU Probe', (r) => r.show(f.mtu)),
  12: option('mtu_reply', 'MTU Reply', (r) => r.show(f.mtu)),
  25: option('qs', 'Quick-Start', (r, _, ttl) => readQuickStart(r, quickStart, ttl)),
  68: option('timestamp', 'Time Stamp', readTimeStamps),
  82: option('traceroute', 'Traceroute', (r) => r.showAll(f.id_number, f.ohc, f.rhc, f.originator)),
  130: option('security', 'Security', (r) => {
    r.show(f.sec_cl);
    repeat(r, f.sec_prot_auth_flags);
  }),
  131: option('route', 'Loose Source Route', readRoute),
  133: option('ext_security', 'Extended Security', (r) =>
    r.showAll(f.ext_sec_add_sec_info_format_code, f.ext_sec_add_sec_info),
  ),
  134: option('cipso', 'Commercial Security', readCipso),
  136: option('sid', 'Stream ID', (r) => r.show(f.sid)),
  137: option('source_route', 'Strict Source Route', readRoute),
  148: option('routeralert', 'Router Alert', (r) => {
    const value = r.read(f.ra);
    r.parent?.append(`: ${ALERTS(value)} (${value})`);
  }),
  149: option('sdb', 'Selective Directed Broadcast', (r) => repeat(r, f.addr)),
};

const headings = fields(
  'ip.options',
  Object.fromEntries(Object.entries(OPTIONS).map(([type, { field }]) => [type, field])),
);
export const optionFields = [f, cipso, routes, quickStart, headings];

/** The true destination, if the options hold a source route that is not yet used up. */
export function routedDestination(r: Reader): Address | undefined {
  for (let at = 0, length = 1; at + 2 < r.captured && length > 0; at += length) {
    const type = r.u8At(at);
    length = type <= Type.nop ? type : r.u8At(at + 1);
    const isRoute = type === Type.looseRoute || type === Type.strictRoute;
    if (isRoute && length >= 7 && at + length <= r.captured && r.u8At(at + 2) < length)
      return r.ipv4At(at + length - 4);
  }
  return undefined;
}

export function showOptions(r: Reader, p: Packet, ttl: number): void {
  const all = r.group('', r.length)?.setLabel(`Options: (${r.length} bytes)`);
  while (r.remaining > 0) {
    const type = r.u8At();
    const known: Option | undefined = OPTIONS[type];
    const name = known?.name ?? `Unknown (${hex(type, 2)})`;
    const length = type <= Type.nop ? 1 : r.remaining > 1 ? r.u8At(r.pos + 1) : 0;
    if (type > Type.nop && (length < 2 || length > r.remaining)) {
      const problem =
        length < 2
          ? `with too-short option length = ${count(length, 'byte')}`
          : `option length = ${count(length, 'byte')} says option goes past end of options`;
      r.expertNote(f['len.invalid'], `${name} (${problem})`);
      break;
    }
    const body = r.take(length);
    if (!known) {
      body.note(`${name} (${count(length, 'byte')})`, 0, length);
      continue;
    }
    body.open(known.field, length)?.append(length > 1 ? ` (${length} bytes)` : '');
    body.show(f.type);
    if (length > 1) {
      all?.append(`, ${name}`);
      body.show(f.len);
    }
    known.read?.(body, p, ttl);
    body.close();
    if (type === Type.end) break;
  }
  r.close();
}
