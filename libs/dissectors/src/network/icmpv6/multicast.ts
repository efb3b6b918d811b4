/** Multicast Listener Discovery (RFC 2710, RFC 3810) and Multicast Router Discovery (RFC 4286). */
import { bytes, fields, flag, ipv6, none, type Reader, u8, u16 } from '@dorsal/epan';
import { decodeInterval } from '../interval-code.ts';
import { common, showEach } from './common.ts';

const SHORTEST_V2_QUERY = 28;
const RECORD_TYPES: Readonly<Record<number, string>> = {
  1: 'Include',
  2: 'Exclude',
  3: 'Changed to include',
  4: 'Changed to exclude',
  5: 'Allow new sources',
  6: 'Block old sources',
};

export const multicastFields = fields('icmpv6', {
  'mld.maximum_response_delay': u16('Maximum Response Delay [ms]'),
  'mld.maximum_response_code': u16('Maximum Response Code'),
  'mld.multicast_address': ipv6('Multicast Address'),
  'mld.flag': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'mld.flag.s': flag('Suppress Router-Side Processing', 0x08),
      'mld.flag.qrv': u8("QRV (Querier's Robustness Variable)", { mask: 0x07 }),
      'mld.flag.reserved': u8('Reserved', { mask: 0xf0 }),
    },
  }),
  'mld.qqi': u8("QQIC (Querier's Query Interval Code)"),
  'mld.nb_sources': u16('Number of Sources'),
  'mld.source_address': ipv6('Source Address'),
  'mldr.nb_mcast_records': u16('Number of Multicast Address Records'),
  'mldr.mar': none('Multicast Address Record'),
  'mldr.mar.record_type': u8('Record Type', { labels: RECORD_TYPES }),
  'mldr.mar.aux_data_len': u8('Aux Data Len'),
  'mldr.mar.nb_sources': u16('Number of Sources'),
  'mldr.mar.multicast_address': ipv6('Multicast Address'),
  'mldr.mar.source_address': ipv6('Source Address'),
  'mldr.mar.auxiliary_data': bytes('Auxiliary Data'),
  'mcast_ra.query_interval': u16('Query Interval'),
  'mcast_ra.robustness_variable': u16('Robustness Variable'),
});
const f = multicastFields;

export function readListener(r: Reader): void {
  r.show(f['mld.maximum_response_delay']);
  r.show(common.reserved, 2);
  r.show(f['mld.multicast_address']);
}

export function readQuery(r: Reader): void {
  if (r.length < SHORTEST_V2_QUERY) {
    readListener(r);
    return;
  }
  r.add(f['mld.maximum_response_code'], decodeInterval(r.u16(), 16), 4, 2);
  r.show(common.reserved, 2);
  r.showAll(f['mld.multicast_address'], f['mld.flag']);
  r.add(f['mld.qqi'], decodeInterval(r.u8(), 8), r.pos - 1, 1);
  showEach(r, f['mld.source_address'], r.read(f['mld.nb_sources']));
}

export function readReport(r: Reader): void {
  r.show(common.reserved, 2);
  r.show(f['mldr.nb_mcast_records']);
  while (r.remaining > 0) {
    const record = r.open(f['mldr.mar']);
    const type = r.read(f['mldr.mar.record_type']);
    const words = r.read(f['mldr.mar.aux_data_len']);
    const sources = r.read(f['mldr.mar.nb_sources']);
    const group = r.read(f['mldr.mar.multicast_address']);
    record?.append(` ${RECORD_TYPES[type] ?? `Unknown Record Type (${type})`}: ${group}`);
    for (let source = 0; source < sources; source++) r.show(f['mldr.mar.source_address']);
    if (words > 0) r.show(f['mldr.mar.auxiliary_data'], words * 4);
    r.close();
  }
}

export function readRouterDiscovery(r: Reader): void {
  r.showAll(f['mcast_ra.query_interval'], f['mcast_ra.robustness_variable']);
}
