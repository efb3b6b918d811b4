/** The types that hold no others. */
import {
  absoluteTime,
  bool,
  briefBytes,
  bytes,
  type Encoding,
  type FieldMaker,
  i32,
  i64,
  type Labels,
  none,
  oid,
  oidText,
  type Reader,
  string,
  Time,
  u32,
  u64,
  untilNul,
} from '@dorsal/epan';
import { berFields, type Element, takeElement, Universal } from './ber.ts';
import { oidLabel } from './oids.ts';
import { after, type Decoded, type FieldFactory, styled, type Type } from './type.ts';

/** A type whose field's value is `shown`, or else the value itself. */
function primitive<T, Shown = T>(
  tag: number,
  maker: FieldMaker<Shown>,
  read: (body: Reader) => T,
  shown?: (value: T, body: Reader) => Shown,
): Type<T> {
  return {
    matches: (found) => found === tag,
    field: maker as FieldFactory,
    decode({ body }, field, { p }) {
      body.check(0, body.length);
      const value = read(body);
      if (field && p.wants(field)) body.add(field, shown ? shown(value, body) : value, 0, body.length);
      return value;
    },
  };
}

const contents = (body: Reader): Buffer => body.bytesAt(0, body.length);

function signedValue(body: Reader): number {
  const { length } = body;
  if (length === 0) return 0;
  return length <= 6 ? contents(body).readIntBE(0, length) : Number(BigInt.asIntN(64, lowWord(body)));
}

function lowWord(body: Reader): bigint {
  const size = Math.min(body.length, 8);
  return body.bigAt(body.length - size, size, false);
}

function unsignedValue(body: Reader): number {
  const size = Math.min(body.length, 4);
  return body.uintAt(body.length - size, size, false);
}

export const BOOLEAN: Type<boolean> = primitive(Universal.boolean, bool, (body) => body.u8At(0) !== 0);
export const NULL: Type<undefined> = primitive(Universal.null, none, () => undefined);
export const INTEGER: Type<number> = primitive(Universal.integer, i32, signedValue, (value, body) =>
  body.length > 4 ? unsignedValue(body) | 0 : value,
);
export const UNSIGNED: Type<number> = primitive(Universal.integer, u32, unsignedValue);
export const UNSIGNED_64: Type<bigint> = primitive(Universal.integer, u64, lowWord);
export const INTEGER_64: Type<bigint> = primitive(Universal.integer, i64, (body) =>
  BigInt.asIntN(Math.min(body.length, 8) * 8, lowWord(body)),
);
/** An INTEGER of any size, shown as its bytes. */
export const BIG_INTEGER: Type<Uint8Array> = styled(primitive<Uint8Array>(Universal.integer, bytes, contents), {
  format: (value: Uint8Array) => `0x${briefBytes(value)}`,
});

export function integer(labels: Labels): Type<number> {
  return styled(INTEGER, { labels });
}

export function enumerated(labels: Labels): Type<number> {
  return styled(primitive(Universal.enumerated, u32, unsignedValue), { labels });
}

const dotted = (body: Reader): string => oidText(contents(body));

/** The options of an `oid` field whose label gives the name. */
export const OID_FORMAT = { format: (value: Uint8Array): string => oidLabel(oidText(value)) };

/** Its value is the dotted form. */
export const OBJECT_IDENTIFIER: Type<string> = styled(
  primitive<string, Uint8Array>(Universal.oid, oid, dotted, (_, body) => contents(body)),
  OID_FORMAT,
);

/** An OBJECT IDENTIFIER whose field is a string. */
export const OID_STRING: Type<string> = styled(primitive(Universal.oid, string, dotted), { format: oidLabel });

/** BER lets a string come in pieces. */
function joinPieces({ body }: Element): Buffer {
  const pieces: Buffer[] = [];
  body.enter(undefined);
  while (body.remaining > 0) {
    const piece = takeElement(body);
    pieces.push(piece.isConstructed ? joinPieces(piece) : contents(piece.body));
  }
  body.close();
  return Buffer.concat(pieces);
}

/** Its value is a window on the bytes. */
export const OCTET_STRING: Type<Reader> = {
  matches: (tag) => tag === Universal.octetString,
  field: bytes,
  decode(element, field, { p }) {
    const body = element.isConstructed ? p.readerOf(joinPieces(element)) : element.body;
    if (field) body.showAt(field, 0, body.length);
    return body;
  },
};

