/** The counts of conversations and endpoints, as rows of numbers in pages. */

import { type Address, Time } from '@dorsal/epan';
import { Pages, RowIndex, Rows, randomSeed } from '@dorsal/spill';
import type { CaptureRecord } from '@dorsal/wiretap';
import type { Room } from '../shared/room.ts';
import type { Hop } from './carriers.ts';
import { AddressTexts, END_SIZE, End } from './ends.ts';

/** Within a count, which starts with its frames, and within a time. */
const BYTES = 8;
const COUNT_SIZE = 16;
const NANOSECONDS = 8;
const TIME_SIZE = 12;
/** The parts of a row. An endpoint's stops after its source. */
const SENT = 0;
const RECEIVED = SENT + COUNT_SIZE;
const SOURCE = RECEIVED + COUNT_SIZE;
const DESTINATION = SOURCE + END_SIZE;
const START = DESTINATION + END_SIZE;
const END = START + TIME_SIZE;
const STREAM = END + TIME_SIZE;
const CONVERSATION_SIZE = STREAM + 4;

export interface Traffic {
  readonly frames: number;
  readonly bytes: number;
  readonly sentFrames: number;
  readonly sentBytes: number;
  readonly receivedFrames: number;
  readonly receivedBytes: number;
}

export interface Endpoint {
  readonly address: Address;
  readonly port: number;
  readonly traffic: Traffic;
}

/** Its source is the sender of its first packet. */
export interface Conversation extends Hop {
  readonly start: Time;
  readonly end: Time;
  readonly traffic: Traffic;
}

function addFrame(view: DataView, at: number, length: number): void {
  view.setFloat64(at, view.getFloat64(at, true) + 1, true);
  view.setFloat64(at + BYTES, view.getFloat64(at + BYTES, true) + length, true);
}

function trafficAt(view: DataView, at: number): Traffic {
  const sentFrames = view.getFloat64(at + SENT, true);
  const sentBytes = view.getFloat64(at + SENT + BYTES, true);
  const receivedFrames = view.getFloat64(at + RECEIVED, true);
  const receivedBytes = view.getFloat64(at + RECEIVED + BYTES, true);
  const frames = sentFrames + receivedFrames;
  return { frames, bytes: sentBytes + receivedBytes, sentFrames, sentBytes, receivedFrames, receivedBytes };
}

function setTime(view: DataView, at: number, { seconds, nanoseconds }: CaptureRecord): void {
  view.setFloat64(at, seconds, true);
  view.setInt32(at + NANOSECONDS, nanoseconds, true);
}

function isBefore({ seconds, nanoseconds }: CaptureRecord, view: DataView, at: number): boolean {
  return (seconds - view.getFloat64(at, true) || nanoseconds - view.getInt32(at + NANOSECONDS, true)) < 0;
}

function timeAt(view: DataView, at: number): Time {
  return new Time(view.getFloat64(at, true), view.getInt32(at + NANOSECONDS, true));
}

/** Rows are numbered in the order that they were seen. */
export abstract class Ledger<Entry> {
  size = 0;
  protected readonly rows: Rows;
  protected readonly byEnds: RowIndex;
  /** Of the row in hand. */
  protected readonly source: End;
  protected readonly destination: End;
  /** No result depends on it. */
  protected readonly seed: number = randomSeed();
  private readonly room: Room;

  constructor(room: Room, rowSize: number) {
    const texts = new AddressTexts(room);
    this.room = room;
    this.rows = room.keep(new Rows(room.spill.pool, rowSize));
    this.byEnds = room.keep(new RowIndex(room.spill.pool));
    this.source = new End(texts);
    this.destination = new End(texts);
  }

  /** In the order that they were seen. */
  *inOrder(): Generator<Entry> {
    const { rows } = this;
    for (let row = 0; row < this.size; row++) yield this.entryAt(rows.open(row, false), rows.at);
  }

  /**
   * Most frames first; equals stay in the order that they were seen. The rows of each count are chained, which needs
   * no sort of them all: n frames make at most about √(2n) different counts.
   */
  *ranked(): Generator<Entry> {
    const { rows, size } = this;
    const firsts = new Map<number, number>();
    const nexts = new Pages(this.room.spill.pool);
    try {
      for (let row = size - 1; row >= 0; row--) {
        const { frames } = trafficAt(rows.open(row, false), rows.at);
        nexts.setWord(row, firsts.get(frames) ?? size);
        firsts.set(frames, row);
      }
      for (const [, first] of [...firsts].sort(([one], [other]) => other - one)) {
        for (let row = first; row < size; row = nexts.word(row)) yield this.entryAt(rows.open(row, false), rows.at);
      }
    } finally {
      nexts.clear();
    }
  }

