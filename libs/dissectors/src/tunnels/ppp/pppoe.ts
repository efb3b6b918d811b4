import {
  bytes,
  eachTlv,
  expert,
  type Field,
  fields,
  none,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';

const CODES: Readonly<Record<number, string>> = Object.fromEntries([
  [0x00, 'Session Data'],
  [0x07, 'Active Discovery Offer (PADO)'],
  [0x09, 'Active Discovery Initiation (PADI)'],
  [0x0a, 'Active Discovery Session-Grant (PADG)'],
  [0x0b, 'Active Discovery Session-Credit Resp.(PADC)'],
  [0x0c, 'Active Discovery Quality (PADQ)'],
  [0x19, 'Active Discovery Request (PADR)'],
  [0x65, 'Active Discovery Session-confirmation (PADS)'],
  [0xa7, 'Active Discovery Terminate (PADT)'],
  [0xd3, 'Active Discovery Message (PADM)'],
  [0xd4, 'Active Discovery Network (PADN)'],
]);
const Tag = { end: 0, concentrator: 0x102, vendor: 0x105 } as const;
const TAG_NAMES: Readonly<Record<number, string>> = {
  0: 'End-Of-List',
  ...numbered(
    0x101,
    'Service-Name',
    'AC-Name',
    'Host-Uniq',
    'AC-Cookie',
    'Vendor-Specific',
    'Credits',
    'Metrics',
    'Sequence Number',
    'Credit Scale Factor',
  ),
  ...numbered(0x110, 'Relay-Session-Id', 'HURL', 'MOTM'),
  ...numbered(0x120, 'PPP-Max-Payload', 'IP Route Add'),
  ...numbered(0x201, 'Service-Name-Error', 'AC-System-Error', 'Generic-Error'),
};
const LINE_TAG_NAMES: Readonly<Record<number, string>> = {
  ...numbered(1, 'Circuit-ID', 'Remote-ID'),
  ...numbered(129, 'Actual-Data-Rate-Up', 'Actual-Data-Rate-Down'),
};
const BROADBAND_FORUM = 3561;
/** A frame check sequence may follow the payload. */
const FCS_LENGTH = 4;
const SHORTEST_PAYLOAD = 46;

const f = fields('pppoe', {
  version: u8('Version', { mask: 0xf0 }),
  type: u8('Type', { mask: 0x0f }),
  code: u8('Code', { base: 'hex', labels: CODES }),
  session_id: u16('Session ID', { base: 'hex' }),
  payload_length: u16('Payload Length'),
  'payload_length.bad': expert('warning', 'malformed', 'Possible bad payload length'),
});

const t = fields('pppoed.tags', {
  list: none('PPPoE Tags', { name: 'pppoed.tags' }),
  tag: u16('Tag', { name: 'pppoed.tag', base: 'hex', labels: TAG_NAMES }),
  length_8: u8('Tag Length', { name: 'pppoed.tag_length_8' }),
  'vendorspecific.tag': u8('Tag', { base: 'hex', labels: LINE_TAG_NAMES }),
  length: u16('Tag Length', { name: 'pppoed.tag_length' }),
  unknown: bytes('Unknown Data', { name: 'pppoed.tag.unknown_data' }),
  service_name: string('Service-Name'),
  ac_name: string('AC-Name'),
  host_uniq: bytes('Host-Uniq'),
  ac_cookie: bytes('AC-Cookie'),
  vendor_id: u32('Vendor id'),
  vendor_unspecified: bytes('Vendor unspecified'),
  'vendorspecific.tags': none('Vendor Specific PPPoE Tags'),
  circuit_id: string('Circuit ID'),
  remote_id: string('Remote ID'),
  act_data_rate_up: u32('Actual Data Rate Upstream'),
  act_data_rate_down: u32('Actual Data Rate Downstream'),
  relay_session_id: bytes('Relay-Session-Id'),
  hurl: bytes('HURL'),
  motm: bytes('MOTM'),
  max_payload: bytes('PPP-Max-Payload'),
  ip_route_add: bytes('IP Route Add'),
  service_name_error: string('Service-Name-Error'),
  ac_system_error: string('AC-System-Error'),
  generic_error: string('Generic-Error'),
});

const TAGS: Readonly<Record<number, Field>> = Object.fromEntries([
  [0x0101, t.service_name],
  [0x0103, t.host_uniq],
  [0x0104, t.ac_cookie],
  [0x0110, t.relay_session_id],
  [0x0111, t.hurl],
  [0x0112, t.motm],
  [0x0120, t.max_payload],
  [0x0121, t.ip_route_add],
  [0x0201, t.service_name_error],
  [0x0202, t.ac_system_error],
  [0x0203, t.generic_error],
]);
const LINE_TAGS: Readonly<Record<number, Field>> = {
  1: t.circuit_id,
  2: t.remote_id,
  129: t.act_data_rate_up,
  130: t.act_data_rate_down,
};

const prefs = preferences('pppoed', { show_tags_and_lengths: pref.toggle("Show each tag's type and length", false) });

function readHeader(r: Reader, p: Packet): number {
  r.showBits(f.version, f.type);
  const code = r.read(f.code);
  p.info?.set(CODES[code] ?? 'Unknown');
  r.show(f.session_id);
  return r.read(f.payload_length);
}

function showVendorTag(r: Reader, showsHeaders: boolean): void {
  if (r.read(t.vendor_id) !== BROADBAND_FORUM) return void (r.remaining > 0 && r.show(t.vendor_unspecified));
  r.open(t['vendorspecific.tags']);
  eachTlv(r, { typeSize: 1, lengthSize: 1 }, (tag, type, length) => {
    if (showsHeaders) tag.showAll(t['vendorspecific.tag'], t.length_8);
    tag.showAt(LINE_TAGS[type] ?? t.unknown, 2, length);
  });
  r.close();
}

function showTag(r: Reader, p: Packet, type: number, length: number): void {
  const showsHeaders = p.preference(prefs.show_tags_and_lengths);
  if (showsHeaders) r.showAll(t.tag, t.length);
  if (type === Tag.concentrator) {
    const name = r.readAt(t.ac_name, 4, length);
    p.info?.append(` AC-Name='${printable(name)}'`);
  } else if (type === Tag.vendor) showVendorTag(r.seek(4), showsHeaders);
  else if (length > 0 && TAGS[type]) r.showAt(TAGS[type], 4, length);
  else if (length > 0) r.showAll(...(showsHeaders ? [] : [t.tag, t.length]), t.unknown);
}

/** The discovery stage of PPP over Ethernet, RFC 2516. */
export const pppoed = protocol({
  name: 'pppoed',
  title: 'PPP-over-Ethernet Discovery',
  column: 'PPPoED',
  fields: [f, t],
  preferences: prefs,
  joins: { ethertype: [0x8863] },
  dissect(r, p) {
    const length = readHeader(r, p);
    if (length === 0) return;
    r.open(t.list, length);
    eachTlv(r.take(length), { typeSize: 2, lengthSize: 2, end: Tag.end }, (tag, type, size) =>
      showTag(tag, p, type, size),
    );
  },
});

/** The session stage of PPP over Ethernet. */
export const pppoes = protocol({
  name: 'pppoes',
  title: 'PPP-over-Ethernet Session',
  column: 'PPPoES',
  fields: f,
  joins: { ethertype: [0x8864], wtap_encap: [139] },
  calls: ['ppp'],
  dissect(r, p) {
    const length = readHeader(r, p);
    p.root?.setLength(r.pos);
    if (r.length > SHORTEST_PAYLOAD && r.remaining !== length && r.remaining !== length + FCS_LENGTH) {
      r.last?.append(` [incorrect, should be ${r.remaining}]`);
      r.expert(f['payload_length.bad'], r.last, `Possible bad payload length ${length} != ${r.remaining}`);
    }
    p.call('ppp', r.take(Math.min(length, r.remaining)));
  },
});
