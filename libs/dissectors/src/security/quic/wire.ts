/** What QUIC, its TLS extension and HTTP/3 share: variable-length integers and version numbers. */
import { type Field, hex, type LabelRange, type Labels, labelOf, type Reader, ranges, u64 } from '@dorsal/epan';

export function varintSize(r: Reader, offset: number = r.pos): number {
  return 1 << (r.u8At(offset) >> 6);
}

/** Exact up to 2^53. */
export function varintAt(r: Reader, offset: number = r.pos): number {
  const size = varintSize(r, offset);
  let value = r.u8At(offset) & 0x3f;
  for (let i = 1; i < size; i++) value = value * 256 + r.u8At(offset + i);
  return value;
}

export function takeVarint(r: Reader): number {
  const value = varintAt(r);
  r.skip(varintSize(r));
  return value;
}

export function bigVarintAt(r: Reader, offset: number = r.pos): bigint {
  const size = varintSize(r, offset);
  return BigInt.asUintN(size * 8 - 2, r.bigAt(offset, size));
}

/** Shows a variable-length integer as a 64-bit field, and moves past it. */
export function readVarint(r: Reader, field: Field<bigint>): number {
  if (r.tree.wanted[field.id] !== 0) r.addUnit(field, bigVarintAt(r), r.pos, varintSize(r));
  return takeVarint(r);
}

/** A code that filters spell in decimal and labels in hex. */
export function codeField(title: string, labels: Labels): Field<bigint> {
  return u64(title, { labels, format: (code) => `${labelOf(labels, Number(code)) ?? 'Unknown'} (${hex(code, 16)})` });
}

export const QuicVersion = {
  negotiation: 0,
  v1: 1,
  v2: 0x6b3343cf,
  v2Draft0: 0xff020000,
  v2Draft1: 0x709a50c4,
  googleQ050: 0x51303530,
  googleT050: 0x54303530,
  googleT051: 0x54303531,
  mvfst22: 0xfaceb001,
  mvfst27: 0xfaceb002,
  mvfstExperimental: 0xfaceb00e,
  /** Plus the number of the draft. */
  draft: 0xff000000,
} as const;

const only = (version: number, label: string): LabelRange => [version, version, label];

export const QUIC_VERSIONS: Labels = ranges(
  only(QuicVersion.negotiation, 'Version Negotiation'),
  only(QuicVersion.v1, '1'),
  only(QuicVersion.v2, '2'),
  only(QuicVersion.v2Draft0, 'v2-draft-00'),
  only(QuicVersion.v2Draft1, 'v2-draft-01'),
  ...Array.from({ length: 31 }, (_, index) =>
    only(QuicVersion.draft + index + 4, `draft-${`${index + 4}`.padStart(2, '0')}`),
  ),
  ...['Q043', 'Q044', 'Q046', 'Q050', 'T050', 'T051'].map((tag) =>
    only(Buffer.from(tag).readUInt32BE(), `Google ${tag}`),
  ),
  only(QuicVersion.mvfst22, 'Facebook mvfst (draft-22)'),
  only(QuicVersion.mvfst27, 'Facebook mvfst (draft-27)'),
  only(QuicVersion.mvfstExperimental, 'Facebook mvfst (Experimental)'),
  [0xfaceb003, 0xfaceb00f, 'Facebook mvfst'],
  [0x45474700, 0x454747ff, 'Quant'],
  [0x50435130, 0x50435131, 'Picoquic internal'],
  only(0x50524f58, 'Proxied QUIC (PROX)'),
  [0x51474f00, 0x51474fff, 'QGO (QUIC GO)'],
  [0x91c17000, 0x91c170ff, 'Quicly'],
  [0xabcd0000, 0xabcd000f, 'MsQuic'],
  [0xf0f0f0f0, 0xf0f0f0ff, 'ETH Zürich (Measurability experiments)'],
  [0xf0f0f1f0, 0xf0f0f1ff, 'Telecom Italia (Measurability experiments)'],
  [0xf123f0c0, 0xf123f0cf, 'MozQuic'],
);

/** Versions of the form 0x?a?a?a?a are reserved to exercise negotiation. */
export function isGreaseVersion(version: number): boolean {
  return (version & 0x0f0f0f0f) === 0x0a0a0a0a;
}

export function showVersion(r: Reader, field: Field<number>): number {
  const version = r.read(field);
  if (isGreaseVersion(version)) r.last?.append(' (GREASE)');
  return version;
}