  /** It must be done with the view before it asks an end for its address, which may use the pages. */
  protected abstract entryAt(view: DataView, at: number): Entry;
}

export class EndpointLedger extends Ledger<Endpoint> {
  private readonly isInHand = (row: number): boolean =>
    this.source.isAt(this.rows.open(row, false), this.rows.at + SOURCE);

  constructor(room: Room) {
    super(room, DESTINATION);
  }

  count(address: Address, port: number, isSender: boolean, length: number): void {
    const { rows, source } = this;
    source.set(address, port);
    const hash = source.hash(this.seed);
    let row = this.byEnds.find(hash, this.isInHand);
    if (row < 0) {
      row = this.size++;
      this.byEnds.add(hash, row);
      source.writeAt(rows.open(row, true), rows.at + SOURCE);
    }
    addFrame(rows.open(row, true), rows.at + (isSender ? SENT : RECEIVED), length);
  }

  protected entryAt(view: DataView, at: number): Endpoint {
    const { source } = this;
    source.readAt(view, at + SOURCE);
    return { traffic: trafficAt(view, at), address: source.address, port: source.port };
  }
}

export class ConversationLedger extends Ledger<Conversation> {
  /** A row's number plus one, or 0. */
  private readonly byStream: Rows;
  private readonly isInHand = (row: number): boolean => {
    const { source, destination } = this;
    const view = this.rows.open(row, false);
    const { at } = this.rows;
    return (
      (source.isAt(view, at + SOURCE) && destination.isAt(view, at + DESTINATION)) ||
      (source.isAt(view, at + DESTINATION) && destination.isAt(view, at + SOURCE))
    );
  };

  constructor(room: Room) {
    super(room, CONVERSATION_SIZE);
    this.byStream = room.keep(new Rows(room.spill.pool, 4));
  }

  /** A hop belongs to its stream, or if it has none to its two ends, in either direction. */
  count(hop: Hop, record: CaptureRecord): void {
    const { rows, source } = this;
    source.set(hop.src, hop.srcPort);
    const row = hop.stream === undefined ? this.rowOfEnds(hop, record) : this.rowOfStream(hop.stream, hop, record);
    const view = rows.open(row, true);
    const { at } = rows;
    addFrame(view, at + (source.isAt(view, at + SOURCE) ? SENT : RECEIVED), record.length);
    if (!isBefore(record, view, at + END)) setTime(view, at + END, record);
    else if (isBefore(record, view, at + START)) setTime(view, at + START, record);
  }

  protected entryAt(view: DataView, at: number): Conversation {
    const { source, destination } = this;
    const stream = view.getUint32(at + STREAM, true) - 1;
    source.readAt(view, at + SOURCE);
    destination.readAt(view, at + DESTINATION);
    return {
      traffic: trafficAt(view, at),
      start: timeAt(view, at + START),
      end: timeAt(view, at + END),
      stream: stream < 0 ? undefined : stream,
      src: source.address,
      srcPort: source.port,
      dst: destination.address,
      dstPort: destination.port,
    };
  }

  private rowOfStream(stream: number, hop: Hop, record: CaptureRecord): number {
    const { byStream } = this;
    const row = byStream.open(stream, false).getUint32(byStream.at, true) - 1;
    if (row >= 0) return row;
    byStream.open(stream, true).setUint32(byStream.at, this.size + 1, true);
    return this.addRow(hop, record);
  }

  private rowOfEnds(hop: Hop, record: CaptureRecord): number {
    this.destination.set(hop.dst, hop.dstPort);
    const hash = (this.source.hash(this.seed) + this.destination.hash(this.seed)) | 0;
    const row = this.byEnds.find(hash, this.isInHand);
    if (row >= 0) return row;
    this.byEnds.add(hash, this.size);
    return this.addRow(hop, record);
  }

  private addRow({ dst, dstPort, stream = -1 }: Hop, record: CaptureRecord): number {
    this.destination.set(dst, dstPort);
    const view = this.rows.open(this.size, true);
    const { at } = this.rows;
    this.source.writeAt(view, at + SOURCE);
    this.destination.writeAt(view, at + DESTINATION);
    setTime(view, at + START, record);
    setTime(view, at + END, record);
    view.setUint32(at + STREAM, stream + 1, true);
    return this.size++;
  }
}
