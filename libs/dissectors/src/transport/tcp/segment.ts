export const Flag = {
  fin: 0x01,
  syn: 0x02,
  rst: 0x04,
  psh: 0x08,
  ack: 0x10,
  urg: 0x20,
  ece: 0x40,
  cwr: 0x80,
  ae: 0x100,
} as const;

/** The header of one segment. Sequence numbers are signed words, so that differences wrap as they should. */
export class Segment {
  seq = 0;
  ack = 0;
  flags = 0;
  window = 0;
  headerLength = 0;
  /** Of the payload. */
  length = 0;

  /** Whether any of these flags is set. */
  has(flags: number): boolean {
    return (this.flags & flags) !== 0;
  }

  /** The number after its last byte of data. */
  get end(): number {
    return (this.seq + this.length) | 0;
  }

  /** The number that the next segment should have: SYN and FIN take one. */
  get next(): number {
    return (this.end + (this.has(Flag.syn | Flag.fin) ? 1 : 0)) | 0;
  }
}

/** How far sequence number `one` is past `other`; negative if it is before. */
export function past(one: number, other: number): number {
  return (one - other) | 0;
}

/** Where the fields of the header are. */
export const At = { seq: 4, ack: 8, flags: 12, window: 14, checksum: 16, urgent: 18, options: 20 } as const;
