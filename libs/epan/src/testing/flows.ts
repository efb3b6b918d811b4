/** State without protocols: a table of flows, and a session whose packets the test itself handles. */
import { CaptureRecord } from '@dorsal/wiretap';
import { onTestFinished } from 'vitest';
import { Address, FlowTable, Limit, Session, type SessionOptions } from '../index.ts';

export const [A, B, C] = [1, 2, 3].map((host) => Address.ipv4(0x0a000000 + host));

export function newTable() {
  const table = new FlowTable();
  onTestFinished(() => table.spill.close());
  const open = (port: number) => table.obtain('udp', A, port, B, 53);
  const find = (port: number) => table.find('udp', A, port, B, 53);
  return { table, open, find };
}

export const recordAt = (seconds: number, length = 0): CaptureRecord =>
  Object.assign(new CaptureRecord(), { buffer: Buffer.alloc(length), capturedLength: length, length, seconds });

export function bareSession(options: SessionOptions = {}) {
  const warnings: string[] = [];
  const session = new Session([], { onWarning: (text) => warnings.push(text), ...options });
  onTestFinished(() => session.close());
  /** The next packet, from a port of A to B. */
  const next = (port = 1) => {
    const p = session.dissect(recordAt(session.ordinal + 1));
    [p.src, p.dst] = [A, B];
    p.enterFlow('udp', port, 53);
    return p;
  };
  return { session, next, warnings };
}

/** For this test alone, so that it reaches a limit with a few bytes. */
export function lowerLimits(limits: Partial<Record<keyof typeof Limit, number>>): void {
  const before = { ...Limit };
  Object.assign(Limit, limits);
  onTestFinished(() => void Object.assign(Limit, before));
}

/** The bytes in pieces of these sizes, in turn and round again. */
export function cut(bytes: Buffer, sizes: readonly number[]): Buffer[] {
  const pieces: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += pieces[pieces.length - 1].length)
    pieces.push(bytes.subarray(at, at + sizes[pieces.length % sizes.length]));
  return pieces;
}
