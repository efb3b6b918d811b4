import { type Address, bytes, expert, type Field, fields, ipv6, protocol, type Reader, u8 } from '@dorsal/epan';
import { type Chain, extensionFields, showExtensionStart } from './chain.ts';

const Type = { source: 0, nimrod: 1, mobile: 2, segment: 4 } as const;
const TYPES: Readonly<Record<number, string>> = {
  0: 'Source Route',
  1: 'Nimrod',
  2: 'Type 2 Routing',
  3: 'RPL Source Route',
  4: 'Segment Routing',
  5: 'Compact Routing Header 16',
  6: 'Compact Routing Header 32',
  253: 'Experiment 1',
  254: 'Experiment 2',
};

const header = extensionFields('ipv6.routing');
const f = fields('ipv6.routing', {
  type: u8('Type', { labels: TYPES }),
  segleft: u8('Segments Left'),
  'src.reserved': bytes('Reserved', { size: 4 }),
  'src.addr': ipv6('Address'),
  'mipv6.reserved': bytes('Reserved', { size: 4 }),
  'mipv6.home_address': ipv6('Home Address'),
  'srh.last_entry': u8('Last Entry'),
  'srh.flags': u8('Flags', { base: 'hex' }),
  'srh.tag': bytes('Tag', { size: 2 }),
  'srh.addr': ipv6('Address'),
  unknown_data: bytes('Type-Specific Data'),
  undecoded: expert('note', 'undecoded', 'Undecoded IPv6 routing header field'),
  deprecated: expert('note', 'deprecated', 'Routing header type is deprecated'),
});

function readHops(r: Reader, field: Field<Address>, firstIndex: number, most: number): Address[] {
  const hops: Address[] = [];
  while (r.remaining >= 16 && hops.length < most) {
    const hop = r.read(field);
    r.last?.setLabel(`Address[${firstIndex + hops.length}]: ${hop}`);
    hops.push(hop);
  }
  return hops;
}

/** By type: reads the route, and returns where it ends. */
const ROUTES: Readonly<Record<number, (r: Reader) => Address | undefined>> = {
  [Type.source](r) {
    r.show(f['src.reserved']);
    return readHops(r, f['src.addr'], 1, Infinity).at(-1);
  },
  [Type.mobile](r) {
    r.show(f['mipv6.reserved']);
    return readHops(r, f['mipv6.home_address'], 1, 1)[0];
  },
  [Type.segment](r) {
    const last = r.read(f['srh.last_entry']);
    r.showAll(f['srh.flags'], f['srh.tag']);
    return readHops(r, f['srh.addr'], 0, last + 1)[0];
  },
};

declare module '@dorsal/epan' {
  interface CallData {
    'ipv6.routing': Chain;
  }
}

/** RFC 8200, with the types of RFC 6275 and RFC 8754. */
export const routingHeader = protocol({
  name: 'ipv6.routing',
  title: 'Routing Header for IPv6',
  short: 'IPv6 Routing',
  fields: [header, f],
  dissect(r, p) {
    showExtensionStart(r, header);
    const type = r.read(f.type);
    if (type <= Type.nimrod) r.expert(f.deprecated, r.last);
    p.root?.append(` (${TYPES[type] ?? `Unknown type ${type}`})`);
    const left = r.read(f.segleft);
    if (!ROUTES[type]) r.expert(f.undecoded, r.show(f.unknown_data));
    const end = ROUTES[type]?.(r);
    if (end && left > 0) p.dst = end;
  },
});
