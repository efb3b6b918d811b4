/** Flow specifications, RFC 8955 and 8956: packet filters that are spread as routes. */
import {
  type Address,
  bytes,
  type Field,
  fields,
  flag,
  hexBytes,
  ipv4,
  ipv6,
  none,
  type Reader,
  SET,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { DSCP_LABELS } from '../../network/common.ts';
import { namesOf } from '../../shared/steps.ts';
import { showPrefix } from '../common.ts';
import { f as prefixes } from './prefixes.ts';

const Operator = { end: 0x80, and: 0x40, size: 0x30, less: 0x04, greater: 0x02, not: 0x02, equal: 0x01 } as const;
const LONG_LENGTH = 0xf0;

const operatorBits = {
  'op.eol': flag('end-of-list', Operator.end, SET),
  'op.and': flag('and', Operator.and, SET),
  'op.val_len': u8('Value length', {
    mask: Operator.size,
    labels: ['1 byte: 1 <<', '2 bytes: 1 <<', '4 bytes: 1 <<', '8 bytes: 1 <<'],
  }),
  'op.un_bit4': flag('Reserved', 0x08, SET),
};

function operators(bits: Record<string, Field>): Field<number> {
  return u8('Operator flags', {
    name: 'bgp.flowspec_nlri.opflags',
    base: 'hex',
    summary: 'set',
    bits: { ...operatorBits, ...bits },
  });
}

/** From the highest bit down: the end of its name, its title, and its letters in a summary. */
type Bits = readonly (readonly [key: string, title: string, letters: string])[];

const TCP_FLAGS: Bits = [
  ['cwr', 'Congestion Window Reduced (CWR)', 'C'],
  ['ecn', 'ECN-Echo', 'E'],
  ['urg', 'Urgent', 'U'],
  ['ack', 'Acknowledgment', 'A'],
  ['push', 'Push', 'P'],
  ['reset', 'Reset', 'R'],
  ['syn', 'Syn', 'S'],
  ['fin', 'Fin', 'F'],
];
const FRAGMENT_FLAGS: Bits = [
  ['lf', 'Last fragment', 'LF'],
  ['ff', 'First fragment', 'FF'],
  ['isf', 'Is a fragment', 'IsF'],
  ['df', "Don't fragment", 'DF'],
];

const maskOf = (bits: Bits, index: number): number => 1 << (bits.length - 1 - index);

function flags(title: string, prefix: string, list: Bits): Field<number> {
  const bits = Object.fromEntries(
    list.map(([key, name], index) => [prefix + key, flag(name, maskOf(list, index), SET)]),
  );
  return u8(title, { base: 'hex', summary: 'set', bits });
}

const f = fields('bgp.flowspec_nlri', {
  head: bytes('FLOW_SPEC_NLRI', { name: 'bgp.flowspec_nlri' }),
  length: u16('NRLI length'),
  filter: none('Filter'),
  dst_prefix_filter: ipv4('Destination IP filter'),
  src_prefix_filter: ipv4('Source IP filter'),
  dst_ipv6_pref: ipv6('Destination IPv6 prefix'),
  src_ipv6_pref: ipv6('Source IPv6 prefix'),
  ipv6_pref_length: u8('IPv6 prefix length'),
  ipv6_pref_offset: u8('IPv6 prefix offset'),
  comparison: operators({
    'op.lt': flag('less than', Operator.less, SET),
    'op.gt': flag('greater than', Operator.greater, SET),
    'op.equal': flag('equal', Operator.equal, SET),
  }),
  match: operators({
    'op.un_bit5': flag('Reserved', 0x04, SET),
    'op.flg_not': flag('logical negation', Operator.not, SET),
    'op.flg_match': flag('Match bit', Operator.equal, SET),
  }),
  dec_val_8: u8('Decimal value'),
  dec_val_16: u16('Decimal value'),
  dec_val_32: u32('Decimal value'),
  dec_val_64: u64('Decimal value'),
  'val_tcp.flags': flags('TCP flags', 'val_tcp.flags.', TCP_FLAGS),
  val_frag: flags('Fragment Flag', 'val_frag_', FRAGMENT_FLAGS),
  val_dsfield: u8('Differentiated Services Codepoint', { base: 'hex', mask: 0x3f, labels: DSCP_LABELS }),
});

/** Shows a component's value, and returns its summary. */
type Component = (r: Reader, isIpv6: boolean) => string;

function prefix(v4: Field<Address>, v6: Field<Address>): Component {
  return (r, isIpv6) => {
    r.group();
    const bits = r.read(isIpv6 ? f.ipv6_pref_length : prefixes.prefix_length);
    if (!isIpv6) r.last?.setLabel(`${v4.title} prefix length: ${bits}`);
    const skipped = isIpv6 ? r.read(f.ipv6_pref_offset) : 0;
    const text = `${showPrefix(r, isIpv6 ? v6 : v4, Math.max(bits - skipped, 0))}/${bits}`;
    r.close()?.setLabel(text);
    return text;
  };
}

function conditions(head: Field<number>, readValue: (r: Reader, power: number) => string): Component {
  const signs: [number, string][] =
    head === f.match
      ? [[Operator.not, '!']]
      : [
          [Operator.greater, '>'],
          [Operator.less, '<'],
        ];
  return (r) => {
    let text = '';
    for (let operator = 0; !(operator & Operator.end) && r.remaining > 0; ) {
      operator = r.read(head);
      if (text !== '') text += operator & Operator.and ? ' && ' : ' || ';
      for (const [mask, sign] of signs) if (operator & mask) text += sign;
      const power = (operator & Operator.size) >> 4;
      text += (operator & Operator.equal ? '=' : '') + readValue(r.take(1 << power), power);
    }
    return text;
  };
}

const NUMBERS: readonly Field[] = [f.dec_val_8, f.dec_val_16, f.dec_val_32, f.dec_val_64];
const numbers = conditions(f.comparison, (r, power) => `${r.read(NUMBERS[power])}`);
const codePoints = conditions(f.match, (r) => DSCP_LABELS[r.read(f.val_dsfield)] ?? 'Unknown');

function flagSets(field: Field<number>, bits: Bits): Component {
  return conditions(f.match, (r) => {
    const value = r.seek(r.length - 1).read(field);
    return bits.map(([, , letters], index) => (value & maskOf(bits, index) ? ` ${letters}` : '')).join('');
  });
}

const COMPONENTS: Readonly<Record<number, readonly [name: string, read: Component]>> = {
  1: ['Destination prefix filter', prefix(f.dst_prefix_filter, f.dst_ipv6_pref)],
  2: ['Source prefix filter', prefix(f.src_prefix_filter, f.src_ipv6_pref)],
  3: ['Protocol / Next Header filter', numbers],
  4: ['Port filter', numbers],
  5: ['Destination port filter', numbers],
  6: ['Source port filter', numbers],
  7: ['ICMP type filter', numbers],
  8: ['ICMP code filter', numbers],
  9: ['TCP flags filter', flagSets(f['val_tcp.flags'], TCP_FLAGS)],
  10: ['Packet Length filter', numbers],
  11: ['DSCP marking filter', codePoints],
  12: ['IP fragment filter', flagSets(f.val_frag, FRAGMENT_FLAGS)],
};

const types = fields('bgp.flowspec_nlri', { filter_type: u8('Filter type', { labels: namesOf(COMPONENTS) }) });

export const flowSpecFields = [f, types];

/** A component has no length, so an unknown one takes the rest of its filter. */
const UNKNOWN: (typeof COMPONENTS)[number] = ['Unknown filter', (r) => hexBytes(r.bytes(r.remaining))];

function showComponents(r: Reader, isIpv6: boolean): void {
  while (r.remaining > 0) {
    const item = r.open(f.filter);
    const [name, read] = COMPONENTS[r.read(types.filter_type)] ?? UNKNOWN;
    const text = read(r, isIpv6);
    item?.append(`: ${name} (${text})`);
    r.close();
  }
}

export function showFlowSpecs(r: Reader, isIpv6: boolean): void {
  while (r.remaining > 0) {
    const size = r.u8At() >= LONG_LENGTH ? 2 : 1;
    const length = r.uintAt(r.pos, size) & 0xfff;
    r.open(f.head, size + length)?.setLabel(`${f.head.title} (${size + length} bytes)`);
    r.add(f.length, length, r.pos, size);
    showComponents(r.skip(size).take(length), isIpv6);
    r.close();
  }
}
