import { bytes, expert, fields, ipv4, ipv6, none, protocol, type Reader, string, u8, u16, u32 } from '@dorsal/epan';

const COMMANDS: Readonly<Record<number, string>> = {
  1: 'Request',
  2: 'Response',
  3: 'Traceon',
  4: 'Traceoff',
  5: 'Vendor specific (Sun)',
};
const VERSIONS: Readonly<Record<number, string>> = { 1: 'RIPv1', 2: 'RIPv2' };
const Family = { unspecified: 0, ip: 2, authentication: 0xffff } as const;
const Authentication = { password: 2, digest: 3 } as const;
const AUTHENTICATIONS: Readonly<Record<number, string>> = {
  1: 'IP Route',
  2: 'Simple Password',
  3: 'Keyed Message Digest',
};
const HEADER_LENGTH = 4;
const ENTRY_LENGTH = 20;

const f = fields('rip', {
  command: u8('Command', { labels: COMMANDS }),
  version: u8('Version', { labels: VERSIONS }),
  family: u16('Address Family', { labels: { [Family.unspecified]: 'Unspecified', [Family.ip]: 'IP' } }),
  route_tag: u16('Route Tag'),
  ip: ipv4('IP Address'),
  netmask: ipv4('Netmask'),
  next_hop: ipv4('Next Hop'),
  metric: u32('Metric'),
  'auth.type': u16('Authentication type', { labels: AUTHENTICATIONS }),
  'auth.passwd': string('Password', { size: 16 }),
  digest_offset: u16('Digest Offset'),
  key_id: u8('Key ID'),
  auth_data_len: u8('Auth Data Len'),
  seq_num: u32('Seq num'),
  zero_padding: string('Zero adding', { size: 8 }),
  authentication_data: bytes('Authentication Data'),
  unknown_address_family: expert('warning', 'protocol', 'Unknown address family'),
});

function showRoute(r: Reader, hasMask: boolean): void {
  const metric = r.u32At(16);
  r.group('', ENTRY_LENGTH);
  const isIp = r.read(f.family) === Family.ip;
  if (hasMask) r.showAt(f.route_tag, 2);
  const address = isIp && r.readAt(f.ip, 4);
  if (hasMask) r.seek(8).showAll(f.netmask, f.next_hop);
  r.showAt(f.metric, 16);
  r.close()?.setLabel(`${address ? `IP Address: ${address}` : 'Address not specified'}, Metric: ${metric}`);
}

/** A keyed digest is in a trailer, which this takes off the end of the message. */
function showAuthentication(entry: Reader, message: Reader): void {
  entry.group('', ENTRY_LENGTH);
  const type = entry.skip(2).read(f['auth.type']);
  if (type === Authentication.password) entry.show(f['auth.passwd']);
  if (type === Authentication.digest) {
    const trailer = entry.read(f.digest_offset);
    entry.showAll(f.key_id, f.auth_data_len, f.seq_num, f.zero_padding);
    message.group('Authentication Data Trailer', 0);
    message.showAt(f.authentication_data, trailer + 4);
    message.close();
    message.limit(trailer);
  }
  entry.close()?.setLabel(`Authentication: ${AUTHENTICATIONS[type] ?? `Unknown (${type})`}`);
}

/** The Routing Information Protocol, RFC 1058 and 2453, with the authentication of RFC 4822. */
export const rip = protocol({
  name: 'rip',
  title: 'Routing Information Protocol',
  column: 'RIP',
  fields: f,
  joins: { 'udp.port': [520] },
  dissect(r, p) {
    const [command, version] = [r.read(f.command), r.read(f.version)];
    p.column?.set(VERSIONS[version] ?? 'RIP');
    p.info?.set(COMMANDS[command] ?? `Unknown command (${command})`);
    for (r.seek(HEADER_LENGTH); r.remaining > 0; ) {
      const isFirst = r.pos === HEADER_LENGTH;
      const entry = r.take(ENTRY_LENGTH);
      const family = entry.u16At(0);
      if (family === Family.ip || family === Family.unspecified) showRoute(entry, version === 2);
      else if (family === Family.authentication && isFirst) showAuthentication(entry, r);
      else entry.expertNote(f.unknown_address_family, `Unknown address family ${family}`);
    }
  },
});

const n = fields('ripng', {
  cmd: u8('Command', { labels: COMMANDS }),
  version: u8('Version'),
  reserved: bytes('Reserved', { size: 2 }),
  rte: none('Route Table Entry'),
  'rte.ipv6_prefix': ipv6('IPv6 Prefix'),
  'rte.route_tag': u16('Route Tag', { base: 'hex' }),
  'rte.prefix_length': u8('Prefix Length'),
  'rte.metric': u8('Metric'),
});

/** RIP for IPv6, RFC 2080. */
export const ripng = protocol({
  name: 'ripng',
  title: 'RIPng',
  column: 'RIPng',
  fields: n,
  joins: { 'udp.port': [521] },
  dissect(r, p) {
    const [command, version] = [r.read(n.cmd), r.read(n.version)];
    p.info?.set(` Command ${COMMANDS[command] ?? `Unknown (${command})`}, Version ${version}`);
    r.show(n.reserved);
    while (r.remaining > 0) {
      r.open(n.rte, ENTRY_LENGTH);
      const prefix = r.read(n['rte.ipv6_prefix']);
      r.show(n['rte.route_tag']);
      const [length, metric] = [r.read(n['rte.prefix_length']), r.read(n['rte.metric'])];
      r.close()?.append(`: IPv6 Prefix: ${prefix}/${length} Metric: ${metric}`);
    }
  },
});
