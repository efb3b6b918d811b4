import {
  type Address,
  bytes,
  count,
  type Field,
  fields,
  groupState,
  hex,
  ipv4,
  ipv6,
  type Packet,
  protocol,
  type Reader,
  string,
  stringz,
  u8,
  u16,
} from '@dorsal/epan';
import { isToServer } from '../shared/text-protocol.ts';

const COMMANDS: Readonly<Record<number, string>> = {
  1: 'Connect',
  2: 'Bind',
  3: 'UdpAssociate',
  128: 'Ping',
  129: 'Traceroute',
};

const RESULTS_4 = {
  90: 'Granted',
  91: 'Rejected or Failed',
  92: 'Rejected because SOCKS server cannot connect to identd on the client',
  93: 'Rejected because the client program and identd report different user-ids',
};

const RESULTS_5 = {
  0: 'Succeeded',
  1: 'General SOCKS server failure',
  2: 'Connection not allowed by ruleset',
  3: 'Network unreachable',
  4: 'Host unreachable',
  5: 'Connection refused',
  6: 'TTL expired',
  7: 'Command not supported',
  8: 'Address type not supported',
};

const Method = { none: 0, gssapi: 1, password: 2, firstPrivate: 0x80, refused: 0xff } as const;
const METHODS = ['No authentication', 'GSSAPI', 'Username/Password', 'Chap'];
const AddressType = { ipv4: 1, name: 3, ipv6: 4 } as const;

function methodName(method: number): string {
  if (method === Method.refused) return 'no acceptable method';
  return METHODS[method] ?? (method < Method.firstPrivate ? 'IANA assigned' : 'private method');
}

const f = fields('socks', {
  version: u8('Version'),
  command: u8('Command', { labels: COMMANDS }),
  dst: ipv4('Remote Address'),
  dstV6: ipv6('Remote Address(ipv6)'),
  dstport: u16('Remote Port'),
  username: string('User name'),
  password: string('Password'),
  v4a_dns_name: stringz('SOCKS v4a Remote Domain Name'),
  results: u8('Results(V4)', { labels: RESULTS_4 }),
  results5: u8('Results(V5)', { name: 'socks.results', labels: RESULTS_5 }),
  auth_method_count: u8('Authentication Method Count'),
  auth_method: u8('Method'),
  auth_accepted_method: u8('Accepted Auth Method', { format: (method) => `${hex(method)} (${methodName(method)})` }),
  auth_status: u8('Status', { format: (status) => `${status} (${status === 0 ? 'success' : 'failure'})` }),
  subnegotiation_version: u8('Subnegotiation Version'),
  'gssapi.command': u8('SOCKS/GSSAPI command', { labels: { 1: 'Authentication', 255: 'Failure' } }),
  'gssapi.length': u16('SOCKS/GSSAPI data length'),
  'gssapi.data': bytes('GSSAPI data'),
  reserved: u8('Reserved'),
  address_type: u8('Address Type', { labels: { 1: 'IPv4', 3: 'Domain Name', 4: 'IPv6' } }),
  remote_name: string('Remote name'),
  port: u16('Port'),
  payload: bytes('TCP payload', {
    name: 'tcp.payload',
    label: ({ length }) => `TCP payload (${count(length, 'byte')})`,
  }),
});

/** Reads one message of the handshake. */
type Step = (r: Reader, session: SocksSession) => void;

interface SocksSession {
  version: number;
  command: number;
  address?: Address;
  port: number;
  /** What each side sends next. After the handshake, nothing. */
  client?: keyof typeof STEPS;
  server?: keyof typeof STEPS;
}

const sessions = groupState('socks', (): SocksSession => ({ version: 0, command: 0, port: 0 }), 100);

const request4: Step = (r, session) => {
  r.show(f.version);
  session.command = r.read(f.command);
  session.port = r.read(f.dstport);
  // Version 4a has an address of 0.0.0.x, and a name after the user's.
  const hasName = r.u24At() === 0;
  session.address = r.read(f.dst);
  r.show(f.username, r.stringzLength());
  if (hasName && r.remaining > 0) r.show(f.v4a_dns_name);
  session.client = undefined;
};

const reply4: Step = (r, session) => {
  session.server = undefined;
  r.showAll(f.version, f.results, f.dstport, f.dst);
};

