import { portable } from '@dorsal/spill';
import type { Packet } from '../engine/packet.ts';
import type { Subject } from '../facts/outcomes.ts';
import type { Field } from '../fields/field.ts';
import { Limit } from '../limits.ts';
import type { Flow } from '../state/flow.ts';
import type { Outcome } from '../state/keys.ts';
import { Assembly, type Piece } from '../streams/assembly.ts';
import type { Item } from '../tree/item.ts';
import type { Reader } from '../tree/reader.ts';
import { type FragmentFields, showFragments } from './show-fragments.ts';

export interface FragmentStyle {
  /** The data source's name: `Reassembled IPv4`. */
  readonly source: string;
  readonly fields: FragmentFields;
  /** Shown in earlier fragments, in the second pass of `-2`. */
  readonly reassembledIn?: Field<number>;
  /** The Info column names that frame too. */
  readonly notesInInfo?: boolean;
}

/** Where a fragment lies in its message, and what it tells of the end. */
export interface FragmentPlace {
  /** In bytes. Without one, the fragment follows the one before. */
  readonly offset?: number;
  /** The message's length. A fragment without an offset is kept whole, even if it runs past that. */
  readonly total?: number;
  readonly isLast?: boolean;
}

/** What the messages of one `Fragments` have in common. */
export interface MessageKind {
  readonly name: string;
  readonly style: FragmentStyle;
  readonly ends: Outcome<number>;
  /** Takes a message that has ended out of its flow's state. */
  forget(p: Packet, message: FragmentedMessage): void;
}

export type MessageKey = number | string;

const NO_PIECES: readonly Piece[] = [];

/** A message of `Fragments`, which keeps it: look it up again in each packet. */
export class FragmentedMessage {
  readonly flow: Flow;
  /** Undefined if it has its flow to itself. */
  readonly key: MessageKey | undefined;
  /** What its first fragment called it. */
  id: number | undefined = undefined;
  /** How many fragments it has been given. */
  count = 0;
  /** How many bytes from the start have come without a gap. */
  length = 0;
  total: number | undefined = undefined;
  /** By offset, once it is joined. */
  pieces: readonly Piece[] = NO_PIECES;
  private isOverLimit = false;
  private readonly kind: MessageKind;
  private readonly assembly: Assembly;
  private readonly subject: Subject | undefined;

  constructor(kind: MessageKind, flow: Flow, key: MessageKey | undefined, subject: Subject | undefined) {
    this.kind = kind;
    this.flow = flow;
    this.key = key;
    this.assembly = new Assembly(flow);
    this.subject = subject;
  }

  get isComplete(): boolean {
    return this.total !== undefined && this.length >= this.total;
  }

  /**
   * Copies a fragment in. Returns false if the size limit refuses it: a message that comes in turn then ends with its
   * start alone, and any other waits for a fragment that fits.
   */
  add(p: Packet, bytes: Uint8Array, { offset, total, isLast }: FragmentPlace = {}): boolean {
    const { assembly } = this;
    const start = offset ?? this.length;
    const end = start + bytes.length;
    const isKept = assembly.add(p.number, start, bytes);
    this.count++;
    if (!isKept) this.noteRefusal(p);
    if (!isKept && offset !== undefined) return false;
    this.total ??= total ?? (isLast ? end : undefined);
    this.length = offset === undefined ? end : assembly.contiguous;
    if (offset !== undefined) assembly.total = this.total;
    return isKept;
  }

  /** Its bytes so far. */
  peek(): Buffer {
    return this.assembly.join();
  }

  /** The frame that ends it, which only the second pass of `-2` knows; otherwise 0. */
  endsIn(p: Packet): number {
    return this.kind.ends.get(p, this.subject) ?? 0;
  }

  /** Names that frame, if it is known. */
  showEnd(r: Reader, p: Packet): void {
    const frame = this.endsIn(p);
    if (frame === 0) return;
    const { reassembledIn, notesInInfo } = this.kind.style;
    if (reassembledIn) r.add(reassembledIn, frame);
    if (notesInInfo) p.info?.append(` [Reassembled in #${frame}]`);
  }

  /** Ends it in this frame, shows its pieces, and returns a reader of the whole. */
  finish(p: Packet): Reader {
    const whole = this.join(p);
    this.show(whole);
    return whole;
  }

  /** The first half of `finish`, for a protocol that shows the pieces later or elsewhere. */
  join(p: Packet, source: string = this.kind.style.source): Reader {
    const { assembly } = this;
    const bytes = assembly.join();
    const isCut = assembly.contiguous < this.length;
    this.pieces = assembly.pieces;
    this.end(p);
    const whole = p.addSource(source, bytes);
    if (isCut) whole.isFragment = true;
    return whole;
  }

  show(whole: Reader, fields: FragmentFields = this.kind.style.fields): Item | undefined {
    return showFragments(whole, fields, this.pieces);
  }

  /** Ends it in this frame without reading it. */
  end(p: Packet): void {
    this.kind.ends.set(p, this.subject, p.number);
    this.drop(p);
  }

  /** Gives it up unfinished. */
  drop(p: Packet): void {
    this.assembly.release();
    this.kind.forget(p, this);
  }

  private noteRefusal({ session }: Packet): void {
    if (this.isOverLimit) return;
    this.isOverLimit = true;
    session.losses.add(`Messages of ${this.kind.name} not joined whole, at the limit of ${Limit.message >> 20} MiB`);
  }
}

portable('epan', { FragmentedMessage });
