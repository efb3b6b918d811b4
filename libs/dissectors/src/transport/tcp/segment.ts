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
  readonly seq: number;
  readonly ack: number;
  readonly flags: number;
  readonly window: number;
  readonly headerLength: number;
  /** Of the payload. */
  readonly length: number;
  /** The number after its last byte of data. */
  readonly end: number;
  /** The number that the next segment should have: SYN and FIN take one. */
  readonly next: number;

  /** `word` holds the header's length and the flags, and `total` counts the header too. */
  constructor(seq: number, ack: number, word: number, window: number, total: number) {
    this.seq = seq;
    this.ack = ack;
    this.flags = word & 0xfff;
    this.window = window;
    this.headerLength = (word >> 12) * 4;
    this.length = Math.max(0, total - this.headerLength);
    this.end = (seq + this.length) | 0;
    this.next = word & (Flag.syn | Flag.fin) ? (this.end + 1) | 0 : this.end;
  }

  /** Whether any of these flags is set. */
  has(flags: number): boolean {
    return (this.flags & flags) !== 0;
  }
}

/** Where the fields of the header are. */
export const At = { seq: 4, ack: 8, flags: 12, window: 14, checksum: 16, urgent: 18, options: 20 } as const;
