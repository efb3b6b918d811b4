import { portable } from '@dorsal/spill';
import type { Packet } from '../engine/packet.ts';
import type { Subject } from '../facts/outcomes.ts';
import type { Field } from '../fields/field.ts';
import { Limit } from '../limits.ts';
import { BoundedMap, type Forgetting } from '../state/bounded-map.ts';
import type { Flow } from '../state/flow.ts';
import { groupState, type Outcome, outcome } from '../state/keys.ts';
import { type FlowState, flowState } from '../state/undeclared.ts';
import type { Time } from '../time.ts';
import type { Reader } from '../tree/reader.ts';

export type TransactionKey = number | bigint | string;

/** A request and its response. `data` is what the protocol needs of the one to read the other. */
export class Transaction<Data = undefined> {
  readonly requestFrame: number;
  readonly requestTime: Time;
  /** 0 until it is seen. */
  responseFrame = 0;
  data: Data;
  /** For further outcomes of the request. */
  readonly subject: Subject | undefined;
  private readonly answers: Outcome<number> | undefined;

  constructor(p: Packet, data: Data, key: TransactionKey = 0, answers?: Outcome<number>) {
    this.requestFrame = p.number;
    this.requestTime = p.time;
    this.data = data;
    this.subject = p.subject(key);
    this.answers = answers;
  }

  /** Notes this frame as the response, unless there has been one: then this is a repeat. */
  answer(p: Packet): void {
    if (this.responseFrame !== 0) return;
    this.responseFrame = p.number;
    this.answers?.set(p, this.subject, p.number);
  }

  /** The frame of the response, which in its request only the second pass of `-2` knows; 0 if none is known. */
  answeredIn(p: Packet): number {
    if (!this.answers) return p.hindsight(this).responseFrame;
    return this.answers.get(p, this.subject) ?? this.responseFrame;
  }

  /** In a request: names the frame of its response, if that is known. */
  showResponseFrame(r: Reader, p: Packet, field: Field<number>): void {
    const responseFrame = this.answeredIn(p);
    if (responseFrame !== 0) r.add(field, responseFrame);
  }

  /** In a response: names the frame of its request, and the time since. */
  showRequest(r: Reader, p: Packet, frame: Field<number>, elapsed?: Field<Time>): void {
    r.add(frame, this.requestFrame);
    if (elapsed) r.add(elapsed, p.time.minus(this.requestTime));
  }
}

const UNANSWERED: Forgetting<{ responseFrame: number }> = {
  what: `Requests forgotten unanswered, as their flow had over ${Limit.transactions} later ones`,
  matters: ({ responseFrame }) => responseFrame === 0,
};

portable('epan', { Transaction, UNANSWERED });

/** Matches the responses of a flow with its requests, by a key that both carry. */
export class Transactions<Data = undefined> {
  private readonly byFlow: FlowState<BoundedMap<TransactionKey, Transaction<Data>>>;
  private readonly answers: Outcome<number> | undefined;

  /** With a name, they are the state of a group, and `Data` follows its rules. Without, they stay in memory. */
  constructor(name?: string) {
    const create = (flow: Flow): BoundedMap<TransactionKey, Transaction<Data>> =>
      new BoundedMap<TransactionKey, Transaction<Data>>(Limit.transactions, flow, UNANSWERED);
    this.byFlow = name === undefined ? flowState(create) : groupState(name, create);
    this.answers = name === undefined ? undefined : outcome(name, { isRemark: true });
    if (this.answers) portable(`${name}`, { answers: this.answers });
  }

  /** Starts a transaction, in place of any other with its key. */
  request(p: Packet, key: TransactionKey, data: Data, flow?: Flow): Transaction<Data> {
    return this.byFlow.of(p, flow).set(key, new Transaction(p, data, key, this.answers));
  }

  find(p: Packet, key: TransactionKey, flow?: Flow): Transaction<Data> | undefined {
    return this.byFlow.of(p, flow).get(key);
  }

  /** Finds the request, and notes this frame as its response unless it has one: then this is a repeat. */
  response(p: Packet, key: TransactionKey, flow?: Flow): Transaction<Data> | undefined {
    const transaction = this.find(p, key, flow);
    transaction?.answer(p);
    return transaction;
  }

  /** Frees a transaction that can have no further response. */
  forget(p: Packet, key: TransactionKey, flow?: Flow): void {
    this.byFlow.of(p, flow).delete(key);
  }
}
