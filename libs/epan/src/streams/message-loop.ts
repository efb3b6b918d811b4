import type { Packet } from '../engine/packet.ts';
import { Limit } from '../limits.ts';
import type { Flow } from '../state/flow.ts';
import { outcome } from '../state/keys.ts';
import type { Item } from '../tree/item.ts';
import type { Reader } from '../tree/reader.ts';
import { StreamRequest } from '../tree/stream-request.ts';
import { Assembly, type Piece } from './assembly.ts';
import type { Unfinished } from './unfinished.ts';

const PART = 1 << 20;
const completions = outcome('stream.completed', { isRemark: true });

function* partsOf(assembly: Assembly, from: number, to: number): Generator<Buffer> {
  for (let at = from; at < to; at += PART) yield assembly.read(at, Math.min(PART, to - at));
}

/** A message that was put together, and used. */
export interface Joined {
  readonly whole: Reader;
  /** Undefined if it is overlong. */
  readonly pieces: readonly Piece[] | undefined;
  /** The last item at the top of the tree before its protocol had it. */
  readonly before: Item | undefined;
}

/**
 * Cuts a stream into messages: offers one piece of it to the next protocol, holds what that cannot use yet, and offers
 * it again with more. A transport extends it with where it keeps such messages and how it shows them. Offsets called
 * `start` are in the piece, and those called `offset` in the message.
 */
export abstract class MessageLoop<Message extends Unfinished> {
  protected readonly r: Reader;
  protected readonly p: Packet;
  protected readonly flow: Flow;

  /** `r` is at the piece, which was captured whole. */
  constructor(r: Reader, p: Packet, flow: Flow) {
    this.r = r;
    this.p = p;
    this.flow = flow;
  }

  /** As in `Reassembled TCP`. */
  protected abstract get carrier(): string;

  /** The name of the data source of joined bytes. */
  protected get source(): string {
    return `Reassembled ${this.carrier}`;
  }

  /** The frame that brought the piece. */
  protected get frame(): number {
    return this.p.number;
  }

  /** Hands bytes to the next protocol, with the request that it fills in if they are not enough. */
  protected abstract deliver(data: Reader, request: StreamRequest, message: Message | undefined): void;
  /** Makes and keeps the message that begins at `start`. */
  protected abstract keep(start: number): Message;
  protected abstract showHeld(message: Message, start: number, length: number): void;
  protected abstract showJoined(joined: Joined, start: number, length: number): void;

  /** The length of a message that ends in this packet, if an earlier pass has found it. */
  protected knownLength(_message: Message): number | undefined {
    return undefined;
  }

  /** Nothing follows what has been read of the piece, so a message is offered as it is. */
  protected get hasEnded(): boolean {
    return false;
  }

  /** Whether a message that begins in the bytes that completed another is shown as held. */
  protected get showsRest(): boolean {
    return true;
  }

  /** In a second pass, the frame in which a message will be complete; else 0. */
  protected completionOf({ subject }: Message): number {
    return completions.get(this.p, subject) ?? 0;
  }

  /** Offers the rest of the piece, which starts a message. */
  protected begin(): void {
    const { r } = this;
    const request = this.offer(r.windowAt(r.pos), undefined);
    if (request.start < 0) return;
    const start = request.start - r.base;
    this.showHeld(this.hold(start, request), start, r.length - start);
  }

  /** Adds the bytes that belong to a message, and moves past them. */
  protected extend(message: Message, offset: number): void {
    const { r } = this;
    const start = r.pos;
    if (message.takesSegment) {
      const known = this.knownLength(message);
      message.length = known ?? offset + r.remaining;
      if (known !== undefined) message.terminator = undefined;
    }
    message.takesSegment = false;
    const bytes = r.bytes(Math.min(r.remaining, message.length - offset));
    message.reach = Math.max(message.reach, offset + bytes.length);
    const scanned = message.assembly?.contiguous ?? 0;
    // A message past the size limit is passed over, up to where the next one starts.
    if (message.assembly && !message.assembly.add(this.frame, offset, bytes)) this.abandon(message);
    const { assembly, terminator } = message;
    if (!assembly || (assembly.contiguous < message.length && !this.hasEnded)) {
      this.showHeld(message, start, bytes.length);
      return;
    }
    const rest = terminator?.scan(bytes.subarray(scanned - offset)) ?? 0;
    message.offered = assembly.contiguous;
    if (rest < 0 && !this.isClosing) this.remind(message, assembly, start);
    else if (!assembly.isOverlong) this.offerJoined(message, assembly, start, offset);
    else this.offerOverlong(message, assembly, start, terminator && rest >= 0 ? scanned + rest - offset : bytes.length);
  }