const offerMethods: Step = (r, session) => {
  session.client = 'request5';
  r.show(f.version);
  r.group('Client Authentication Methods');
  const methods = r.read(f.auth_method_count);
  for (let index = 0; index < methods; index++) {
    const method = r.read(f.auth_method);
    r.last?.setLabel(`Method[${index}]: ${method} (${methodName(method)})`);
  }
  r.close();
};

const chooseMethod: Step = (r, session) => {
  r.show(f.version);
  const method = r.read(f.auth_accepted_method);
  if (method === Method.password) [session.client, session.server] = ['sendPassword', 'checkPassword'];
  else if (method === Method.gssapi) session.client = session.server = 'exchangeTokens';
  else session.server = 'reply5';
};

function showSubnegotiation(r: Reader): void {
  r.add(f.version, 5)?.generated();
  r.show(f.subnegotiation_version);
}

function showCounted(r: Reader, field: Field<string>): void {
  const start = r.pos;
  r.add(field, r.text(r.u8()), start, r.pos - start);
}

const sendPassword: Step = (r, session) => {
  session.client = 'request5';
  showSubnegotiation(r);
  showCounted(r, f.username);
  showCounted(r, f.password);
};

const checkPassword: Step = (r, session) => {
  session.server = 'reply5';
  showSubnegotiation(r);
  r.show(f.auth_status);
};

const exchangeTokens: Step = (r) => {
  showSubnegotiation(r);
  r.show(f['gssapi.command']);
  const length = r.remaining > 0 ? r.read(f['gssapi.length']) : 0;
  if (length > 0) r.show(f['gssapi.data'], length);
};

function readEndpoint(r: Reader): [Address | undefined, number] {
  r.show(f.reserved);
  const type = r.read(f.address_type);
  if (type === AddressType.name) showCounted(r, f.remote_name);
  const address = type === AddressType.name ? undefined : r.read(type === AddressType.ipv6 ? f.dstV6 : f.dst);
  return [address, r.read(f.port)];
}

const request5: Step = (r, session) => {
  session.client = undefined;
  r.show(f.version);
  session.command = r.read(f.command);
  [session.address, session.port] = readEndpoint(r);
};

const reply5: Step = (r, session) => {
  session.server = undefined;
  r.showAll(f.version, f.results5);
  readEndpoint(r);
};

const STEPS = {
  request4,
  reply4,
  offerMethods,
  chooseMethod,
  sendPassword,
  checkPassword,
  exchangeTokens,
  request5,
  reply5,
};

/** The rest of the connection is read as if it went to the remote port. */
function relay(r: Reader, p: Packet, { version, command, address, port }: SocksSession): void {
  r.add(f.version, version)?.generated();
  r.add(f.command, command)?.generated();
  if (address) r.add(address.kind === 'ipv4' ? f.dst : f.dstV6, address)?.generated();
  r.add(f.dstport, port)?.generated();
  r.showAt(f.payload, 0, r.captured);
  p.info?.append(`, Remote Port: ${port}`);
  // A proxy of a proxy would be read without end.
  if (port === p.matchedKey) return;
  const [from, to] = isToServer(p) ? [p.srcPort, port] : [port, p.dstPort];
  p.withPorts('tcp', from, to, () => p.dispatch('tcp.port', port, r) || p.guess('tcp', r) || p.call('data', r));
}

function begin(session: SocksSession, version: number): void {
  if (version === 4) Object.assign(session, { version, client: 'request4', server: 'reply4' });
  if (version === 5) Object.assign(session, { version, client: 'offerMethods', server: 'chooseMethod' });
}

/** SOCKS 4, 4a and 5 (RFC 1928, RFC 1929). */
export const socks = protocol({
  name: 'socks',
  title: 'Socks Protocol',
  column: 'Socks',
  fields: f,
  joins: { 'tcp.port': [1080] },
  tables: ['tcp.port'],
  guesses: ['tcp'],
  calls: ['data'],
  dissect(r, p) {
    const session = sessions.of(p);
    if (session.version === 0 && isToServer(p)) begin(session, r.u8At());
    if (session.version === 0) return void p.info?.set('Unknown');
    p.info?.set(`Version: ${session.version}`);
    const step = isToServer(p) ? session.client : session.server;
    if (!step) return relay(r, p, session);
    if (session.version === 4 && !p.isSecondPass)
      p.info?.append(isToServer(p) ? ' Connect to server request' : ' Connect Response');
    STEPS[step](r, session);
  },
});
