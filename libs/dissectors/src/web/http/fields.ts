import {
  bool,
  bytes,
  event,
  expert,
  fields,
  frameNumber,
  interest,
  pref,
  preferences,
  relativeTime,
  string,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { tlsPorts } from '../../security/tls/ports.ts';
import type { TransferredFile } from '../../shared/transferred-file.ts';
import type { StreamData } from '../../transport/ports.ts';

const generated = true;
const hidden = true;

export const startLineFields = fields('http', {
  'request.method': string('Request Method'),
  'request.uri': string('Request URI'),
  'request.uri.path': string('Request URI Path'),
  'request.uri.query': string('Request URI Query'),
  'request.uri.query.parameter': string('Request URI Query Parameter'),
  'request.version': string('Request Version'),
  'response.version': string('Response Version'),
  'response.code': u16('Status Code'),
  'response.code.desc': string('Status Code Description', { generated }),
  'response.phrase': string('Response Phrase'),
  chat: expert('chat', 'sequence', 'Formatted text'),
});

/** Each title is the header's name, unless `headers.ts` says otherwise. */
export const headerFields = fields('http', {
  authorization: string('Authorization'),
  proxy_authenticate: string('Proxy-Authenticate'),
  proxy_authorization: string('Proxy-Authorization'),
  www_authenticate: string('WWW-Authenticate'),
  content_type: string('Content-Type'),
  content_length_header: string('Content-Length'),
  content_encoding: string('Content-Encoding'),
  transfer_encoding: string('Transfer-Encoding'),
  upgrade: string('Upgrade'),
  user_agent: string('User-Agent'),
  host: string('Host'),
  connection: string('Connection'),
  cookie: string('Cookie'),
  accept: string('Accept'),
  referer: string('Referer'),
  accept_language: string('Accept-Language'),
  accept_encoding: string('Accept Encoding'),
  date: string('Date'),
  cache_control: string('Cache-Control'),
  server: string('Server'),
  location: string('Location'),
  sec_websocket_accept: string('Sec-WebSocket-Accept'),
  sec_websocket_extensions: string('Sec-WebSocket-Extensions'),
  sec_websocket_key: string('Sec-WebSocket-Key'),
  sec_websocket_protocol: string('Sec-WebSocket-Protocol'),
  sec_websocket_version: string('Sec-WebSocket-Version'),
  set_cookie: string('Set-Cookie'),
  last_modified: string('Last-Modified'),
  x_forwarded_for: string('X-Forwarded-For'),
  http2_settings: string('HTTP2-Settings'),
});

export const headerDetailFields = fields('http', {
  'request.line': string('Request line'),
  'response.line': string('Response line'),
  unknown_header: string('Unknown header'),
  content_length: u64('Content length', { generated }),
  cookie_pair: string('Cookie pair'),
  authbasic: string('Credentials'),
  bad_header_name: expert('warning', 'protocol', 'Illegal characters found in header name'),
  te_unknown: expert('warning', 'undecoded', 'Unknown transfer coding name in Transfer-Encoding header'),
  te_and_length: expert(
    'warning',
    'malformed',
    'The Content-Length and Transfer-Encoding header must not be set together',
  ),
});

export const exchangeFields = fields('http', {
  request: bool('Request', { hidden }),
  response: bool('Response', { hidden }),
  notification: bool('Notification', { hidden }),
  request_number: u32('Request number', { generated }),
  response_number: u32('Response number', { generated }),
  'request.full_uri': string('Full request URI', { generated }),
  'response_for.uri': string('Request URI', { generated }),
  request_in: frameNumber('Request in frame'),
  response_in: frameNumber('Response in frame'),
  next_request_in: frameNumber('Next request in frame'),
  next_response_in: frameNumber('Next response in frame'),
  prev_request_in: frameNumber('Prev request in frame'),
  prev_response_in: frameNumber('Prev response in frame'),
  time: relativeTime('Time since request', { generated }),
  object: event<TransferredFile>('Body of a message'),
});

export const bodyFields = fields('http', {
  chunk_size: u32('Chunk size', { unit: [' octet', ' octets'] }),
  chunk_data: bytes('Chunk data'),
  chunk_boundary: bytes('Chunk boundary'),
  chunked_trailer_part: string('trailer-part'),
  file_data: string('File Data'),
  decompression_failed: expert('warning', 'undecoded', 'Decompression failed'),
  decompression_disabled: expert('chat', 'undecoded', 'Decompression disabled'),
  body_too_long: expert('warning', 'undecoded', 'The body is too long to be dissected'),
  stream_data: event<StreamData>('Head or decoded body of a message'),
});

export const streamFields = fields('http', {
  stray_text: event<undefined>('Text that is no part of a known message'),
  proxy_connect_host: string('Proxy-Connect-Hostname', { generated }),
  proxy_connect_port: u16('Proxy-Connect-Port', { generated }),
  leading_crlf: expert('error', 'malformed', 'Leading CRLF previous message in the stream may have extra CRLF'),
  tls_port: expert(
    'warning',
    'security',
    'Unencrypted HTTP protocol detected over encrypted port, could indicate a dangerous misconfiguration.',
  ),
});

declare module '@dorsal/epan' {
  interface Events {
    'http.object': typeof exchangeFields.object;
    'http.stream_data': typeof bodyFields.stream_data;
    'http.stray_text': typeof streamFields.stray_text;
  }
}

export const allFields = [startLineFields, headerFields, headerDetailFields, exchangeFields, bodyFields, streamFields];

export const anyStartLineField = interest(startLineFields);
export const anyHeaderField = interest(headerFields, headerDetailFields);
export const anyExchangeField = interest(exchangeFields);
export const anyBodyField = interest(bodyFields, exchangeFields.object);

export const prefs = preferences('http', {
  desegment_headers: pref.toggle('Reassemble headers that span segments', true),
  desegment_body: pref.toggle('Reassemble bodies that span segments', true),
  dechunk_body: pref.toggle('Join the chunks of a body', true),
  decompress_body: pref.toggle('Decompress bodies', true),
  'tls.port': tlsPorts('HTTP', 443, 'http-over-tls'),
});
