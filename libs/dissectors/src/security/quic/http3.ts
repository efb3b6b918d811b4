import {
  bytes,
  expert,
  type Field,
  fields,
  hex,
  none,
  type Packet,
  protocol,
  type Reader,
  string,
  u64,
} from '@dorsal/epan';
import { APPLICATIONS, type StreamContext } from './streams.ts';
import { bigVarintAt, codeField, readVarint, varintAt, varintSize } from './wire.ts';

const StreamType = { control: 0, push: 1, encoder: 2, decoder: 3 } as const;
const STREAM_TYPES = ['Control Stream', 'Push Stream', 'QPACK Encoder Stream', 'QPACK Decoder Stream'];
const UNIDIRECTIONAL = 2;

const FrameType = { settings: 4, requestPriority: 0xf0700, pushPriority: 0xf0701 } as const;
const FRAME_TYPES: Readonly<Record<number, string>> = {
  ...[
    'DATA',
    'HEADERS',
    'Reserved',
    'CANCEL_PUSH',
    'SETTINGS',
    'PUSH_PROMISE',
    'Reserved',
    'GOAWAY',
    'Reserved',
    'Reserved',
  ],
  13: 'MAX_PUSH_ID',
  14: 'Reserved',
  [FrameType.requestPriority]: 'PRIORITY_UPDATE',
  [FrameType.pushPriority]: 'PRIORITY_UPDATE',
};

const SETTING_NAMES: Readonly<Record<number, string>> = {
  1: 'Max Table Capacity',
  6: 'Max Field Section Size',
  7: 'Blocked Streams',
};

const f = fields('http3', {
  stream_type: codeField('Stream Type', STREAM_TYPES),
  push_id: u64('Push ID'),
  frame_type: codeField('Type', FRAME_TYPES),
  frame_length: u64('Length'),
  frame_payload: bytes('Frame Payload'),
  settings: none('Settings'),
  'settings.id': codeField('Settings Identifier', SETTING_NAMES),
  'settings.value': u64('Settings Value'),
  'settings.qpack.max_table_capacity': u64('Max Table Capacity'),
  'settings.max_field_section_size': u64('Max header list size'),
  'settings.qpack.blocked_streams': u64('Blocked Streams'),
  'settings.extended_connect': u64('Extended CONNECT'),
  priority_update_element_id: u64('Priority Update Element ID'),
  priority_update_field_value: string('Priority Update Field Value'),
  unknown_stream_type: expert('warning', 'undecoded', 'An unknown stream type was encountered'),
});

const SETTINGS: Readonly<Record<number, Field<bigint>>> = {
  1: f['settings.qpack.max_table_capacity'],
  6: f['settings.max_field_section_size'],
  7: f['settings.qpack.blocked_streams'],
  8: f['settings.extended_connect'],
};

/** Codes of the form 0x1f * N + 0x21 are sent to be ignored. */
const isReserved = (code: bigint): boolean => code >= 0x21n && (code - 0x21n) % 0x1fn === 0n;

function showSetting(r: Reader): void {
  const item = r.open(f.settings);
  const code = bigVarintAt(r);
  const id = readVarint(r, f['settings.id']);
  if (isReserved(code)) r.last?.setLabel(`Type: GREASE (${hex(code)})`);
  item?.append(` - ${isReserved(code) ? 'GREASE' : (SETTING_NAMES[id] ?? 'Unknown')}`);
  const start = r.pos;
  const value = bigVarintAt(r);
  readVarint(r, f['settings.value']);
  if (SETTINGS[id]) {
    readVarint(r.seek(start), SETTINGS[id]);
    item?.append(`: ${value}`);
  }
  r.close();
}

function showFrame(r: Reader, p: Packet): void {
  const code = bigVarintAt(r);
  const type = readVarint(r, f.frame_type);
  if (isReserved(code)) r.last?.setLabel(`Type: Reserved (${hex(code)})`);
  else p.info?.add(', ', FRAME_TYPES[type] ?? 'Unknown');
  const payload = r.take(readVarint(r, f.frame_length));
  if (payload.length === 0) return;
  payload.showAt(f.frame_payload, 0, payload.length);
  if (type === FrameType.settings) {
    while (payload.remaining > 0) showSetting(payload);
  } else if (type === FrameType.requestPriority || type === FrameType.pushPriority) {
    readVarint(payload, f.priority_update_element_id);
    payload.show(f.priority_update_field_value);
  }
}

/** Where the integer at `offset` ends; past the end of `r` if it is not all there. */
function varintEnd(r: Reader, offset: number): number {
  return offset < r.length ? offset + varintSize(r, offset) : Infinity;
}

/** Asks for the rest of the frame at `pos`, if it is not whole. */
function waitsForFrame(r: Reader): boolean {
  const lengthAt = varintEnd(r, r.pos);
  const payloadAt = varintEnd(r, lengthAt);
  if (payloadAt > r.length) return r.waitFor();
  const missing = payloadAt + varintAt(r, lengthAt) - r.length;
  return missing > 0 && r.waitFor(missing);
}

function waitsForType(r: Reader): boolean {
  const end = varintEnd(r, 0);
  return (end > r.length || (varintAt(r, 0) === StreamType.push && varintEnd(r, end) > r.length)) && r.waitFor();
}

function showStreamType(r: Reader, id: number): number {
  const code = bigVarintAt(r);
  const type = readVarint(r, f.stream_type);
  if (isReserved(code)) r.last?.setLabel(`Stream Type: Reserved (${hex(code)})`);
  else if (type > StreamType.decoder)
    r.expertNote(f.unknown_stream_type, `Unknown stream type ${hex(code)} on Stream ID ${hex(id)}`);
  if (type === StreamType.push) readVarint(r, f.push_id);
  return type;
}

declare module '@dorsal/epan' {
  interface CallData {
    http3: StreamContext;
  }
}

/** HTTP/3, RFC 9114: streams and frames. Header blocks stay as QPACK made them. */
export const http3 = protocol({
  name: 'http3',
  title: 'Hypertext Transfer Protocol Version 3',
  ownRoot: true,
  fields: f,
  joins: { [APPLICATIONS]: ['h3'] },
  dissect(r, p, { id, stream }) {
    // Early data comes before the application is agreed on, and a stream's type with it.
    if (id & UNIDIRECTIONAL) stream.type ??= stream.earlyFirstByte;
    const startsStream = (id & UNIDIRECTIONAL) !== 0 && stream.type === undefined;
    const hasFrames = (): boolean => stream.type === undefined || stream.type <= StreamType.push;
    if (startsStream ? waitsForType(r) : hasFrames() && waitsForFrame(r)) return;
    p.column?.set('HTTP3');
    p.openRoot(r, r.captured);
    if (startsStream) stream.type = showStreamType(r, id);
    while (hasFrames() && r.remaining > 0 && !waitsForFrame(r)) showFrame(r, p);
  },
});
