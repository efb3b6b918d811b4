import {
  Assembly,
  type Field,
  type FragmentFields,
  fields,
  frameNumber,
  none,
  type Packet,
  type Reader,
  showFragments,
  u32,
} from '@dorsal/epan';

/** The fields that show a reassembly, named beneath `prefix`. */
export function fragmentFields(
  prefix: string,
  noun: string,
  count: string,
  length: Field<number>,
  word: string = 'Fragment',
): FragmentFields & Record<string, Field> {
  return fields(prefix, {
    list: none(`${noun} ${word}s`, { name: `${prefix}.fragments` }),
    piece: frameNumber(`${noun} ${word}`, { name: `${prefix}.fragment` }),
    count: u32(count, { name: `${prefix}.fragment.count` }),
    length,
  });
}

/** A message whose fragments carry no offset, because each is sent only when the one before has arrived. */
export class OrderedFragments {
  private readonly assembly: Assembly;
  private length = 0;

  constructor(p: Packet) {
    this.assembly = new Assembly(p.flow ?? p.session.flows.obtain('', p.src, 0, p.dst, 0));
  }

  get count(): number {
    return this.assembly.pieces.length;
  }

  add(r: Reader, p: Packet): void {
    const bytes = r.bytes(r.remaining);
    this.assembly.add(p.number, this.length, bytes);
    this.length += bytes.length;
  }

  /** Shows the pieces, and returns a reader of the whole. */
  finish(p: Packet, source: string, f: FragmentFields): Reader {
    const whole = p.addSource(source, this.assembly.join());
    showFragments(whole, f, this.assembly.pieces);
    this.release();
    return whole;
  }

  release(): void {
    this.assembly.release();
  }
}

/** The message that each side of a flow is sending in numbered fragments. */
export class NumberedFragments {
  private readonly held: ({ id: number; message: OrderedFragments } | undefined)[] = [];

  /** The message whose next fragment is number `index`, from 0; undefined if those before it were missed. */
  awaiting(p: Packet, side: number, id: number, index: number): OrderedFragments | undefined {
    if (index === 0) {
      this.held[side]?.message.release();
      this.held[side] = { id, message: new OrderedFragments(p) };
    }
    const current = this.held[side];
    return current?.id === id && current.message.count === index ? current.message : undefined;
  }

  end(side: number): void {
    this.held[side] = undefined;
  }
}