/** An OCTET STRING or BIT STRING whose bytes `read` shows beneath it. */
export function containing(type: Type<Reader>, read: (r: Reader, decoded: Decoded) => void): Type<Reader> {
  return after(type, (inner, decoded) => {
    inner.enter(decoded.item);
    read(inner.windowAt(0), decoded);
    inner.close();
  });
}

function text(tag: number, encoding: Encoding = 'ascii'): Type<string> {
  return primitive(tag, string, (body) => untilNul(body.textAt(0, body.length, encoding)));
}

function utf32Text(body: Reader): string {
  let value = '';
  for (let at = 0; at + 4 <= body.length; at += 4) {
    const code = body.u32At(at, false);
    value += code > 0x10ffff ? '\ufffd' : String.fromCodePoint(code);
  }
  return untilNul(value);
}

/** An OCTET STRING that holds UTF-8. */
export const OCTET_TEXT: Type<string> = text(Universal.octetString, 'utf8');
export const UTF8_STRING: Type<string> = text(Universal.utf8String, 'utf8');
export const NUMERIC_STRING: Type<string> = text(Universal.numericString);
export const PRINTABLE_STRING: Type<string> = text(Universal.printableString);
export const TELETEX_STRING: Type<string> = text(Universal.teletexString, 'latin1');
export const IA5_STRING: Type<string> = text(Universal.ia5String);
export const VISIBLE_STRING: Type<string> = text(Universal.visibleString);
export const GENERAL_STRING: Type<string> = text(Universal.generalString);
export const BMP_STRING: Type<string> = text(Universal.bmpString, 'utf16be');
export const UNIVERSAL_STRING: Type<string> = primitive(Universal.universalString, string, utf32Text);

const UTC_PATTERN = /^(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(Z|[+-]\d{4})$/;
const GENERALIZED_PATTERN = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?(\d\d)?(?:[.,](\d+))?(?:Z|([+-]\d\d)(\d\d)?)?$/;
/** RFC 5280 reads two-digit years from here on as 19xx. */
const PIVOT_YEAR = 50;

function utcTimeText(body: Reader): string {
  const raw = body.textAt(0, body.length);
  const parts = UTC_PATTERN.exec(raw);
  if (!parts) {
    body.expertNote(berFields['error.invalid_format.utctime']);
    return raw;
  }
  const [, year, month, day, hour, minute, second, zone] = parts;
  const date = `${Number(year) < PIVOT_YEAR ? 20 : 19}${year}-${month}-${day}`;
  return `${date} ${hour}:${minute}${second ? `:${second}` : ''} (UTC${zone === 'Z' ? '' : zone})`;
}

function generalizedTime(body: Reader): Time {
  const parts = GENERALIZED_PATTERN.exec(body.textAt(0, body.length));
  if (!parts) {
    body.expertNote(berFields['error.invalid_format.generalized_time']);
    return new Time(0, 0);
  }
  const [year, month, day, hour, minute, second] = parts.slice(1, 7).map((part) => Number(part ?? 0));
  const [fraction = '', zoneHours = '+0', zoneMinutes = '0'] = parts.slice(7);
  const offset = Number(zoneHours) * 3600 + Number(zoneHours[0] + zoneMinutes) * 60;
  const seconds = Date.UTC(year, month - 1, day, hour, minute, second) / 1000 - offset;
  return new Time(seconds, Number(fraction.padEnd(9, '0').slice(0, 9)));
}

/** Its value is text: `2017-11-14 08:00:00 (UTC)`. */
export const UTC_TIME: Type<string> = primitive(Universal.utcTime, string, utcTimeText);
export const GENERALIZED_TIME: Type<Time> = primitive(Universal.generalizedTime, absoluteTime, generalizedTime);

function bitString(showsPadding: boolean): Type<Reader> {
  return {
    matches: (tag) => tag === Universal.bitString,
    field: bytes,
    decode({ body }, field) {
      if (showsPadding && body.length > 0) body.showAt(berFields['bitstring.padding'], 0);
      const bits = body.windowAt(1);
      if (field && body.length > 0) bits.showAt(field, 0, bits.length);
      return bits;
    },
  };
}

/** Its value is a window on the bytes, after the count of unused bits. */
export const BIT_STRING: Type<Reader> = bitString(true);
/** A BIT STRING that holds an encoding, so that the count of unused bits is not shown. */
export const WHOLE_BYTES: Type<Reader> = bitString(false);
