import { CaptureRecord } from '@dorsal/wiretap';
import { Address } from '../address.ts';
import type { Field, Interest, Value } from '../fields/field.ts';
import type { Names, Transport } from '../names.ts';
import type { Preference } from '../preferences.ts';
import type { Expectation } from '../state/expectations.ts';
import type { Flow } from '../state/flows.ts';
import { Time } from '../time.ts';
import type { Item } from '../tree/item.ts';
import { Reader } from '../tree/reader.ts';
import { NO_SOURCE, Source } from '../tree/source.ts';
import type { Tree } from '../tree/tree.ts';
import { Column } from './column.ts';
import { Dispatcher } from './dispatcher.ts';
import type { Layer, TableKey } from './protocol.ts';
import type { Session } from './session.ts';

/** What the layers know of the current packet, and how one hands it to the next. A session reuses one. */
export class Packet {
  readonly session: Session;
  readonly tree: Tree;
  readonly dispatcher: Dispatcher;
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
  private knownTime: Time | undefined = undefined;
  private readonly frame = new Source('Frame', NO_SOURCE.buffer);
  private readonly reader: Reader;
  private readonly columns = { protocol: new Column(), info: new Column() };

  constructor(session: Session, tree: Tree) {
    this.session = session;
    this.tree = tree;
    this.reader = this.readerOf(NO_SOURCE.buffer);
    this.dispatcher = new Dispatcher(session.registry, this);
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
    this.isQuoted = false;
    this.tree.clear();
    this.dispatcher.startPacket();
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

  /**
   * For a protocol with `ownRoot`: opens its subtree, until `r.close()`. If it has a `column`, that is set and the
   * Info column cleared.
   */
  openRoot(r: Reader, length?: number): Item | undefined {
    const slot = this.dispatcher.current;
    if (!slot) throw new TypeError('no protocol is running');
    return this.dispatcher.openRoot(slot.runner, r, length);
  }

  /** In the second pass of `-2`, what `hindsight` leaves unanswered never will be. */
  get isSecondPass(): boolean {
    return this.session.hindsight?.replaying ?? false;
  }

  preference<T>(preference: Preference<T>): T {
    return this.session.preference(preference);
  }

  /** Whether the run needs a field. Only work that feeds nothing but that field may depend on this. */
  wants(field: Field): boolean {
    return field.type === 'event' ? this.tree.isWatched(field) : this.tree.wanted[field.id] !== 0;
  }

  wantsAny(interest: Interest): boolean {
    return this.session.demand.includes(interest);
  }

  /** Tells subscribers of an event. Guard the making of a costly value with `wants`. */
  emit<T>(event: Field<T>, value: NoInfer<T>): void {
    this.tree.emit(event, value as Value);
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

  /** Hands the rest of `r` to a protocol, which shows at the top of the tree. Returns whether it took it. */
  call(name: string, r: Reader, data?: unknown): boolean {
    return this.dispatcher.offer(this.dispatcher.callee(name), r, data);
  }

  /** Like `call`, with the protocol shown beneath the current item. */
  embed(name: string, r: Reader, data?: unknown): boolean {
    return this.dispatcher.offer(this.dispatcher.callee(name), r, data, true);
  }

  /** Like `embed`, for a copy of another packet: the columns and addresses stay those of this one. */
  quote(name: string, r: Reader, data?: unknown): boolean {
    const { src, dst, linkSrc, linkDst, transport, srcPort, dstPort, column, info, isQuoted } = this;
    const { top } = this.tree;
    this.column = this.info = undefined;
    this.isQuoted = true;
    this.tree.top = this.tree.parent;
    try {
      return this.embed(name, r, data);
    } finally {
      Object.assign(this, { src, dst, linkSrc, linkDst, transport, srcPort, dstPort, column, info, isQuoted });
      this.tree.top = top;
    }
  }

  /** Hands the rest of `r` to the protocol that has `key` in a table. Returns whether one took it. */
  dispatch(table: string, key: TableKey, r: Reader, data?: unknown, nested: boolean = false): boolean {
    const slot = this.dispatcher.table(table).entries.find(key);
    const { matchedKey } = this;
    this.matchedKey = key;
    const taken = this.dispatcher.offer(slot, r, data, nested);
    this.matchedKey = matchedKey;
    return taken;
  }

  /**
   * `dispatch` as the last act of `dissect`. That spares the engine a level of nesting, since the
   * next protocol can start once this one has returned.
   */
  dispatchLast(table: string, key: TableKey, r: Reader, data?: unknown): boolean {
    const { dispatcher } = this;
    const isLeft = dispatcher.isOwnWindow(r) && dispatcher.leaveTo(dispatcher.table(table), key, data);
    return isLeft || this.dispatch(table, key, r, data);
  }

  /** Whether an enabled protocol has `key` in a table. */
  canDispatch(table: string, key: TableKey): boolean {
    return this.dispatcher.table(table).entries.find(key)?.enabled ?? false;
  }

  /** Hands the rest of `r` to the first protocol of a list of heuristics that recognises it. */
  guess(list: string, r: Reader, data?: unknown): boolean {
    return this.dispatcher.guess(list, r, data);
  }

  /** Whether a protocol would run if called. If not, work that only prepares its input can be left out. */
  reaches(name: string): boolean {
    return this.dispatcher.callee(name)?.live ?? false;
  }

  /** Sends the rest of this flow to another protocol, as after STARTTLS. */
  bind(name: string): void {
    if (this.flow) this.flow.bound = this.dispatcher.callee(name);
  }

  /** Announces a flow to or from an address and port, as FTP does for its data. */
  expect(name: string, endpoint: Omit<Expectation, 'slot' | 'frame'>): void {
    this.dispatcher.requireLink('setsUp', name);
    const slot = this.session.registry.slots.get(name);
    if (slot) this.session.expectations.add({ ...endpoint, slot, frame: this.number });
  }

  /** The newest announcement of this packet's flow. */
  get expectation(): Expectation | undefined {
    return this.session.expectations.find(this);
  }

  /** Lists a protocol in `frame.protocols` without calling it. */
  addLayer(name: string): void {
    const slot = this.session.registry.slots.get(name);
    if (slot && this.listsLayers) this.dispatcher.addLayer(slot);
  }

  /** For a protocol with `ownRoot` that keeps the bytes but finds nothing to show: leaves `frame.protocols`. */
  withdraw(): void {
    this.dispatcher.withdrawLayer();
  }

  /**
   * Runs one of several messages in a packet, so that a fault in it is reported and leaves the next to be read.
   * Returns false if the capture ends within it.
   */
  isolate(r: Reader, dissect: (r: Reader, p: Packet) => void): boolean {
    const { tree } = this;
    const { parent, depth } = tree;
    let fault: unknown;
    try {
      dissect(r, this);
    } catch (thrown) {
      fault = thrown;
    }
    tree.parent = parent;
    tree.depth = depth;
    if (fault !== undefined) this.dispatcher.report(fault, r, tree.layer.short);
    return fault === undefined || (r.captured === r.length && !tree.isExhausted);
  }

  /**
   * `value` as it was at the end of the first pass, in the second pass of `-2`; otherwise `value` itself. Pass it
   * an object that later packets complete, such as a request that learns the frame of its response, and only read
   * the result. Each pass starts from fresh state, so dissectors need know nothing else about passes.
   */
  hindsight<T extends object>(value: T): Readonly<T> {
    return this.session.hindsight?.exchange(value) ?? value;
  }
}
