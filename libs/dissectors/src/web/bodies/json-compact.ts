/** JSON with one line for each value, after its key or index. */
import { type Field, fields, none, printable, type Reader } from '@dorsal/epan';
import { Char, isAtDocument, peek, skipChar, takeScalar, takeString } from './json-syntax.ts';

export const compactFields = fields('json', {
  array_compact: none('Array compact'),
  object_compact: none('Object compact'),
  member_compact: none('Member compact'),
  array_item_compact: none('Array item compact'),
});

function takeQuoted(r: Reader): string {
  return `"${printable(takeString(r))}"`;
}

function elementField(r: Reader): Field {
  if (peek(r) === Char.openObject) return compactFields.object_compact;
  return peek(r) === Char.openArray ? compactFields.array_compact : compactFields.array_item_compact;
}

function showEntry(r: Reader, isMember: boolean, index: number): void {
  skipChar(r, Char.comma);
  peek(r);
  r.open(isMember ? compactFields.member_compact : elementField(r));
  const name = isMember ? takeQuoted(r) : index;
  skipChar(r, Char.colon);
  const value = showValue(r);
  r.close()?.setLabel(`${name}: ${value}`);
}

/** Shows what is within a value, and returns the text that stands for it. */
function showValue(r: Reader): string {
  const next = peek(r);
  const isObject = next === Char.openObject;
  if (!isObject && next !== Char.openArray) return next === Char.quote ? takeQuoted(r) : takeScalar(r);
  r.skip(1);
  let entries = 0;
  while (!skipChar(r, isObject ? Char.closeObject : Char.closeArray)) showEntry(r, isObject, entries++);
  const inside = entries > 0 ? '...' : '';
  return isObject ? `{${inside}}` : `[${inside}]`;
}

/** The syntax of the first document has been checked. */
export function showCompact(r: Reader): void {
  const item = r.group('JSON compact form:');
  do {
    const text = showValue(r);
    item?.append(` ${text}`);
  } while (isAtDocument(r));
  r.close();
}
