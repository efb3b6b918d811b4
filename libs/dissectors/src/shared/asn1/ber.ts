/** The framing of the Basic Encoding Rules, X.690: tags, lengths and contents. */
import { bytes, expert, fields, Limit, MALFORMED, Reader, u8 } from '@dorsal/epan';

export const berFields = fields('ber', {
  'bitstring.padding': u8('Padding'),
  'bitstring.empty': u8('Empty'),
  unknown_data: bytes('Unknown Data'),
  'error.sequence.field_wrong': expert('warning', 'malformed', 'BER Error: Wrong field in SEQUENCE'),
  'error.unknown_field.sequence': expert('warning', 'malformed', 'BER Error: Unknown field in Sequence'),
  'error.unknown_field.set': expert('warning', 'malformed', 'BER Error: Unknown field in SET'),
  'error.wrong_tag_in_tagged_type': expert('warning', 'malformed', 'BER Error: Wrong tag in tagged type'),
  'error.invalid_format.utctime': expert('warning', 'malformed', 'BER Error: malformed UTCTime encoding'),
  'error.invalid_format.generalized_time': expert('warning', 'malformed', 'BER Error: GeneralizedTime invalid format'),
  'error.oid_not_implemented': expert(
    'warning',
    'undecoded',
    'BER: Dissector for OID not implemented. Contact Wireshark developers if you want this supported',
  ),
});

/** A tag is its class plus its number. */
export const TagClass = { universal: 0, application: 1 << 28, context: 2 << 28, private: 3 << 28 } as const;
const CLASS_NAMES = ['UNIVERSAL', 'APPLICATION', 'CONTEXT', 'PRIVATE'];
const CLASS_SHIFT = 28;
const TAG_NUMBER = (1 << CLASS_SHIFT) - 1;

export const Universal = {
  boolean: 1,
  integer: 2,
  bitString: 3,
  octetString: 4,
  null: 5,
  oid: 6,
  enumerated: 10,
  utf8String: 12,
  sequence: 16,
  set: 17,
  numericString: 18,
  printableString: 19,
  teletexString: 20,
  ia5String: 22,
  utcTime: 23,
  generalizedTime: 24,
  graphicString: 25,
  visibleString: 26,
  generalString: 27,
  universalString: 28,
  bmpString: 30,
} as const;

const CONSTRUCTED = 0x20;
const LONG_TAG = 0x1f;
const MORE = 0x80;
export const INDEFINITE = -1;
const END_OF_CONTENTS = 2;

export interface Header {
  readonly tag: number;
  readonly isConstructed: boolean;
  /** The bytes of the tag and the length. */
  readonly size: number;
  /** Of the contents, or `INDEFINITE`. */
  readonly length: number;
}

export interface Element {
  readonly tag: number;
  readonly isConstructed: boolean;
  /** A window on the contents. */
  readonly body: Reader;
  /** How many bytes before the contents the element begins. */
  readonly headerSize: number;
}

/** Looks at a tag and a length without moving, as a protocol's framing does. */
export function headerAt(r: Reader, offset: number = r.pos): Header {
  let at = offset;
  const first = r.u8At(at++);
  let number = first & LONG_TAG;
  if (number === LONG_TAG) {
    number = 0;
    do number = ((number << 7) | (r.u8At(at) & ~MORE)) & TAG_NUMBER;
    while (r.u8At(at++) & MORE);
  }
  let length = r.u8At(at++);
  if (length === MORE) {
    length = INDEFINITE;
  } else if (length > MORE) {
    const size = length - MORE;
    length = r.uintAt(at, size, false);
    if (length > 0x7fffffff) throw MALFORMED;
    at += size;
  }
  return {
    tag: ((first >> 6) << CLASS_SHIFT) | number,
    isConstructed: !!(first & CONSTRUCTED),
    size: at - offset,
    length,
  };
}

/** The length of contents that run to an end-of-contents mark. */
function measure(r: Reader, start: number): number {
  let at = start;
  for (let depth = 1; depth > 0; ) {
    const { tag, size, length } = headerAt(r, at);
    if (length === INDEFINITE) depth++;
    else if (tag === 0 && length === 0) depth--;
    if (depth > Limit.depth) throw MALFORMED;
    at += size + Math.max(length, 0);
  }
  return at - END_OF_CONTENTS - start;
}

/** Moves past the element at `pos`. */
export function takeElement(r: Reader): Element {
  const { tag, isConstructed, size, length } = headerAt(r);
  r.skip(size);
  const body = r.take(length === INDEFINITE ? measure(r, r.pos) : length);
  if (length === INDEFINITE) r.skip(END_OF_CONTENTS);
  body.stream = undefined;
  return { tag, isConstructed, body, headerSize: size };
}

/** A window on an element with its tag and length, to hand to another protocol. */
export function wholeOf({ body, headerSize: size }: Element): Reader {
  const { tree, source, base, length, onWire, captured } = body;
  return new Reader(tree, source, base - size, length + size, onWire + size, captured + size);
}

export function tagText(tag: number): string {
  const tagClass = tag >> CLASS_SHIFT;
  return `class:${CLASS_NAMES[tagClass]}(${tagClass}) tag:${tag & TAG_NUMBER}`;
}
