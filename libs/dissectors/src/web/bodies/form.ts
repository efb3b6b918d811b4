import { type Field, fields, printable, protocol, type Reader, stringz } from '@dorsal/epan';
import { announceMediaType } from '../../shared/media/media-type.ts';
import { percentDecoded } from '../percent.ts';

const EQUALS = 0x3d;
const AMPERSAND = 0x26;

const f = fields('urlencoded-form', {
  key: stringz('Key'),
  value: stringz('Value'),
});

/** Reads up to a delimiter or the end, and moves past both. */
function readPart(r: Reader, field: Field<string>, delimiter: number): string | undefined {
  const found = r.indexOf(delimiter);
  const length = found < 0 ? r.available : found - r.pos;
  const text = percentDecoded(r.textAt(Math.min(r.pos, r.captured), length, 'latin1').replaceAll('+', ' '));
  if (text !== undefined) r.add(field, text, r.pos, length);
  r.skip(length + 1);
  return text;
}

/** Returns whether the item was well formed. */
function showItem(r: Reader): boolean {
  r.group('Form item');
  const key = readPart(r, f.key, EQUALS);
  if (key !== undefined) r.parent?.append(`: "${printable(key)}"`);
  const value = key === undefined ? undefined : readPart(r, f.value, AMPERSAND);
  if (value !== undefined) r.parent?.append(` = "${printable(value)}"`);
  r.close();
  return value !== undefined;
}

/** The fields of an HTML form, as the WHATWG URL standard encodes them. */
export const urlencodedForm = protocol({
  name: 'urlencoded-form',
  title: 'HTML Form URL Encoded',
  short: 'URL Encoded Form Data',
  fields: f,
  joins: { media_type: ['application/x-www-form-urlencoded'] },
  dissect(r, p, media) {
    announceMediaType(p, media);
    let isWellFormed = true;
    while (isWellFormed && r.available > 0) isWellFormed = showItem(r);
  },
});
