/** Compact JSON, written piece by piece, so that a large answer is never whole in memory. */
import { secondsText, Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { isOrdinary, writeSeconds } from './values.ts';

/**
 * Bytes become base64, a time its seconds, and any iterable a list. A member that is undefined is left out. A function
 * writes a value by itself, when its turn comes.
 */
export type JsonValue =
  | string
  | number
  | bigint
  | boolean
  | null
  | Time
  | Uint8Array
  | Iterable<JsonValue>
  | JsonObject
  | ((out: Output) => void);

export interface JsonObject {
  readonly [member: string]: JsonValue | undefined;
}

const [QUOTE, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('",:[]{}');
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is escaped
const NEEDS_ESCAPE = /["\\\0-\x1f\ud800-\udfff]/;
/** A multiple of three, so that no piece but the last is padded. */
const BASE64_PIECE = 3 << 14;

export function writeJsonText(out: Output, text: string): void {
  if (NEEDS_ESCAPE.test(text)) {
    out.text(JSON.stringify(text));
    return;
  }
  out.byte(QUOTE);
  out.text(text);
  out.byte(QUOTE);
}

/** One base64 string of all the parts. Each need be valid only until the next is asked for. */
export function base64Of(parts: Iterable<Uint8Array>): (out: Output) => void {
  return (out) => {
    let rest = Buffer.alloc(0);
    out.byte(QUOTE);
    for (const part of parts) {
      const bytes =
        rest.length > 0 ? Buffer.concat([rest, part]) : Buffer.from(part.buffer, part.byteOffset, part.length);
      const end = bytes.length - (bytes.length % 3);
      for (let at = 0; at < end; at += BASE64_PIECE)
        out.text(bytes.toString('base64', at, Math.min(end, at + BASE64_PIECE)));
      rest = Buffer.from(bytes.subarray(end));
    }
    out.text(rest.toString('base64'));
    out.byte(QUOTE);
  };
}

/** A number with a fixed count of decimals, which some clients need in order to take it as a fraction. */
export function decimals(value: number, digits: number): JsonValue {
  return Number.isFinite(value) ? (out) => out.text(value.toFixed(digits)) : null;
}

function writeList(out: Output, list: Iterable<JsonValue>): void {
  let isFirst = true;
  out.byte(OPEN_LIST);
  for (const member of list) {
    if (!isFirst) out.byte(COMMA);
    isFirst = false;
    writeCompactJson(out, member);
  }
  out.byte(CLOSE_LIST);
}

/** An object without its braces. */
export function writeMembers(out: Output, object: JsonObject): void {
  let isFirst = true;
  for (const name in object) {
    const member = object[name];
    if (member === undefined) continue;
    if (!isFirst) out.byte(COMMA);
    isFirst = false;
    writeJsonText(out, name);
    out.byte(COLON);
    writeCompactJson(out, member);
  }
}

function writeObject(out: Output, object: JsonObject): void {
  out.byte(OPEN_OBJECT);
  writeMembers(out, object);
  out.byte(CLOSE_OBJECT);
}

function writeTime(out: Output, time: Time): void {
  if (isOrdinary(time)) writeSeconds(out, time);
  else out.text(secondsText(time));
}

export function writeCompactJson(out: Output, value: JsonValue): void {
  if (typeof value === 'string') writeJsonText(out, value);
  else if (typeof value === 'number' && Number.isFinite(value)) out.integer(value);
  else if (typeof value === 'function') value(out);
  else if (typeof value === 'number' || value === null) out.text('null');
  else if (typeof value !== 'object') out.text(`${value}`);
  else if (value instanceof Time) writeTime(out, value);
  else if (value instanceof Uint8Array) base64Of([value])(out);
  else if (Symbol.iterator in value) writeList(out, value as Iterable<JsonValue>);
  else writeObject(out, value);
}
