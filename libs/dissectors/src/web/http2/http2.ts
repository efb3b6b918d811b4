import { eachMessage, type Framing, type Packet, protocol, type Reader, variant } from '@dorsal/epan';
import { connections } from './connection.ts';
import { STREAMING } from './data.ts';
import {
  FRAME_TYPES,
  f,
  flagFields,
  fragmentFields,
  headerFields,
  namedHeaderFields,
  STREAM_ID,
  settingFields,
} from './fields.ts';
import { emitStreamData } from './follow.ts';
import { FRAMES, showSettings, UNKNOWN_FRAME } from './frames.ts';

const PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n';
const HEADER = 9;

const FRAMING: Framing = {
  header: HEADER,
  length: (r) => (r.startsWith(PREFACE.slice(0, HEADER)) ? PREFACE.length : HEADER + r.u24At(0)),
};

function showFrame(r: Reader, p: Packet): void {
  const length = r.read(f.length);
  const type = r.read(f.type);
  const { flags: flagsField = flagFields.none, show, hasHeaders } = FRAMES[type] ?? UNKNOWN_FRAME;
  const flags = r.read(flagsField);
  const id = r.showBits(f.r, f.streamid) & STREAM_ID;
  const name = FRAME_TYPES[type] ?? `Unknown type (${type})`;
  p.info?.add(', ', `${name}[${id}]`);
  r.parent?.append(`: ${name}, Stream ID: ${id}, Length ${length}`);
  const frame = { p, connection: connections.of(p), id, flags };
  if (!hasHeaders) emitStreamData(r, frame);
  show(r, frame);
}

function showMessage(r: Reader, p: Packet): void {
  p.openRoot(r, r.captured);
  const item = r.open(f.stream, r.captured);
  if (r.startsWith(PREFACE)) {
    p.info?.add(', ', 'Magic');
    item?.append(': Magic');
    r.show(f.magic);
  } else {
    showFrame(r, p);
  }
  p.info?.fence();
}

/** HTTP/2, RFC 9113. */
export const http2 = protocol({
  name: 'http2',
  title: 'HyperText Transfer Protocol 2',
  column: 'HTTP2',
  fields: [f, flagFields, settingFields, headerFields, namedHeaderFields, fragmentFields],
  ownRoot: true,
  joins: { 'http.upgrade': ['h2', 'h2c'], 'tls.alpn': ['h2', 'h2-*', 'grpc-exp'], 'tls.port': [], 'tcp.port': [] },
  heuristics: { tls: { name: 'http2_tls', priority: -10, test: (r) => r.startsWith(PREFACE), sticky: true } },
  calls: ['media'],
  tables: ['media_type', STREAMING],
  needs: ['grpc'],
  dissect: (r, p) => eachMessage(r, p, FRAMING, showMessage),
});

/** The settings in the header with which HTTP/1 offers an upgrade. */
export const http2Settings = variant(http2, { name: 'http2-settings', unlisted: true, dissect: showSettings });
