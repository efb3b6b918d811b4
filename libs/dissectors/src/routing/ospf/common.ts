/** The fields that several kinds of OSPF packet and advertisement have. */
import {
  bool,
  bytes,
  type Field,
  type FieldTable,
  fields,
  flag,
  ipv4,
  type Reader,
  SET,
  SUPPORTED,
  u8,
  u16,
  u24,
  u32,
  YES_NO,
} from '@dorsal/epan';
import type { Step } from '../../shared/steps.ts';
import { CAPABLE } from '../common.ts';

export const Option = { v2LinkLocal: 0x10, v3LinkLocal: 0x200, v3Trailer: 0x400 } as const;

export const common = fields('ospf', {
  reserved: bytes('Reserved'),
  advrouter: ipv4('Advertising Router'),
  link_state_id: ipv4('Link State ID'),
  metric: u24('Metric'),
  prefix_length: u8('PrefixLength'),
  tlv_length: u16('TLV Length'),
  'v3.address_prefix.ipv4': ipv4('Address Prefix'),
  'lsa.age': u16('LS Age (seconds)', { mask: 0x7fff }),
  'lsa.seqnum': u32('Sequence Number', { base: 'hex' }),
  'lsa.chksum': u16('Checksum', { base: 'hex' }),
  'lsa.length': u16('Length'),
});

function v2OptionsWith(fourthBit: FieldTable): Field<number> {
  return u8('Options', {
    name: 'ospf.v2.options',
    base: 'hex',
    summary: 'set',
    bits: {
      dn: flag('DN', 0x80, SET),
      o: flag('O', 0x40, SET),
      dc: flag('(DC) Demand Circuits', 0x20, SUPPORTED),
      l: flag('(L) LLS Data block', Option.v2LinkLocal, ['Present', 'Not Present']),
      ...fourthBit,
      mc: flag('(MC) Multicast', 4, CAPABLE),
      e: flag('(E) External Routing', 2, CAPABLE),
      mt: flag('(MT) Multi-Topology Routing', 1, YES_NO),
    },
  });
}

export const { v2Options, stubbyOptions } = fields('ospf.v2.options', {
  v2Options: v2OptionsWith({ n: flag('(N) NSSA', 8, SUPPORTED) }),
  stubbyOptions: v2OptionsWith({ p: flag('(P) Propagate', 8, SET) }),
});

const V3_OPTIONS = {
  at: Option.v3Trailer,
  l: Option.v3LinkLocal,
  af: 0x100,
  dc: 0x20,
  r: 0x10,
  n: 8,
  mc: 4,
  e: 2,
  v6: 1,
};

export const { v3Options } = fields('ospf.v3.options', {
  v3Options: u24('Options', {
    name: 'ospf.v3.options',
    base: 'hex',
    summary: 'set',
    bits: Object.fromEntries(
      Object.entries(V3_OPTIONS).map(([key, mask]) => [key, flag(key.toUpperCase(), mask, SET)]),
    ),
  }),
});

export function reserved(length: number): Step {
  return (r) => r.show(common.reserved, length);
}

export function routerFlags(): FieldTable {
  return {
    'flags.w': flag('(W) Wild-card multicast receiver', 8, YES_NO),
    'flags.v': flag('(V) Virtual link endpoint', 4, YES_NO),
    'flags.e': flag('(E) AS boundary router', 2, YES_NO),
    'flags.b': flag('(B) Area border router', 1, YES_NO),
  };
}

export const LINK_TYPES: Readonly<Record<number, string>> = {
  1: 'Point-to-point connection to another router',
  2: 'Connection to a transit network',
  3: 'Connection to a stub network',
  4: 'Virtual link',
};

/** A kind of advertisement: its name, a hidden field that marks it, and its body. */
export type Advertisement = readonly [name: string, mark: Field<boolean>, ...body: Step[]];

/** How one version of OSPF writes its advertisements. */
export interface Dialect {
  readonly kinds: Readonly<Record<number, Advertisement>>;
  typeOf(r: Reader): number;
  /** From the age to the link state ID. */
  showIdentity(r: Reader, mark: Field<boolean> | undefined): void;
  readonly request: readonly Step[];
  readonly fields: readonly FieldTable[];
}

export function mark(name: string, title: string): Field<boolean> {
  return fields('ospf', { [name]: bool(title, { hidden: true }) })[name];
}

export function marksOf(kinds: Dialect['kinds']): FieldTable {
  return Object.fromEntries(Object.values(kinds).map(([name, field]) => [name, field]));
}

/** By link type: its short name, and what its ID is. */
export const LINKS: Readonly<Record<number, readonly [string, string]>> = {
  1: ['PTP', "Neighboring router's Router ID"],
  2: ['Transit', 'IP address of Designated Router'],
  3: ['Stub', 'IP network/subnet number'],
  4: ['Virtual', "Neighboring router's Router ID"],
};

export const link = fields('ospf.lsa.router', {
  linkid: ipv4('Link ID'),
  linkdata: ipv4('Link Data'),
  linktype: u8('Link Type', { format: (type) => `${type} - ${LINK_TYPES[type] ?? 'Unknown link type'}` }),
});
