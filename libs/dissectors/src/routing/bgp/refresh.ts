/** The ROUTE-REFRESH message, RFC 2918, with the prefix filters of RFC 5291 and 5292. */
import { fields, ipv4, none, type Reader, u8, u16, u32 } from '@dorsal/epan';
import { AddressFamily } from '../../network/address-families.ts';
import { showPrefix } from '../common.ts';
import { afi, safi } from './families.ts';
import { f as prefixes } from './prefixes.ts';

const PREFIX_LISTS: Readonly<Record<number, string>> = {
  64: 'Address Prefix ORF-Type',
  128: 'Cisco PrefixList ORF-Type',
};
const REMOVE_ALL = 2;

const f = fields('bgp.route_refresh', {
  afi: afi(),
  subtype: u8('Subtype', {
    labels: [
      'Normal route refresh request [RFC2918] with/without ORF [RFC5291]',
      'Demarcation of the beginning of a route refresh',
      'Demarcation of the ending of a route refresh',
    ],
  }),
  safi: safi(),
  orf: none('ORF information'),
  'orf.flag': u8('ORF flag', { labels: { 1: 'Immediate', 2: 'Defer' } }),
  'orf.type': u8('ORF type', { labels: PREFIX_LISTS }),
  'orf.length': u16('ORF length'),
  'orf.entry': none('ORFEntry PrefixList'),
});

const entry = fields('bgp.route_refresh.orf.entry', {
  action: u8('ORFEntry Action', { mask: 0xc0, labels: ['Add', 'Remove', 'RemoveAll'] }),
  match: u8('ORFEntry Match', { mask: 0x20, labels: ['Permit', 'Deny'] }),
  sequence: u32('ORFEntry Sequence'),
  prefixmask_lower: u8('ORFEntry PrefixMask length lower bound'),
  prefixmask_upper: u8('ORFEntry PrefixMask length upper bound'),
  ip: ipv4('ORFEntry IP address'),
});

export const refreshFields = [f, entry];

function showEntry(r: Reader): void {
  if (r.peek(entry.action) === REMOVE_ALL) {
    r.skip(1);
    return;
  }
  r.showAll(entry.match, entry.sequence, entry.prefixmask_lower, entry.prefixmask_upper);
  r.group();
  const bits = r.read(prefixes.prefix_length);
  r.last?.setLabel(`ORF prefix length: ${bits}`);
  const address = showPrefix(r, entry.ip, bits);
  r.close()?.setLabel(`${address}/${bits}`);
}

export function showRefresh(r: Reader): void {
  const family = r.read(f.afi);
  r.showAll(f.subtype, f.safi);
  if (r.remaining === 0) return;
  r.open(f.orf, r.remaining);
  r.show(f['orf.flag']);
  while (r.remaining > 0) {
    const type = r.read(f['orf.type']);
    const entries = r.take(r.read(f['orf.length']));
    while (type in PREFIX_LISTS && family === AddressFamily.ipv4 && entries.remaining > 0) {
      entries.open(f['orf.entry']);
      showEntry(entries);
      entries.close();
    }
  }
  r.close();
}
