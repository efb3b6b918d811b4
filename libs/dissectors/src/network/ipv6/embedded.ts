/** What some IPv6 addresses hold within them: a MAC address, or the IPv4 ends of a tunnel. */
import { Address, bytes, ether, type Field, type FieldMaker, fields, ipv4, type Reader, u16 } from '@dorsal/epan';

type Side = 'src' | 'dst';
type Trio<T> = Record<Side | 'either', Field<T>>;

function trio<T>(make: FieldMaker<T>, key: string, title: string, hidden: boolean = true): Trio<T> {
  return fields('', {
    src: make(`Source ${title}`, { name: `ipv6.src_${key}`, generated: true }),
    dst: make(`Destination ${title}`, { name: `ipv6.dst_${key}`, generated: true }),
    either: make(title, { name: `ipv6.${key}`, generated: true, hidden }),
  });
}

const mac = trio(ether, 'slaac_mac', 'SLAAC MAC');
const isatap = trio(ipv4, 'isatap_ipv4', 'ISATAP IPv4');
const gateway = trio(ipv4, '6to4_gw_ipv4', '6to4 Gateway IPv4');
const site = trio(u16, '6to4_sla_id', '6to4 SLA ID');
const server = trio(ipv4, 'ts_ipv4', 'Teredo Server IPv4');
const port = trio(u16, 'tc_port', 'Teredo Port');
const client = trio(ipv4, 'tc_ipv4', 'Teredo Client IPv4');
const translated = trio(ipv4, 'embed_ipv4', 'Embedded IPv4', false);
const prefix = fields('ipv6', { embed_ipv4_prefix: bytes('Embedded IPv4 Prefix', { generated: true }) });

export const embeddedFields = [mac, isatap, gateway, site, server, port, client, translated, prefix];

const SIX_TO_FOUR = 0x2002;
const TEREDO = 0x20010000;
const NAT64 = 0x0064ff9b;
const ISATAP = 0x00005efe;
const UNIVERSAL = 0x02000000;

type Part = readonly [Trio<never>, value: unknown, offset: number, length: number];
const part = <T>(of: Trio<T>, value: T, offset: number, length: number): Part => [
  of as Trio<never>,
  value,
  offset,
  length,
];

function show(r: Reader, side: Side, ...parts: Part[]): void {
  for (const which of [side, 'either'] as const) {
    for (const [of, value, offset, length] of parts) r.add(of[which], value as never, offset, length);
  }
}

/** `r` is a window on the address. */
export function showEmbedded(r: Reader, side: Side): void {
  const address = r.ipv6At(0);
  const { a, b, c, d } = address;
  if (a >>> 16 === SIX_TO_FOUR) show(r, side, part(gateway, r.ipv4At(2), 2, 4), part(site, b & 0xffff, 6, 2));
  if (a === TEREDO) {
    show(
      r,
      side,
      part(server, Address.ipv4(b), 4, 4),
      part(port, ~c & 0xffff, 10, 2),
      part(client, Address.ipv4(~d), 12, 4),
    );
  }
  const isMulticast = a >>> 24 === 0xff;
  if (!isMulticast && c & UNIVERSAL && (c & 0xff) === 0xff && d >>> 24 === 0xfe) {
    const octets = Uint8Array.from([8, 9, 10, 13, 14, 15], (index) => address.byteAt(index) ^ (index === 8 ? 2 : 0));
    show(r, side, part(mac, Address.etherAt(octets), 8, 8));
  }
  if (!isMulticast && (c & ~UNIVERSAL) === ISATAP) show(r, side, part(isatap, Address.ipv4(d), 12, 4));
  if (a === NAT64 && b === 0 && c === 0) {
    r.showAt(prefix.embed_ipv4_prefix, 0, 12);
    show(r, side, part(translated, Address.ipv4(d), 12, 4));
  }
}
