import type { CaptureRecord } from '@dorsal/wiretap';
import type { Field, Value } from '../fields/field.ts';
import type { Expectation } from '../state/expectations.ts';
import type { Item } from '../tree/item.ts';
import type { Reader } from '../tree/reader.ts';
import type { Announced, CallData, GuessData, Passing, TableData } from './declarations.ts';
import { Dispatcher } from './dispatcher.ts';
import type { TableKey } from './links.ts';
import { ScopedContext } from './scopes.ts';

/** The current packet, and how one layer hands it to the next. A session reuses one. */
export class Packet extends ScopedContext {
  readonly dispatcher: Dispatcher = new Dispatcher(this.session.registry, this);

  override start(record: CaptureRecord, number: number): Reader {
    this.dispatcher.startPacket();
    return super.start(record, number);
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

  /** Tells subscribers of an event. Guard the making of a costly value with `wants`. */
  emit<T>(event: Field<T>, value: NoInfer<T>): void {
    this.tree.emit(event, value as Value);
  }

  /** Hands the rest of `r` to a protocol, which shows at the top of the tree. Returns whether it took it. */
  call<Name extends string>(name: Name, r: Reader, ...data: Passing<CallData, Name>): boolean;
  call(name: string, r: Reader, data?: unknown): boolean {
    return this.dispatcher.offer(this.dispatcher.callee(name), r, data);
  }

  /** Like `call`, with the protocol shown beneath the current item. */
  embed<Name extends string>(name: Name, r: Reader, ...data: Passing<CallData, Name>): boolean;
  embed(name: string, r: Reader, data?: unknown): boolean {
    return this.dispatcher.offer(this.dispatcher.callee(name), r, data, true);
  }

  /** Like `embed`, for a copy of another packet: the columns and addresses stay those of this one. */
  quote<Name extends string>(name: Name, r: Reader, ...data: Passing<CallData, Name>): boolean;
  quote(name: string, r: Reader, data?: unknown): boolean {
    const { src, dst, linkSrc, linkDst, transport, srcPort, dstPort, isQuoted, dispatcher } = this;
    const embed = (): boolean => dispatcher.offer(dispatcher.callee(name), r, data, true);
    this.isQuoted = true;
    try {
      return this.quietly(() => this.beneath(this.tree.parent, embed));
    } finally {
      Object.assign(this, { src, dst, linkSrc, linkDst, transport, srcPort, dstPort, isQuoted });
    }
  }

  /** Hands the rest of `r` to the protocol that has `key` in a table. Returns whether one took it. */
  dispatch<Table extends string>(
    table: Table,
    key: TableKey,
    r: Reader,
    ...rest: Passing<TableData, Table, [nested: boolean]>
  ): boolean;
  dispatch(table: string, key: TableKey, r: Reader, data?: unknown, nested: boolean = false): boolean {
    return this.dispatcher.offerByKey(table, key, r, data, nested);
  }

  /**
   * `dispatch` as the last act of `dissect`. That spares the engine a level of nesting, since the
   * next protocol can start once this one has returned.
   */
  dispatchLast<Table extends string>(
    table: Table,
    key: TableKey,
    r: Reader,
    ...data: Passing<TableData, Table>
  ): boolean;
  dispatchLast(table: string, key: TableKey, r: Reader, data?: unknown): boolean {
    const { dispatcher } = this;
    const isLeft = dispatcher.isOwnWindow(r) && dispatcher.leaveTo(dispatcher.table(table), key, data);
    return isLeft || dispatcher.offerByKey(table, key, r, data, false);
  }

  /** Whether an enabled protocol has `key` in a table. */
  canDispatch(table: string, key: TableKey): boolean {
    return this.dispatcher.table(table).entries.find(key)?.enabled ?? false;
  }

  /** Hands the rest of `r` to the first protocol of a list of heuristics that recognises it. */
  guess<List extends string>(list: List, r: Reader, ...data: Passing<GuessData, List>): boolean;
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
  expect<Name extends string>(name: Name, endpoint: Omit<Expectation<Announced<Name>>, 'slot' | 'frame'>): void {
    this.dispatcher.requireLink('setsUp', name);
    const slot = this.session.registry.slots.get(name);
    const isPlugin = this.dispatcher.current?.isAdded;
    if (slot) this.session.expectations.add({ ...endpoint, slot, frame: this.number }, isPlugin);
  }

  /** The newest announcement of this packet's flow. `expecting` gives its data a type. */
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
}
