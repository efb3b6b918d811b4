import { CaptureRecord } from '@dorsal/wiretap';
import { Address } from '../address.ts';
import { Subject, type SubjectKey } from '../facts/outcomes.ts';
import { Field, type Interest } from '../fields/field.ts';
import type { Names, Transport } from '../names.ts';
import type { Preference } from '../preferences.ts';
import type { Flow } from '../state/flow.ts';
import { Time } from '../time.ts';
import type { Item } from '../tree/item.ts';
import type { Layer } from '../tree/layer.ts';
import { Reader } from '../tree/reader.ts';
import { NO_SOURCE, Source } from '../tree/source.ts';
import type { Tree } from '../tree/tree.ts';
import { Column } from './column.ts';
import type { Environment } from './environment.ts';
import type { TableKey } from './links.ts';

/** What the layers know of the current packet. */
export class PacketContext {
  readonly session: Environment;
  readonly tree: Tree;
  record: CaptureRecord = new CaptureRecord();
  number = 0;
  /** The innermost addresses so far, of whatever kind. */
  src: Address = Address.none;
  dst: Address = Address.none;
  linkSrc: Address = Address.none;
  linkDst: Address = Address.none;
  transport: Transport | undefined = undefined;
  srcPort = 0;
  dstPort = 0;
  /** The key by which the running protocol was found in a table. */
  matchedKey: TableKey = 0;
  /** The conversation of the nearest transport below. */
  flow: Flow | undefined = undefined;
  /** These bytes are a copy of another packet, as in an ICMP error: keep no state for them. */
  isQuoted = false;
  /** The Protocol and Info columns, if anyone reads them: write `p.info?.set(...)`. */
  column: Column | undefined = undefined;
  info: Column | undefined = undefined;
  /** The running protocol's own item. */
  root: Item | undefined = undefined;
  /** The item of the protocol that set the ports. */
  transportRoot: Item | undefined = undefined;
  /** After a call: the callee's window as it left it, unless it was skipped. See `needs`. */
  callee: Reader | undefined = undefined;
  /** The protocols so far, and all data sources. They are kept only under `listsLayers`. */
  layers: Layer[] = [];
  sources: Source[] = [];
  listsLayers = false;
  /** Bytes decompressed so far; see `expand`. */
  expanded = 0;
  /** It has asked what only a second pass knows, so its protocols and findings may differ there. */
  looksAhead = false;
  private knownTime: Time | undefined = undefined;
  private readonly frame = new Source('Frame', NO_SOURCE.buffer);
  private readonly reader: Reader;
  private readonly columns = { protocol: new Column(), info: new Column() };

  constructor(session: Environment, tree: Tree) {
    this.session = session;
    this.tree = tree;
    this.reader = this.readerOf(NO_SOURCE.buffer);
  }

  /** Forgets the last packet, and returns a reader of this one. */
  start(record: CaptureRecord, number: number): Reader {
    const { demand } = this.session;
    this.record = record;
    this.number = number;
    this.knownTime = undefined;
    this.src = this.dst = this.linkSrc = this.linkDst = Address.none;
    this.transport = this.flow = this.root = this.callee = undefined;
    this.srcPort = this.dstPort = this.expanded = 0;
    this.isQuoted = this.looksAhead = false;
    this.tree.clear();
    const { frame } = this;
    frame.moveTo(record.buffer, record.start, record.capturedLength);
    this.listsLayers = demand.listsLayers;
    if (this.listsLayers) {
      this.layers = [];
      this.sources = [frame];
    }
    if (demand.hasColumns) {
      this.column = this.columns.protocol;
      this.info = this.columns.info;
      this.column.reset();
      this.info.reset();
    }
    return this.reader.reuseOn(frame, frame.start, Math.max(record.length, frame.length), frame.length);
  }

  get time(): Time {
    this.knownTime ??= new Time(this.record.seconds, this.record.nanoseconds);
    return this.knownTime;
  }

  get names(): Names {
    return this.session.names;
  }

  /** Whether labels will be printed. Most code needs only `?.` on an item. */
  get hasLabels(): boolean {
    return this.tree.full;
  }

  /** The capture has been read once before, so an outcome that is not known never will be. */
  get isSecondPass(): boolean {
    this.looksAhead = true;
    return this.session.pass === 'second';
  }

  /**
   * Names something in this packet that may get an `outcome`, apart from others by `key`. Keep it in the flow's state.
   * It is undefined, and costs nothing, in a run of one pass.
   */
  subject(key: SubjectKey = 0): Subject | undefined {
    return this.session.pass === 'only' ? undefined : new Subject(this.session.ordinal, key);
  }

  /**
   * `value` as it was at the end of the first pass, in the second pass of `-2`; otherwise `value` itself. It keeps the
   * value and the flow in memory, which an `outcome` does not.
   */
  hindsight<T extends object>(value: T): Readonly<T> {
    const { pass, firstPass, ordinal } = this.session;
    if (pass === 'second') return firstPass?.hindsight.recall(ordinal, value) ?? value;
    firstPass?.hindsight.keep(ordinal, value);
    if (firstPass && this.flow) this.flow.isPinned = true;
    return value;
  }

  preference<T>(preference: Preference<T>): T {
    return this.session.preference(preference);
  }

  /** Whether the run needs a field. Only work that feeds nothing but that field may depend on this. */
  wants(field: Field): boolean {
    return field.type === 'event' ? this.tree.isWatched(field) : this.tree.wanted[field.id] !== 0;
  }

  /** Whether to keep the state that only these fields need. An index keeps it for the questions to come. */
  keepsStateFor(interest: Interest | Field): boolean {
    return (
      this.session.demand.keepsAllState || (interest instanceof Field ? this.wants(interest) : this.wantsAny(interest))
    );
  }

  wantsAny(interest: Interest): boolean {
    return this.session.demand.includes(interest);
  }

  setLinkAddresses(src: Address, dst: Address): void {
    this.src = this.linkSrc = src;
    this.dst = this.linkDst = dst;
  }

  /** Notes the ports, and finds or starts their flow. */
  enterFlow(transport: Transport, srcPort: number, dstPort: number): Flow {
    this.setPorts(transport, srcPort, dstPort);
    this.flow = this.session.flows.obtain(transport, this.src, srcPort, this.dst, dstPort);
    return this.flow;
  }

  setPorts(transport: Transport, srcPort: number, dstPort: number): void {
    this.transport = transport;
    this.transportRoot = this.root;
    this.srcPort = srcPort;
    this.dstPort = dstPort;
  }

  /** 0 if the packet goes the way that its flow's first did, else 1. */
  get direction(): 0 | 1 {
    return this.flow?.directionOf(this.src, this.srcPort) ?? 0;
  }

  /** A reader of bytes that were reassembled, decrypted or decompressed. `-x` shows them under `name`. */
  addSource(name: string, bytes: Buffer): Reader {
    const reader = this.readerOf(bytes, name);
    if (this.listsLayers) this.sources.push(reader.source);
    return reader;
  }

  /** A reader of bytes that `-x` does not show. */
  readerOf(bytes: Buffer, name: string = ''): Reader {
    return new Reader(this.tree, new Source(name, bytes), 0, bytes.length, bytes.length, bytes.length);
  }
}
