import {
  bytes,
  event,
  expert,
  type Field,
  type FieldTable,
  fields,
  flag,
  frameNumber,
  none,
  string,
  u8,
  u16,
  u24,
  u32,
  u64,
} from '@dorsal/epan';
import type { StreamData } from '../../transport/ports.ts';
import { STATIC_NAMES } from './hpack.ts';

export const Flag = { endStream: 0x01, ack: 0x01, endHeaders: 0x04, padded: 0x08, priority: 0x20 } as const;
export const STREAM_ID = 0x7fffffff;

export const FRAME_TYPES: Readonly<Record<number, string>> = {
  0: 'DATA',
  1: 'HEADERS',
  2: 'PRIORITY',
  3: 'RST_STREAM',
  4: 'SETTINGS',
  5: 'PUSH_PROMISE',
  6: 'PING',
  7: 'GOAWAY',
  8: 'WINDOW_UPDATE',
  9: 'CONTINUATION',
  10: 'ALTSVC',
  11: 'BLOCKED',
  12: 'ORIGIN',
  16: 'PRIORITY_UPDATE',
};
export const SETTINGS: Readonly<Record<number, string>> = {
  1: 'Header table size',
  2: 'Enable PUSH',
  3: 'Max concurrent streams',
  4: 'Initial Windows size',
  5: 'Max frame size',
  6: 'Max header list size',
  8: 'Extended CONNECT',
};
const ERRORS = `NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED
  FRAME_SIZE_ERROR REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM INADEQUATE_SECURITY
  HTTP_1_1_REQUIRED`.split(/\s+/);

/** A frame's decompressed headers, or a whole DATA frame. */
export interface SubstreamData extends StreamData {
  readonly substream: number;
}

const generated = true;
const reserved = (): Field<number> => u32('Reserved', { base: 'hex', mask: 0x80000000 });

export const f = fields('http2', {
  stream: none('Stream'),
  magic: string('Magic'),
  length: u24('Length'),
  type: u8('Type', { labels: FRAME_TYPES }),
  r: reserved(),
  streamid: u32('Stream Identifier', { mask: STREAM_ID }),
  unknown: bytes('Unknown'),
  padding: u8('Pad Length', { base: 'hex' }),
  pad_length: u16('Pad Length', { generated }),
  exclusive: flag('Exclusive', 0x80000000),
  stream_dependency: u32('Stream Dependency', { mask: STREAM_ID }),
  'data.data': bytes('Data'),
  'data.segment': bytes('DATA segment'),
  'data.padding': bytes('Padding'),
  headers: bytes('Header Block Fragment'),
  'headers.weight': u8('Weight'),
  'headers.weight_real': u16('Weight real', { generated }),
  'headers.padding': bytes('Padding'),
  'rst_stream.error': u32('Error', { labels: ERRORS }),
  'push_promise.r': reserved(),
  'push_promise.promised_stream_id': u32('Promised-Stream-ID', { mask: STREAM_ID }),
  'push_promise.header': bytes('Header Block Fragment'),
  'push_promise.padding': bytes('Padding'),
  ping: bytes('Ping', { size: 8 }),
  pong: bytes('Pong', { size: 8 }),
  'goway.r': reserved(),
  'goaway.last_stream_id': u32('Last-Stream-ID', { mask: STREAM_ID }),
  'goaway.error': u32('Error', { labels: ERRORS }),
  'goaway.addata': bytes('Additional Debug Data'),
  'window_update.r': reserved(),
  'window_update.window_size_increment': u32('Window Size Increment', { mask: STREAM_ID }),
  'continuation.header': string('Continuation Header'),
  'continuation.padding': bytes('Padding'),
  'altsvc.origin.len': u16('Origin Length'),
  'altsvc.origin': string('Origin'),
  'altsvc.field_value': string('Field/Value'),
  origin: none('Origin'),
  'origin.origin_len': u16('Origin Length'),
  'origin.origin': string('Origin'),
  priority_update_stream_id: u32('Priority Update Stream ID'),
  priority_update_field_value: string('Priority Update Field Value'),
  'body.reassembled.in': frameNumber('Reassembled body in frame'),
  body_decompression_failed: expert('warning', 'undecoded', 'Body decompression failed'),
  reassembly_error: expert('warning', 'undecoded', 'Reassembly failed'),
  stream_data: event<SubstreamData>('Headers or data of a stream'),
});

