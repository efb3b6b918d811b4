import { Address } from '@dorsal/epan';
import { type Keeper, type PagePool, Pages } from '@dorsal/spill';

/** The one way that an ordinary packet takes. Addresses are `none` without IP, and numbers 0 without a transport. */
export class Path {
  src: Address = Address.none;
  dst: Address = Address.none;
  transport: 'tcp' | 'udp' | undefined = undefined;
  srcPort = 0;
  dstPort = 0;
  stream = 0;
}

/** The path of a frame that has several, as a tunnel's does, or a part of one. */
export const IRREGULAR = 0;
const NO_PATH = 1;

/** A row is four words: the kinds with the stream, the ports, and two addresses or the place of two long ones. */
const ROW = 4;
const Bit = { ipv6: 1, tcp: 2, udp: 4, stream: 8 } as const;
const MOST_STREAMS = 2 ** 32 / Bit.stream;
const RECENT_BITS = 15;
/** Of a recent path: its row's number, two words as in the row, and two addresses. */
const RECENT = 11;

/** Each frame's addresses, ports and stream. A frame has the number of a row, which those near it in its flow share. */
export class Paths {
  private readonly ids: Pages;
  private readonly rows: Pages;
  private readonly longAddresses: Pages;
  private count = NO_PATH + 1;
  private longEnd = 0;
  private recent: Int32Array | undefined = undefined;
  private readonly key = new Int32Array(RECENT);

  constructor(pool: PagePool) {
    [this.ids, this.rows, this.longAddresses] = [0, 1, 2].map(() => new Pages(pool));
  }

  set(frame: number, path: Path | undefined): void {
    const isRegular = path !== undefined && path.stream < MOST_STREAMS;
    this.ids.setWord(frame, !isRegular ? IRREGULAR : path.src === Address.none ? NO_PATH : this.intern(path));
  }

  idOf(frame: number): number {
    return this.ids.word(frame);
  }

  read(id: number, into: Path): Path {
    const { rows } = this;
    const kinds = id === NO_PATH ? 0 : rows.word(id * ROW);
    const ports = id === NO_PATH ? 0 : rows.word(id * ROW + 1);
    into.transport = kinds & Bit.tcp ? 'tcp' : kinds & Bit.udp ? 'udp' : undefined;
    into.stream = kinds >>> 3;
    into.srcPort = ports >>> 16;
    into.dstPort = ports & 0xffff;
    into.src = id === NO_PATH ? Address.none : this.address(kinds, rows.word(id * ROW + 2));
    into.dst = id === NO_PATH ? Address.none : this.address(kinds, rows.word(id * ROW + 3));
    return into;
  }

  keep(keeper: Keeper): void {
    keeper.pages(this.ids, { size: 4, isGradual: true });
    keeper.pages(this.rows, { size: ROW * 4 });
    keeper.pages(this.longAddresses, { size: 16 });
  }

  private address(kinds: number, word: number): Address {
    if (!(kinds & Bit.ipv6)) return Address.ipv4(word);
    const part = (index: number): number => this.longAddresses.word(word + index) | 0;
    return new Address('ipv6', part(0), part(1), part(2), part(3));
  }

  private intern({ src, dst, transport, srcPort, dstPort, stream }: Path): number {
    const { key } = this;
    key[1] = stream * Bit.stream + (src.kind === 'ipv6' ? Bit.ipv6 : 0) + (transport ? Bit[transport] : 0);
    key[2] = (srcPort << 16) | dstPort;
    key[3] = src.a;
    key[4] = src.b;
    key[5] = src.c;
    key[6] = src.d;
    key[7] = dst.a;
    key[8] = dst.b;
    key[9] = dst.c;
    key[10] = dst.d;
    let hash = 0;
    for (let i = 1; i < RECENT; i++) hash = Math.imul(hash ^ key[i] ^ (hash >>> 15), 0x9e3779b1);
    this.recent ??= new Int32Array(RECENT << RECENT_BITS);
    const { recent } = this;
    const at = (hash >>> (32 - RECENT_BITS)) * RECENT;
    let same = 1;
    while (same < RECENT && recent[at + same] === key[same]) same++;
    if (same < RECENT || recent[at] === 0) {
      key[0] = this.addRow(key);
      recent.set(key, at);
    }
    return recent[at] >>> 0;
  }

  private addRow(key: Int32Array): number {
    const at = this.count * ROW;
    const isLong = (key[1] & Bit.ipv6) !== 0;
    this.rows.setWord(at, key[1]);
    this.rows.setWord(at + 1, key[2]);
    this.rows.setWord(at + 2, isLong ? this.longEnd : key[3]);
    this.rows.setWord(at + 3, isLong ? this.longEnd + 4 : key[7]);
    if (isLong) for (let i = 3; i < RECENT; i++) this.longAddresses.setWord(this.longEnd++, key[i]);
    return this.count++;
  }
}
