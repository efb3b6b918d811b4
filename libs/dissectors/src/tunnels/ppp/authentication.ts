import { briefBytes, bytes, fields, none, printable, protocol, string, u8, u16 } from '@dorsal/epan';
import { PppProtocol } from './protocols.ts';

const PAP_REQUEST = 1;
const PAP_CODES: Readonly<Record<number, string>> = {
  1: 'Authenticate-Request',
  2: 'Authenticate-Ack',
  3: 'Authenticate-Nak',
};

const a = fields('pap', {
  code: u8('Code', { labels: PAP_CODES }),
  identifier: u8('Identifier'),
  length: u16('Length'),
  data: none('Data'),
  'peer_id.length': u8('Peer-ID-Length'),
  peer_id: string('Peer-ID'),
  'password.length': u8('Password-Length'),
  password: string('Password'),
  'message.length': u8('Message-Length'),
  message: string('Message'),
  stuff: bytes('stuff'),
});

/** The Password Authentication Protocol, RFC 1334. */
export const pap = protocol({
  name: 'pap',
  title: 'PPP Password Authentication Protocol',
  column: 'PPP PAP',
  fields: a,
  joins: { 'ppp.protocol': [PppProtocol.pap], ethertype: [PppProtocol.pap] },
  dissect(r, p) {
    const code = r.read(a.code);
    p.info?.set(PAP_CODES[code] ?? 'Unknown');
    r.showAll(a.identifier, a.length);
    r.open(a.data);
    if (code === PAP_REQUEST) {
      const peer = r.read(a.peer_id, r.read(a['peer_id.length']));
      const password = r.read(a.password, r.read(a['password.length']));
      p.info?.append(` (Peer-ID='${printable(peer)}', Password='${printable(password)}')`);
    } else if (PAP_CODES[code]) {
      const message = r.read(a.message, r.read(a['message.length']));
      p.info?.append(` (Message='${printable(message)}')`);
    } else r.show(a.stuff);
  },
});

const CHAP_RESPONSE = 2;
const CHAP_CODES: Readonly<Record<number, string>> = { 1: 'Challenge', 2: 'Response', 3: 'Success', 4: 'Failure' };
const LONGEST_IN_INFO = 20;

const c = fields('chap', {
  code: u8('Code', { labels: CHAP_CODES }),
  identifier: u8('Identifier'),
  length: u16('Length'),
  data: none('Data'),
  value_size: u8('Value Size'),
  value: bytes('Value'),
  name: string('Name'),
  message: string('Message'),
  stuff: bytes('Stuff'),
});

const shortened = (text: string): string =>
  printable(text.slice(0, LONGEST_IN_INFO)) + (text.length > LONGEST_IN_INFO ? '...' : '');

/** The Challenge Handshake Authentication Protocol, RFC 1994. */
export const chap = protocol({
  name: 'chap',
  title: 'PPP Challenge Handshake Authentication Protocol',
  column: 'PPP CHAP',
  fields: c,
  joins: { 'ppp.protocol': [PppProtocol.chap], ethertype: [PppProtocol.chap] },
  dissect(r, p) {
    const code = r.read(c.code);
    p.info?.set(CHAP_CODES[code] ?? 'Unknown');
    r.show(c.identifier);
    r.limit(r.read(c.length));
    if (!CHAP_CODES[code]) {
      if (r.remaining > 0) r.show(c.stuff);
    } else if (code > CHAP_RESPONSE) {
      const message = r.remaining > 0 ? r.read(c.message) : '';
      p.info?.append(` (MESSAGE='${printable(message)}')`);
    } else if (r.remaining > 0) {
      r.open(c.data);
      const value = r.read(c.value, r.read(c.value_size));
      const name = r.remaining > 0 ? r.read(c.name) : '';
      p.info?.append(` (NAME='${shortened(name)}', VALUE=0x${briefBytes(value)})`);
    }
  },
});