declare module '@dorsal/epan' {
  interface Events {
    'http2.stream_data': typeof f.stream_data;
  }
}

export const settingFields = fields('http2', {
  settings: none('Settings'),
  'settings.id': u16('Settings Identifier', { labels: SETTINGS }),
  'settings.header_table_size': u32('Header table size'),
  'settings.enable_push': u32('Enable PUSH'),
  'settings.max_concurrent_streams': u32('Max concurrent streams'),
  'settings.initial_window_size': u32('Initial Windows Size'),
  'settings.max_frame_size': u32('Max frame size'),
  'settings.max_header_list_size': u32('Max header list size'),
  'settings.extended_connect': u32('Extended CONNECT'),
  'settings.unknown': u32('Unknown Settings'),
});

export const headerFields = fields('http2', {
  header: none('Header'),
  'header.length': u32('Header Length', { generated }),
  'header.count': u32('Header Count', { generated }),
  'header.name.length': u32('Name Length'),
  'header.name': string('Name'),
  'header.value.length': u32('Value Length'),
  'header.value': string('Value'),
  'header.unescaped': string('Unescaped', { generated }),
  'header.repr': string('Representation'),
  'header.index': u32('Index'),
  header_table_size_update: none('Header table size update'),
  'header_table_size_update.header_table_size': u32('Header table size'),
  'request.full_uri': string('Full request URI', { generated }),
  header_size_exceeded: expert('error', 'undecoded', 'Decompression stopped.'),
});

const NUMERIC_HEADERS: Readonly<Record<string, (title: string) => Field>> = {
  ':status': u16,
  age: u64,
  'content-length': u64,
  'max-forwards': u64,
};

/** A field for each header that HPACK knows by name, titled by that name. */
export const namedHeaderFields: FieldTable = fields(
  'http2.headers',
  Object.fromEntries(
    [...STATIC_NAMES]
      .filter((name) => name !== 'host' && name !== 'transfer-encoding')
      .map((name) => [name.replace(':', '').replaceAll('-', '_'), (NUMERIC_HEADERS[name] ?? string)(name)]),
  ),
);

export const fragmentFields = fields('http2.body', {
  list: none('Body fragments', { name: 'http2.body.fragments' }),
  piece: frameNumber('Body fragment', { name: 'http2.body.fragment' }),
  count: u32('Body fragment count', { name: 'http2.body.fragment.count' }),
  length: u32('Reassembled body length', { name: 'http2.body.reassembled.length' }),
  data: bytes('Reassembled body data', { name: 'http2.body.reassembled.data' }),
});

const FLAG_BITS = {
  priority: ['Priority', Flag.priority],
  padded: ['Padded', Flag.padded],
  eh: ['End Headers', Flag.endHeaders],
  end_stream: ['End Stream', Flag.endStream],
  'ack.settings': ['ACK', Flag.ack],
  'ack.ping': ['ACK', Flag.ack],
} as const;

function flagsByte(unusedKey: string, mask: number, ...keys: (keyof typeof FLAG_BITS)[]): Field<number> {
  const used = keys.map((key) => [key, flag(FLAG_BITS[key][0], FLAG_BITS[key][1])]);
  const bits = { [unusedKey]: u8('Unused', { base: 'hex', mask }), ...Object.fromEntries(used) };
  return u8('Flags', { name: 'http2.flags', base: 'hex', summary: 'set', bits });
}

export const flagFields = fields('http2.flags', {
  none: flagsByte('unused', 0xff),
  data: flagsByte('unused_data', 0xf6, 'padded', 'end_stream'),
  headers: flagsByte('unused_headers', 0xd2, 'priority', 'padded', 'eh', 'end_stream'),
  settings: flagsByte('unused_settings', 0xfe, 'ack.settings'),
  pushPromise: flagsByte('unused_push_promise', 0xf3, 'padded', 'eh'),
  ping: flagsByte('unused_ping', 0xfe, 'ack.ping'),
  continuation: flagsByte('unused_continuation', 0xfb, 'padded', 'eh'),
});
