import {
  bytes,
  eachLine,
  event,
  fields,
  type Heuristic,
  interest,
  lineAt,
  none,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  string,
  u32,
} from '@dorsal/epan';
import { tlsPorts } from '../../security/tls/ports.ts';
import { parseMediaType } from '../../shared/media/media-type.ts';
import { type StreamData, streamData } from '../../transport/ports.ts';
import { waitsForMessage } from '../framing.ts';
import type { CallMedia } from '../sdp/sdp.ts';
import { callFields } from '../setup.ts';
import { Span } from '../span.ts';
import { addresses, anyAddress, showUri } from './addresses.ts';
import { METHODS } from './codes.ts';
import { e164 } from './e164.ts';
import { valueFields } from './header-values.ts';
import { h, headerFields, readHeaders } from './headers.ts';
import { m, showMatching } from './matching.ts';
import { SipMessage } from './message.ts';
import { rawFields, rawPrefs, showRawText } from './raw-text.ts';

const PORT = 5060;
const TLS_PORT = 5061;
const STATUS_LINE = /^SIP\/(\S+) \d{3}( |$)/;
const REQUEST_LINE = /^[\w.!%*+`'~-]+ [^ :]+:[^ ]* SIP\/(\S+)$/;
const VERSION = '2.0';
/** How far the heuristics look for the space after a method. */
const LONGEST_METHOD = 24;
const SPACE = 0x20;

const f = fields('sip', {
  'Request-Line': string('Request-Line', { encoding: 'utf8' }),
  Method: string('Method'),
  'Status-Line': string('Status-Line', { encoding: 'utf8' }),
  'Status-Code': u32('Status-Code'),
  msg_hdr: string('Message Header', { encoding: 'utf8', label: () => 'Message Header' }),
  msg_body: none('Message Body'),
  continuation: bytes('Continuation data'),
  stream_data: event<StreamData>('A whole message of a call'),
});

declare module '@dorsal/epan' {
  interface Events {
    'sip.stream_data': typeof f.stream_data;
  }
}

const prefs = preferences('sip', {
  desegment_headers: pref.toggle('Reassemble headers that span segments', true),
  desegment_body: pref.toggle('Reassemble bodies that span segments', true),
  strict_sip_version: pref.toggle('Take only messages of SIP/2.0', true),
  'tls.port': tlsPorts('SIP', TLS_PORT, 'sip'),
});

const anyMatchField = interest(m);

function firstLine(r: Reader): Span {
  return Span.at(r, r.pos, lineAt(r).length);
}

function startsMessage(r: Reader, p: Packet): boolean {
  const space = r.indexOf(SPACE, r.pos, r.pos + LONGEST_METHOD);
  if (space <= r.pos) return false;
  const isStrict = p.preference(prefs.strict_sip_version);
  const isStatus = r.startsWith('SIP/');
  const { start, length } = lineAt(r);
  // The heuristics see every stream, so most are turned down before any text is made.
  if (isStrict && !isStatus && !r.startsWith(' SIP/2.0', start + length - ' SIP/2.0'.length)) return false;
  const version = (isStatus ? STATUS_LINE : REQUEST_LINE).exec(firstLine(r).text)?.[1];
  return isStrict ? version === VERSION : version !== undefined;
}

function showRequestLine(line: Span, p: Packet, message: SipMessage): void {
  const [method, uri] = line.split(' ');
  message.method = method.text;
  p.root?.append(` (${method.text})`);
  p.info?.append(`${METHODS.has(method.text) ? 'Request' : 'Unknown request'}: ${method.text} ${uri.shown}`);
  line.r.enter(line.show(f['Request-Line']));
  method.show(f.Method);
  showUri(uri, addresses.request);
}

function showStatusLine(line: Span, p: Packet, message: SipMessage): void {
  const status = line.slice(line.text.indexOf(' ') + 1);
  const code = status.slice(0, 3);
  message.status = Number(code.text);
  p.root?.append(` (${code.text})`);
  p.info?.append(`Status: ${status.shown}`);
  line.r.enter(line.show(f['Status-Line']));
  code.add(f['Status-Code'], message.status);
}

function showBody(r: Reader, p: Packet, message: SipMessage): void {
  r.open(f.msg_body, r.length);
  const media = { ...parseMediaType(message.contentType), callId: message.callId } satisfies CallMedia;
  const isTaken =
    p.dispatch('media_type', media.type, r, media, true) ||
    (media.type.startsWith('multipart/') && p.dispatch('media_type', 'multipart/mixed', r, media, true));
  if (!isTaken) eachLine(r, ({ start, next }) => Span.at(r, start, next - start).note());
  r.close();
}

function showMessage(r: Reader, p: Packet): void {
  const message = new SipMessage();
  const start = r.pos;
  const line = firstLine(r);
  const root = p.openRoot(r);
  p.column?.set('SIP');
  p.info?.clear();
  if (r.startsWith('SIP/')) showStatusLine(line, p, message);
  else showRequestLine(line, p, message);
  const lineItem = r.close();
  r.seek(lineAt(r).next);
  const headersStart = r.pos;
  const headers = r.open(f.msg_hdr, r.available);
  if (!readHeaders(r, message) && r.captured === r.length) r.expertNote(h.header_not_terminated);
  headers?.setLength(r.pos - headersStart);
  r.close();
  p.info?.append(`${printable(message.remarks)} | `).fence();
  r.enter(lineItem);
  if (p.keepsStateFor(anyMatchField)) showMatching(r, p, message);
  r.close();

  const body = r.take(Math.min(message.contentLength ?? (r.stream ? 0 : r.remaining), r.remaining));
  body.stream = undefined;
  if (p.wants(f.stream_data) && message.callId !== undefined) {
    const whole = r.bytesAt(start, Math.min(r.pos, r.captured) - start);
    p.emit(f.stream_data, { ...streamData(p, 0, whole), name: message.callId });
  }
  if (body.available > 0) showBody(body, p, message);
  r.close();
  root?.setLength(Math.min(r.pos, r.captured) - start);
  showRawText(r.windowAt(start, Math.min(r.pos, r.captured) - start), p);
}

function showContinuation(r: Reader, p: Packet): void {
  p.openRoot(r);
  p.column?.set('SIP');
  p.info?.set('Continuation');
  const line = firstLine(r);
  r.enter(line.note()?.prepend('Continuation line: '));
  r.show(f.continuation, r.available);
}

/** Passes over the empty lines that keep a connection alive, and says whether anything follows. */
function skipKeepAlives(r: Reader): boolean {
  while (r.available > 0 && lineAt(r).length === 0) r.seek(lineAt(r).next);
  return r.available > 0;
}

function showStream(r: Reader, p: Packet): void {
  const waits = { headers: p.preference(prefs.desegment_headers), body: p.preference(prefs.desegment_body) };
  if (!skipKeepAlives(r)) p.withdraw();
  while (skipKeepAlives(r)) {
    if (!startsMessage(r, p)) {
      if (lineAt(r).ended || !waits.headers || !r.waitFor()) showContinuation(r, p);
      return;
    }
    if (waitsForMessage(r, waits)) return;
    showMessage(r, p);
  }
}

/** On its port, SIP takes any text of a stream, but not the bytes of another protocol. */
function isText(r: Reader): boolean {
  return r.startsWith('\r\n') || (r.u8At(0) >= SPACE && r.u8At(0) < 0x7f);
}

function heuristic(name: string, priority: number): Heuristic {
  return { name, priority, test: startsMessage };
}

/** Session Initiation Protocol, RFC 3261. */
export const sip = protocol({
  name: 'sip',
  title: 'Session Initiation Protocol',
  fields: [f, h, m, rawFields, headerFields, callFields, anyAddress, e164, ...valueFields, ...Object.values(addresses)],
  preferences: { ...prefs, ...rawPrefs },
  ownRoot: true,
  joins: {
    'udp.port': [PORT],
    'tcp.port': [PORT],
    'sctp.port': [PORT],
    'tls.port': [TLS_PORT],
    'ws.protocol': ['sip'],
  },
  heuristics: {
    udp: heuristic('sip_udp', 50),
    tcp: heuristic('sip_tcp', -20),
    sctp: heuristic('sip_sctp', 0),
    stun: heuristic('sip_stun', 20),
  },
  tables: ['media_type'],
  accepts: (r, p) => (p.transport === 'tcp' ? isText(r) : startsMessage(r, p)),
  dissect(r, p) {
    if (p.transport === 'tcp') showStream(r, p);
    else showMessage(r, p);
  },
});

const fragment = fields('sipfrag', { line: string('Line', { encoding: 'utf8', label: printable }) });

/** Part of a SIP message as the body of another, RFC 3420. */
export const sipfrag = protocol({
  name: 'sipfrag',
  title: 'Sipfrag',
  fields: fragment,
  joins: { media_type: ['message/sipfrag'] },
  dissect(r, p) {
    p.column?.append('/sipfrag');
    const line = firstLine(r);
    p.info?.append(`, with Sipfrag(${line.shown})`);
    eachLine(r, ({ length }) => r.show(fragment.line, length));
  },
});
