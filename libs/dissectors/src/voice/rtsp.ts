import {
  BoundedMap,
  bytes,
  type Column,
  fields,
  groupState,
  hex,
  lineAt,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { parseMediaType } from '../shared/media/media-type.ts';
import { waitsForMessage } from './framing.ts';
import { announceStream, type MediaSetup, type MediaStream } from './setup.ts';
import { Span } from './span.ts';

const PORTS = [554, 7236, 8554];
const FRAME_MAGIC = 0x24;
const FRAME_HEADER = 4;
const REQUEST_LINE =
  /^(ANNOUNCE|DESCRIBE|[GS]ET_PARAMETER|OPTIONS|PAUSE|PLAY|PLAY_NOTIFY|RECORD|REDIRECT|SETUP|TEARDOWN)( |$)/i;
const STATUS_LINE = /^RTSP\//i;
/** A line that may belong to the headers: one with a token before a colon or a space, or a folded one. */
const HEADER_LINE = /^([\w!#$%&'*+.^`|~-]*[: \t]|$)/;

const f = fields('rtsp', {
  request: string('Request'),
  response: string('Response'),
  method: string('Method'),
  url: string('URL'),
  status: u32('Status'),
  'content-type': string('Content-type'),
  'content-length': u32('Content-length'),
  session: string('Session'),
  transport: string('Transport'),
  magic: u8('Magic', { base: 'hex' }),
  channel: u8('Channel', { base: 'hex' }),
  length: u16('Length'),
  data: bytes('Data'),
});

const prefs = preferences('rtsp', {
  desegment_headers: pref.toggle('Reassemble headers that span segments', true),
  desegment_body: pref.toggle('Reassemble bodies that span segments', true),
});

interface Channel {
  readonly protocol: 'rtp' | 'rtcp';
  readonly setup: MediaStream;
}

interface Head {
  readonly isResponse: boolean;
  contentType: string;
  contentLength: number | undefined;
}

/** The streams interleaved in a connection, by their one-byte channel. */
const channels = groupState('rtsp', (flow) => new BoundedMap<number, Channel>(0x100, flow));

/** The RTP and RTCP numbers of a transport's `name=1-2`. */
function pairOf(transport: string, name: string): [Channel['protocol'], number][] {
  const [, first, second] = new RegExp(`${name}=(\\d{1,5})(?:-(\\d{1,5}))?`).exec(transport) ?? [];
  if (first === undefined) return [];
  return second === undefined
    ? [['rtp', Number(first)]]
    : [
        ['rtp', Number(first)],
        ['rtcp', Number(second)],
      ];
}

function setUpStreams(p: Packet, transport: string, isResponse: boolean): void {
  if (!/^RTP\/AVP/i.test(transport) || p.isQuoted) return;
  const setup = (): MediaSetup => ({ method: 'RTSP', frame: p.number });
  for (const [protocol, channel] of pairOf(transport, 'interleaved'))
    channels.of(p).set(channel & 0xff, { protocol, setup: setup() });
  if (!isResponse) return;
  for (const [protocol, port] of pairOf(transport, 'client_port')) announceStream(p, protocol, p.dst, port, setup());
}

/** `whole` includes the line's end. */
function showHeader(line: Span, whole: Span, p: Packet, head: Head): void {
  const [name, rest] = line.cut(':');
  const value = rest?.trimStart().text ?? '';
  switch (rest && name.text.toLowerCase()) {
    case 'transport':
      whole.add(f.transport, value);
      setUpStreams(p, value, head.isResponse);
      break;
    case 'content-type':
      whole.add(f['content-type'], value);
      head.contentType = value;
      break;
    case 'content-length':
      head.contentLength = Number.parseInt(value, 10) >>> 0;
      whole.add(f['content-length'], head.contentLength);
      break;
    case 'session':
      whole.add(f.session, value);
      break;
    default:
      whole.note();
  }
}

function showFirstLine(line: Span, whole: Span, isResponse: boolean): void {
  const [first, second] = line.list(' ');
  line.r.enter(whole.add(isResponse ? f.response : f.request, whole.shown));
  if (isResponse) {
    second?.add(f.status, second.number ?? 0);
  } else {
    first.show(f.method);
    second?.show(f.url);
  }
  line.r.close();
}

function readHead(r: Reader, p: Packet, head: Head, hasFirstLine: boolean): void {
  for (let isFirst = hasFirstLine; r.available > 0; isFirst = false) {
    const { start, length, next } = lineAt(r);
    const whole = Span.at(r, start, next - start);
    const line = whole.slice(0, length);
    if (!isFirst && !HEADER_LINE.test(line.text)) return;
    if (isFirst) showFirstLine(line, whole, head.isResponse);
    else showHeader(line, whole, p, head);
    r.seek(next);
    if (length === 0) return;
  }
}

function showBody(r: Reader, p: Packet, contentType: string): void {
  const media = parseMediaType(contentType);
  r.stream = undefined;
  if (r.available === 0 || p.dispatch('media_type', media.type, r, media, true)) return;
  r.show(f.data, r.available)?.setLabel(`Data (${r.length} bytes)`);
}

/** Keeps what earlier messages of the segment wrote. */
function startInfo(r: Reader, p: Packet): Column | undefined {
  return r.pos > 0 ? p.info?.append(', ').fence() : p.info;
}

/** Returns false if the message is not whole yet. */
function showMessage(r: Reader, p: Packet): boolean {
  const line = Span.at(r, r.pos, lineAt(r).length);
  const isResponse = STATUS_LINE.test(line.text);
  const isStart = isResponse || REQUEST_LINE.test(line.text);
  const waits = { headers: p.preference(prefs.desegment_headers), body: p.preference(prefs.desegment_body) };
  if (isStart && waitsForMessage(r, waits)) return false;
  p.column?.set('RTSP');
  startInfo(r, p)?.set(isStart ? (isResponse ? 'Reply: ' : '') + line.shown : 'Continuation');
  p.openRoot(r);
  const head: Head = { isResponse, contentType: '', contentLength: undefined };
  readHead(r, p, head, isStart);
  const hasBody = !isStart || head.contentType !== '';
  const length = head.contentLength ?? (hasBody && !r.startsWith('$') ? r.remaining : 0);
  showBody(r.take(r.pos === line.start ? r.remaining : Math.min(length, r.remaining)), p, head.contentType);
  r.close();
  return true;
}

/** Returns false if the frame is not whole yet. */
function showInterleaved(r: Reader, p: Packet): boolean {
  if (r.available < FRAME_HEADER && r.waitFor()) return false;
  const number = r.u8At(r.pos + 1);
  const length = r.u16At(r.pos + 2);
  if (r.available < FRAME_HEADER + length && r.waitFor(FRAME_HEADER + length - r.available)) return false;
  startInfo(r, p)?.set(`Interleaved channel ${hex(number, 2)}, ${length} bytes`);
  p.openRoot(r, FRAME_HEADER)?.setLabel(`RTSP Interleaved Frame, Channel: ${hex(number, 2)}, ${length} bytes`);
  r.showAll(f.magic, f.channel, f.length);
  const payload = r.take(Math.min(length, r.remaining));
  payload.stream = undefined;
  const channel = channels.peek(p.flow)?.get(number);
  const isTaken =
    channel?.protocol === 'rtp' ? p.call('rtp', payload, channel.setup) : channel && p.call('rtcp', payload);
  if (!isTaken) payload.show(f.data, payload.available);
  r.close();
  return true;
}

/** Real Time Streaming Protocol, RFC 2326. */
export const rtsp = protocol({
  name: 'rtsp',
  title: 'Real Time Streaming Protocol',
  fields: f,
  preferences: prefs,
  ownRoot: true,
  joins: { 'tcp.port': PORTS },
  tables: ['media_type'],
  calls: ['rtp', 'rtcp'],
  setsUp: ['rtp', 'rtcp'],
  dissect(r, p) {
    while (r.available > 0) {
      const isWhole = r.u8At() === FRAME_MAGIC ? showInterleaved(r, p) : showMessage(r, p);
      if (!isWhole) return;
    }
  },
});
