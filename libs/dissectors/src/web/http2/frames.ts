/** The payload of each type of frame: RFC 9113 section 6, RFC 7838, RFC 8336 and RFC 9218. */
import { type Field, MALFORMED, type Reader } from '@dorsal/epan';
import type { Frame } from './connection.ts';
import { showBodyBeforeTrailers, showData } from './data.ts';
import { Flag, f, flagFields, SETTINGS, settingFields as s } from './fields.ts';
import { showHeaderBlock } from './headers.ts';

export interface FrameType {
  /** Those who follow its stream get its decoded headers rather than the frame. */
  readonly hasHeaders?: boolean;
  readonly flags?: Field<number>;
  /** `r` is a window on the whole frame, at its payload. */
  show(r: Reader, frame: Frame): void;
}

const SETTING_VALUES: Readonly<Record<number, Field<number>>> = {
  1: s['settings.header_table_size'],
  2: s['settings.enable_push'],
  3: s['settings.max_concurrent_streams'],
  4: s['settings.initial_window_size'],
  5: s['settings.max_frame_size'],
  6: s['settings.max_header_list_size'],
  8: s['settings.extended_connect'],
};

export function showSettings(r: Reader): void {
  while (r.remaining > 0) {
    r.open(s.settings);
    const id = r.read(s['settings.id']);
    const value = r.read(SETTING_VALUES[id] ?? s['settings.unknown']);
    r.close()?.append(` - ${SETTINGS[id] ?? `Unknown (${id})`} : ${value}`);
  }
}

/** Calls `show` with a window on what lies between the length of the padding and the padding. */
function padded(r: Reader, { flags }: Frame, padding: Field, show: (content: Reader) => void): void {
  const start = r.pos;
  const length = flags & Flag.padded ? r.read(f.padding) : 0;
  r.add(f.pad_length, length, start, r.pos - start);
  if (length > r.remaining) throw MALFORMED;
  show(r.take(r.remaining - length));
  if (length > 0) r.show(padding, length);
}

function showPriority(r: Reader): void {
  r.showBits(f.exclusive, f.stream_dependency);
  r.add(f['headers.weight_real'], r.read(f['headers.weight']) + 1, r.pos - 1, 1);
}

function showFragment(r: Reader, frame: Frame, field: Field): void {
  r.showAt(field, r.pos);
  showHeaderBlock(r.take(), frame);
}

function showDataFrame(r: Reader, frame: Frame): void {
  padded(r, frame, f['data.padding'], (data) => showData(data, frame));
  if (frame.flags & Flag.endStream) frame.connection.end(frame.p, frame.id, frame.p.direction);
}

function showHeaders(r: Reader, frame: Frame): void {
  const { p, connection, id, flags } = frame;
  connection.described[p.direction] = id;
  if (flags & Flag.endStream) showBodyBeforeTrailers(frame);
  padded(r, frame, f['headers.padding'], (content) => {
    if (flags & Flag.priority) showPriority(content);
    showFragment(content, frame, f.headers);
  });
  if (flags & Flag.endStream) connection.end(p, id, p.direction);
}

function showReset(r: Reader, { p, connection, id }: Frame): void {
  r.show(f['rst_stream.error']);
  connection.end(p, id, 0);
  connection.end(p, id, 1);
}

function showPromise(r: Reader, frame: Frame): void {
  const { p, connection } = frame;
  padded(r, frame, f['push_promise.padding'], (content) => {
    content.peek(f['push_promise.r']);
    const promised = content.read(f['push_promise.promised_stream_id']);
    connection.described[p.direction] = promised;
    showFragment(content, frame, f['push_promise.header']);
    connection.end(p, promised, 1 - p.direction);
  });
}

function showContinuation(r: Reader, frame: Frame): void {
  padded(r, frame, f['continuation.padding'], (content) => showFragment(content, frame, f['continuation.header']));
}

function showGoAway(r: Reader): void {
  r.showBits(f['goway.r'], f['goaway.last_stream_id']);
  r.show(f['goaway.error']);
  if (r.remaining > 0) r.show(f['goaway.addata']);
}

function showAlternative(r: Reader): void {
  r.show(f['altsvc.origin'], r.read(f['altsvc.origin.len']));
  if (r.remaining > 0) r.show(f['altsvc.field_value']);
}

function showOrigins(r: Reader): void {
  while (r.remaining > 0) {
    r.open(f.origin);
    r.show(f['origin.origin'], r.read(f['origin.origin_len']));
    r.close();
  }
}

export const UNKNOWN_FRAME: FrameType = { show: (r) => r.remaining > 0 && r.show(f.unknown) };

export const FRAMES: Readonly<Record<number, FrameType>> = {
  0: { flags: flagFields.data, show: showDataFrame },
  1: { flags: flagFields.headers, show: showHeaders, hasHeaders: true },
  2: { show: showPriority },
  3: { show: showReset },
  4: { flags: flagFields.settings, show: showSettings },
  5: { flags: flagFields.pushPromise, show: showPromise, hasHeaders: true },
  6: { flags: flagFields.ping, show: (r, { flags }) => r.show(flags & Flag.ack ? f.pong : f.ping) },
  7: { show: showGoAway },
  8: { show: (r) => r.showBits(f['window_update.r'], f['window_update.window_size_increment']) },
  9: { flags: flagFields.continuation, show: showContinuation, hasHeaders: true },
  10: { show: showAlternative },
  12: { show: showOrigins },
  16: { show: (r) => r.showAll(f.priority_update_stream_id, f.priority_update_field_value) },
};
