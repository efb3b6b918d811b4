import {
  type Field,
  fields,
  interest,
  none,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  string,
} from '@dorsal/epan';
import { announceMediaType, type Media } from '../../shared/media/media-type.ts';
import { compactFields, showCompact } from './json-compact.ts';
import { Char, isAtDocument, peek, skipChar, takeScalar, takeString } from './json-syntax.ts';

const TITLE = 'JavaScript Object Notation';
const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const IN_ARRAY = '[]';
const TYPES = [
  'application/dds-web+json',
  'application/json',
  'application/json-patch+json',
  'application/json-rpc',
  'application/jsonrequest',
  'application/merge-patch+json',
  'application/problem+json',
  'application/vnd.oma.lwm2m+json',
  'application/x-ndjson',
];

const f = fields('json', {
  array: none('Array'),
  object: none('Object'),
  member: string('Member'),
  key: string('Key'),
  path: string('Path', { generated: true }),
  path_with_value: string('Path with value', { generated: true }),
  member_with_value: string('Member with value', { generated: true }),
  'value.string': string('String value'),
  'value.number': string('Number value'),
  'value.false': none('False value'),
  'value.null': none('Null value'),
  'value.true': none('True value'),
  'value.nan': none('NaN value'),
});
const anyField = interest(f, compactFields);

const prefs = preferences('json', { compact_form: pref.toggle('Also show a line for each value', false) });

const LITERALS: ReadonlyMap<string, Field<undefined>> = new Map([
  ['true', f['value.true']],
  ['false', f['value.false']],
  ['null', f['value.null']],
  ['NaN', f['value.nan']],
]);

function showScalar(r: Reader, path: string, key: string): void {
  const isString = peek(r) === Char.quote;
  const start = r.pos;
  const text = isString ? takeString(r) : takeScalar(r);
  const length = r.pos - start;
  r.add(f.path_with_value, `${path}:${text}`, start, length);
  r.add(f.member_with_value, `${key}:${text}`, start, length);
  const literal = isString ? undefined : LITERALS.get(text);
  if (literal) r.add(literal, undefined, start, length);
  else r.add(isString ? f['value.string'] : f['value.number'], text, start, length);
}

function showMember(r: Reader, parentPath: string): void {
  peek(r);
  const start = r.pos;
  const key = takeString(r);
  const keyLength = r.pos - start;
  const path = `${parentPath}/${key}`;
  r.enter(r.add(f.member, key, start, keyLength));
  skipChar(r, Char.colon);
  showValue(r, path, key);
  r.add(f.key, key, start, keyLength);
  r.add(f.path, path, start, r.pos - start);
  r.close()?.setLength(r.pos - start);
}

function showElement(r: Reader, parentPath: string): void {
  showValue(r, `${parentPath}/${IN_ARRAY}`, IN_ARRAY);
}

function showList(r: Reader, field: Field, close: number, path: string, show: typeof showMember): void {
  r.open(field);
  r.skip(1);
  while (!skipChar(r, close)) {
    skipChar(r, Char.comma);
    show(r, path);
  }
  r.close();
}

/** The syntax has been checked. */
function showValue(r: Reader, path: string, key: string): void {
  const next = peek(r);
  if (next === Char.openObject) showList(r, f.object, Char.closeObject, path, showMember);
  else if (next === Char.openArray) showList(r, f.array, Char.closeArray, path, showElement);
  else showScalar(r, path, key);
}

declare module '@dorsal/epan' {
  interface CallData {
    json: Media | undefined;
  }
}

function dissect(r: Reader, p: Packet, media: Media | undefined): void {
  if (!p.column?.text.endsWith('JSON')) {
    p.column?.add('/', 'JSON');
    p.info?.add(', ', TITLE);
  }
  if (r.startsWith(BYTE_ORDER_MARK)) r.skip(BYTE_ORDER_MARK.length);
  if (!isAtDocument(r)) {
    p.root?.setLength(0).append(media?.type ? `: ${printable(media.type)}` : '');
    p.call('data-text-lines', r.seek(0), media);
    return;
  }
  announceMediaType(p, media);
  if (!p.wantsAny(anyField)) return;
  if (p.preference(prefs.compact_form)) showCompact(r.windowAt(r.pos));
  do showValue(r, '', '');
  while (isAtDocument(r));
  p.root?.setLength(r.pos);
}

/** JavaScript Object Notation, RFC 8259. */
export const json = protocol({
  name: 'json',
  title: TITLE,
  fields: [f, compactFields],
  preferences: prefs,
  joins: { media_type: TYPES, 'tcp.port': [], 'udp.port': [] },
  heuristics: {
    'db-lsp': { name: 'json_db_lsp', test: isAtDocument },
    udp: { name: 'json_udp', priority: 100, test: isAtDocument, disabled: true },
  },
  calls: ['data-text-lines'],
  dissect,
});
