/** What ties the subflows of a Multipath TCP connection together. */
import { counter, groupState, Limit, type Packet, sharedFact } from '@dorsal/epan';
import { streamIndexOf } from '../tcp/connection.ts';

/** What follows from one end's key. */
export interface Identity {
  readonly token: number;
  /** The data sequence number that its stream counts from. */
  readonly initialNumber: bigint;
}

export interface Connection {
  /** The `tcp.stream` of each subflow, the first being the master. */
  readonly streams: number[];
  readonly ends: (Identity | undefined)[];
}

export interface Subflow {
  /** The number of its connection. */
  index?: number;
  /** Which of the connection's ends sent the first packet of this subflow. */
  opener: number;
  isMaster: boolean;
  /** The frame whose analysis was shown last. */
  analysedIn: number;
}

const CONNECTION_WEIGHT = 480;

const numbers = counter('mptcp.stream');
const connections = groupState('mptcp', (): Connection => ({ streams: [], ends: [] }), CONNECTION_WEIGHT);
const byToken = sharedFact<number, number>('mptcp.token');
export const subflows = groupState('mptcp.subflow', (): Subflow => ({ opener: 0, isMaster: false, analysedIn: 0 }));

function indexOf(p: Packet): number {
  const subflow = subflows.of(p);
  subflow.index ??= numbers.next(p);
  return subflow.index;
}

export const connectionOf = (p: Packet): Connection => connections.at(p, indexOf(p));

/** The end of the connection that sent the packet. */
export const senderOf = (p: Packet): number => subflows.of(p).opener ^ p.direction;

function attach(p: Packet, { streams }: Connection): void {
  const stream = streamIndexOf(p);
  if (stream !== undefined && streams.length < Limit.subflows && !streams.includes(stream)) streams.push(stream);
}

/** RFC 8684 section 3.1; version 0 hashed with SHA-1. */
export function learnKey(p: Packet, key: Buffer, version: number): Identity {
  const digest = process.getBuiltinModule('node:crypto').hash(version === 0 ? 'sha1' : 'sha256', key, 'buffer');
  const identity = { token: digest.readUInt32BE(0), initialNumber: digest.readBigUInt64BE(digest.length - 8) };
  const connection = connectionOf(p);
  subflows.of(p).isMaster = true;
  connection.ends[senderOf(p)] = identity;
  byToken.set(p, identity.token, indexOf(p));
  attach(p, connection);
  return identity;
}

/** The packet's subflow joins the connection whose receiving end has this token. */
export function join(p: Packet, token: number): void {
  const subflow = subflows.of(p);
  subflow.index = byToken.get(p, token) ?? subflow.index;
  const connection = connectionOf(p);
  subflow.opener = (connection.ends[0]?.token === token ? 1 : 0) ^ p.direction;
  attach(p, connection);
}