  /** The sender closes with this piece. */
  protected get isClosing(): boolean {
    return this.hasEnded;
  }

  /** A reader of what a message has; of an overlong one, its first `length` bytes cut to their start. */
  protected join(assembly: Assembly, length: number = assembly.contiguous): Reader {
    const { p } = this;
    const name = this.source;
    if (!assembly.isOverlong) return p.addSource(name, assembly.join());
    const whole = p.addSource(name, assembly.read(0, Math.min(length, Limit.messageStart)));
    const rest = assembly.overlong === 'all' ? () => partsOf(assembly, whole.length, length) : undefined;
    whole.source.overflow = { length: length - whole.length, parts: rest };
    this.warnOfLength('only its start is dissected');
    return whole;
  }

  protected finish(message: Message, length: number): void {
    const { assembly } = message;
    const { p } = this;
    // Subscribers read an overlong message once the packet is dissected.
    if (assembly?.isOverlong) {
      p.session.afterPacket.push(() => assembly.release());
      message.assembly = undefined;
    }
    message.release();
    message.length = message.reach = length;
    message.endsAtClose = false;
    message.completedIn = p.number;
    completions.set(p, message.subject, p.number);
  }

  private offer(data: Reader, message: Message | undefined): StreamRequest {
    const request = new StreamRequest();
    request.isLast = this.isClosing;
    this.deliver(data, request, message);
    return request;
  }

  private hold(start: number, request: StreamRequest): Message {
    const bytes = this.r.bytesAt(start, this.r.length - start);
    const message = this.keep(start);
    message.assembly = request.isUnwanted ? undefined : new Assembly(this.flow);
    message.assembly?.add(this.frame, 0, bytes);
    message.reach = bytes.length;
    message.extend(bytes, request);
    return message;
  }

  /** The end has not come. The protocol gets the message's head, so that it can say what the packet is a part of. */
  private remind(message: Message, assembly: Assembly, start: number): void {
    const before = this.p.tree.top.lastChild;
    if (this.offer(this.p.readerOf(message.head as Buffer), message).start < 0) {
      const whole = this.join(assembly);
      this.showJoined(
        { whole, pieces: assembly.isOverlong ? undefined : assembly.pieces, before },
        start,
        this.r.pos - start,
      );
      this.finish(message, message.reach);
      return;
    }
    message.takesSegment = true;
    message.length = message.offered + 1;
    this.goOn(message, start);
  }

  protected offerJoined(message: Message, assembly: Assembly, start: number, offset: number): void {
    const { r, p } = this;
    const whole = this.join(assembly);
    const before = p.tree.top.lastChild;
    const request = this.offer(whole, message);
    const used = request.start < 0 ? whole.length : request.start - whole.base;
    if (used < offset) {
      if (p.listsLayers) p.sources = p.sources.filter((source) => source !== whole.source);
      if (used > 0) request.terminator = undefined;
      message.extend(whole.source.bytes(), request);
      this.goOn(message, start);
      return;
    }
    this.showJoined({ whole, pieces: assembly.pieces, before }, start, r.pos - start);
    this.finish(message, used);
    if (request.start < 0) return;
    // A second pass may know where the message ends, and offer what follows by itself.
    p.looksAhead = true;
    const restStart = start + used - offset;
    if (r.remaining > 0) {
      r.seek(restStart);
    } else {
      const next = this.hold(restStart, request);
      if (this.showsRest) this.showHeld(next, restStart, r.length - restStart);
    }
  }

  /** `length` bytes of the piece are the message's last. */
  private offerOverlong(message: Message, assembly: Assembly, start: number, length: number): void {
    const total = assembly.contiguous - (this.r.pos - start - length);
    const whole = this.join(assembly, total);
    const before = this.p.tree.top.lastChild;
    this.r.seek(start + length);
    this.offer(whole, message);
    this.showJoined({ whole, pieces: undefined, before }, start, length);
    this.finish(message, total);
  }

  /** The message is still not whole, and takes the rest of the piece too. */
  private goOn(message: Message, start: number): void {
    if (this.r.remaining > 0) this.extend(message, message.offered);
    else this.showHeld(message, start, this.r.pos - start);
  }

  private abandon(message: Message): void {
    message.release();
    this.warnOfLength('is not reassembled');
  }

  private warnOfLength(result: string): void {
    this.p.session.warn(`A message over ${this.carrier} is longer than ${Limit.message >> 20} MiB, and ${result}.`);
  }
}
