import type { Packet } from '../engine/packet.ts';
import type { Field } from '../fields/field.ts';
import { Limit } from '../limits.ts';
import { BoundedMap } from '../state/bounded-map.ts';
import type { Flow } from '../state/flows.ts';
import { type FlowState, flowState } from '../state/keys.ts';
import type { Time } from '../time.ts';
import type { Reader } from '../tree/reader.ts';

/** A request and its response. `data` is what the protocol needs of the one to read the other. */
export class Transaction<Data = undefined> {
  readonly requestFrame: number;
  readonly requestTime: Time;
  /** 0 until it is seen. */
  responseFrame = 0;
  data: Data;

  constructor(p: Packet, data: Data) {
    this.requestFrame = p.number;
    this.requestTime = p.time;
    this.data = data;
  }

  /** In a request: names the frame of its response, which only the second pass of `-2` knows. */
  showResponseFrame(r: Reader, p: Packet, field: Field<number>): void {
    const { responseFrame } = p.hindsight(this);
    if (responseFrame !== 0) r.add(field, responseFrame);
  }

  /** In a response: names the frame of its request, and the time since. */
  showRequest(r: Reader, p: Packet, frame: Field<number>, elapsed?: Field<Time>): void {
    r.add(frame, this.requestFrame);
    if (elapsed) r.add(elapsed, p.time.minus(this.requestTime));
  }
}

export type TransactionKey = number | bigint | string;

/** Matches the responses of a flow with its requests, by a key that both carry. */
export class Transactions<Data = undefined> {
  private readonly byFlow: FlowState<BoundedMap<TransactionKey, Transaction<Data>>> = flowState(
    (flow) => new BoundedMap(Limit.transactions, flow),
  );

  /** Starts a transaction, in place of any other with its key. */
  request(p: Packet, key: TransactionKey, data: Data, flow?: Flow): Transaction<Data> {
    return this.byFlow.of(p, flow).set(key, new Transaction(p, data));
  }

  find(p: Packet, key: TransactionKey, flow?: Flow): Transaction<Data> | undefined {
    return this.byFlow.of(p, flow).get(key);
  }

  /** Finds the request, and notes this frame as its response unless it has one: then this is a repeat. */
  response(p: Packet, key: TransactionKey, flow?: Flow): Transaction<Data> | undefined {
    const transaction = this.find(p, key, flow);
    if (transaction) transaction.responseFrame ||= p.number;
    return transaction;
  }

  /** Frees a transaction that can have no further response. */
  forget(p: Packet, key: TransactionKey, flow?: Flow): void {
    this.byFlow.of(p, flow).delete(key);
  }
}
