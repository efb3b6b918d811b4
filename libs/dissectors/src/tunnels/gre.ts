import {
  bytes,
  checksumStatus,
  expert,
  type Field,
  fields,
  flag,
  hexDigits,
  internetChecksum,
  none,
  protocol,
  type Reader,
  readChecksum,
  span,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';

const Flag = { checksum: 0x8000, routing: 0x4000, key: 0x2000, sequence: 0x1000, ack: 0x0080 } as const;
const Type = { ppp: 0x880b, wccp: 0x883e, cdma: 0x8881, cdmaPacket: 0x88d2 } as const;
const PPP_TYPES: readonly number[] = [Type.ppp, Type.cdma, Type.cdmaPacket];

const ARUBA_TYPES = [...span(0x820, 0x837), 0x900].map((type) => type << 4);

const TYPES: Readonly<Record<number, string>> = Object.fromEntries([
  [0x0000, 'Possible GRE keepalive packet'],
  [0x00fe, 'OSI'],
  [0x0800, 'IP'],
  [0x0806, 'ARP'],
  [0x2000, 'CDP (Cisco)'],
  [0x2001, 'NHRP'],
  [0x22eb, 'ERSPAN III'],
  [0x6400, 'MIKROTIK EoIP'],
  [0x6558, 'Transparent Ethernet bridging'],
  [0x6559, 'Frame Relay'],
  [0x8137, 'IPX'],
  ...ARUBA_TYPES.map((type) => [type, 'ARUBA WLAN']),
  [0x86dd, 'IPv6'],
  [0x880b, 'PPP'],
  [0x883e, 'WCCP'],
  [0x8847, 'MPLS label switched packet'],
  [0x8881, 'CDMA2000 A10 Unstructured byte stream'],
  [0x88be, 'ERSPAN'],
  [0x88d2, 'CDMA2000 A10 3GPP2 Packet'],
  [0x8909, 'CiscoMetaData'],
  [0x894f, 'Network Service Header'],
  [0xb7ea, 'Huawei GRE bonding'],
]);

/** What GRE passes to the protocols of the `gre.proto` table. */
export interface GreHeader {
  readonly hasSequence: boolean;
}

declare module '@dorsal/epan' {
  interface TableData {
    'gre.proto': GreHeader | undefined;
  }
}

const common = {
  'flags.checksum': flag('Checksum Bit', Flag.checksum, YES_NO),
  'flags.routing': flag('Routing Bit', Flag.routing, YES_NO),
  'flags.key': flag('Key Bit', Flag.key, YES_NO),
  'flags.sequence_number': flag('Sequence Number Bit', Flag.sequence, YES_NO),
  'flags.strict_source_route': flag('Strict Source Route Bit', 0x0800, YES_NO),
  'flags.recursion_control': u16('Recursion control', { mask: 0x0700 }),
};
const version = u16('Version', { name: 'gre.flags.version', mask: 7, labels: ['GRE', 'Enhanced GRE'] });

function flagsField(middle: Record<string, Field>): Field<number> {
  return u16('Flags and Version', {
    name: 'gre.flags_and_version',
    base: 'hex',
    bits: { ...common, ...middle, version },
  });
}

const f = fields('gre', {
  flags: flagsField({ 'flags.reserved': u16('Flags (Reserved)', { mask: 0xf8 }) }),
  pppFlags: flagsField({
    'flags.ack': flag('Acknowledgment', Flag.ack, YES_NO),
    'flags.reserved': u16('Flags (Reserved)', { mask: 0x78 }),
  }),
  proto: u16('Protocol Type', { base: 'hex', labels: TYPES }),
  offset: u16('Offset'),
  key: u32('Key', { base: 'hex' }),
  'key.payload_length': u16('Payload Length'),
  'key.call_id': u16('Call ID'),
  sequence_number: u32('Sequence Number'),
  ack_number: u32('Acknowledgment Number'),
  routing: none('Routing'),
  'routing.address_family': u16('Address Family'),
  'routing.sre_offset': u8('SRE Offset'),
  'routing.src_length': u8('SRE Length'),
  'routing.information': bytes('Routing Information'),
});

const checksum = fields('gre.checksum', {
  value: u16('Checksum', { name: 'gre.checksum', base: 'hex' }),
  status: checksumStatus(),
  bad: expert('warning', 'protocol', 'Incorrect GRE Checksum', { name: 'gre.checksum.incorrect' }),
});

const wccp = fields('gre.wccp', {
  redirect_header: none('Redirect Header'),
  dynamic_service: flag('Dynamic Service', 1, ['Dynamic service', 'Well-known service']),
  alternative_bucket_used: flag('Alternative bucket used', 2, ['Alternative bucket used', 'Primary bucket used']),
  redirect_header_valid: flag('WCCP Redirect header is valid', 4, [
    'Header is present, but ignore contents',
    'Header contents are valid',
  ]),
  service_id: u8('Service ID', { labels: ['HTTP'] }),
  alternative_bucket: u8('Alternative Bucket'),
  primary_bucket: u8('Primary Bucket'),
});

const upperHex = (type: number): string => `0x${hexDigits(type, 4).toUpperCase()}`;

function showRoute(r: Reader): void {
  for (let more = true; more; r.close()) {
    r.open(f.routing);
    const family = r.read(f['routing.address_family']);
    r.show(f['routing.sre_offset']);
    const length = r.read(f['routing.src_length']);
    more = family !== 0 || length !== 0;
    if (more) r.show(f['routing.information'], length);
  }
}

function showRedirect(r: Reader): void {
  r.open(wccp.redirect_header);
  r.showBits(wccp.dynamic_service, wccp.alternative_bucket_used, wccp.redirect_header_valid);
  r.showAll(wccp.service_id, wccp.alternative_bucket, wccp.primary_bucket);
  r.close();
}

/** Generic Routing Encapsulation, RFC 1701 and 2784, and PPTP's form of it, RFC 2637. */
export const gre = protocol({
  name: 'gre',
  title: 'Generic Routing Encapsulation',
  column: 'GRE',
  fields: [f, checksum, wccp],
  joins: { 'ip.proto': [47], 'udp.port': [4754] },
  tables: ['gre.proto'],
  calls: ['data'],
  dissect(r, p) {
    const type = r.u16At(2);
    p.info?.set(`Encapsulated ${TYPES[type] ?? `${upperHex(type)} (unknown)`}`);
    p.root?.append(` (${TYPES[type] ?? `${upperHex(type)} - unknown`})`);
    const isPpp = PPP_TYPES.includes(type);
    const flags = r.read(isPpp ? f.pppFlags : f.flags);
    r.show(f.proto);
    if (flags & (Flag.checksum | Flag.routing)) {
      readChecksum(r, checksum, flags & Flag.checksum ? internetChecksum(r, r.length, r.pos) : undefined);
      r.show(f.offset);
    }
    if (flags & Flag.key && type === Type.ppp) r.showAll(f['key.payload_length'], f['key.call_id']);
    else if (flags & Flag.key) r.show(f.key);
    if (flags & Flag.sequence) r.show(f.sequence_number);
    if (isPpp && flags & Flag.ack) r.show(f.ack_number);
    if (flags & Flag.routing) showRoute(r);
    // The second version of WCCP puts a header of its own before IPv4.
    if (type === Type.wccp && r.u8At() >> 4 !== 4) showRedirect(r);
    p.root?.setLength(r.pos);
    const header: GreHeader = { hasSequence: (flags & Flag.sequence) !== 0 };
    if (!header.hasSequence && r.remaining === 0) return;
    if (!p.dispatch('gre.proto', type, r, header)) p.call('data', r);
  },
});
