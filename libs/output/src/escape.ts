/** Text from packets stays text in every format. */
import { hexDigits } from '@dorsal/epan';

const XML: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#x27;' };
const NAMED: Readonly<Record<string, string>> = { '\b': '\\b', '\f': '\\f', '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const JSON_NAMED: Readonly<Record<string, string>> = { ...NAMED, '"': '\\"', '\\': '\\\\', '</': '<\\/' };

/** Most text needs no escape, and a test is much cheaper than a replacement. */
function escaper(pattern: string, replace: (text: string) => string): (text: string) => string {
  const any = new RegExp(pattern);
  const every = new RegExp(pattern, 'g');
  return (text) => (any.test(text) ? text.replace(every, replace) : text);
}

export const escapeXml: (text: string) => string = escaper(
  String.raw`[&<>"'\0-\x08\x0b\x0c\x0e-\x1f\x7f\ufffe\uffff]`,
  (character) => XML[character] ?? `\\x${hexDigits(character.charCodeAt(0))}`,
);

export const escapeJson: (text: string) => string = escaper(
  String.raw`["\\\0-\x1f]|</`,
  (text) => JSON_NAMED[text] ?? `\\u${hexDigits(text.charCodeAt(0), 4)}`,
);

/** For `-T fields`: what would break a line or a column, and the escape that would drive a terminal. */
export const escapeField: (text: string) => string = escaper(
  String.raw`[\x08\f\n\r\t\x1b]`,
  (character) => NAMED[character] ?? '\\033',
);

/** The last line of defence for a column or a label, should a dissector have left a control character in. */
export const escapeControls: (text: string) => string = escaper(
  String.raw`[\0-\x08\x0a-\x1f\x7f-\x9f]`,
  (character) => NAMED[character] ?? `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`,
);
