/** The commands and replies that announce a data connection. */
import { Address, type Packet, parseIpAddress, type Reader } from '@dorsal/epan';
import { type Span, textOf } from '../../shared/text-protocol.ts';
import { f } from './fields.ts';
import { beginTransfer, sessions } from './session.ts';

const HOST_AND_PORT = /(\d+,\d+,\d+,\d+),(\d+,\d+)/d;
const EXTENDED_PORT = /([!-~])([12])\1(.+?)\1(\d+)\1/d;
const EXTENDED_PASSIVE = /\(([!-~])\1\1(\d+)\1/d;

const CLASSIC = {
  PORT: [f['active.cip'], f['active.port'], f['active.nat']],
  PASV: [f['passive.ip'], f['passive.port'], f['passive.nat']],
} as const;

function announce(p: Packet, method: string, address: Address, port: number): void {
  const session = sessions.of(p);
  session.transfer = beginTransfer(p, method, session.directory);
  p.expect('ftp-data', { transport: 'tcp', address, port, data: session.transfer });
}

/** The offset and length of a group of a match within `span`. */
function place(span: Span, match: RegExpExecArray, group: number): [offset: number, length: number] {
  return [span.start + (match.indices?.[group]?.[0] ?? 0), match[group].length];
}

function fromOctets(list: string): number {
  return list.split(',').reduce((value, octet) => value * 256 + (Number(octet) & 0xff), 0);
}

/** `h1,h2,h3,h4,p1,p2`, in PORT and in the reply to PASV. */
export function readHostAndPort(r: Reader, p: Packet, span: Span, method: keyof typeof CLASSIC): void {
  const match = HOST_AND_PORT.exec(r.textAt(span.start, span.length));
  if (!match) return;
  const [addressField, portField, natField] = CLASSIC[method];
  const address = Address.ipv4(fromOctets(match[1]));
  const port = fromOctets(match[2]);
  r.add(addressField, address, ...place(span, match, 1));
  r.add(portField, port, ...place(span, match, 2));
  if (!address.equals(p.src)) r.add(natField, true);
  announce(p, method, address, port);
}

/** `|2|::1|5000|`, RFC 2428. As in Wireshark, its connection is found only by its port. */
export function readExtendedPort(r: Reader, span: Span): void {
  const match = EXTENDED_PORT.exec(textOf(r, span));
  const address = match && parseIpAddress(match[3]);
  if (!match || !address) return void r.expertNote(f['eprt.args_invalid'], undefined, span.start, span.length);
  const port = Number(match[4]) & 0xffff;
  r.add(f['eprt.af'], Number(match[2]), ...place(span, match, 2));
  r.add(address.kind === 'ipv4' ? f['eprt.ip'] : f['eprt.ipv6'], address, ...place(span, match, 3));
  r.add(f['eprt.port'], port, ...place(span, match, 4));
}

/** `(|||5000|)`: the address is the server's own. */
export function readExtendedPassive(r: Reader, p: Packet, span: Span): void {
  const match = EXTENDED_PASSIVE.exec(r.textAt(span.start, span.length));
  if (!match) return void r.expertNote(f['epsv.args_invalid'], undefined, span.start, span.length);
  const port = Number(match[2]) & 0xffff;
  r.add(p.src.kind === 'ipv4' ? f['epsv.ip'] : f['epsv.ipv6'], p.src);
  r.add(f['epsv.port'], port, ...place(span, match, 2));
  announce(p, 'EPASV', p.src, port);
}
