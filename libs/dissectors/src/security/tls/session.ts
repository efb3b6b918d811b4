/** What is remembered of a connection, and what the readers of its messages are given. */
import { type Packet, portable, type Reader } from '@dorsal/epan';
import type { SessionKeys } from '../decryption/session-keys.ts';
import type { CommonFields } from './fields.ts';
import { Negotiation } from './negotiation.ts';

/** What one end has sent. */
export class Sender {
  hasChangedCipher = false;
  sendsRawKey = false;
  /** The DTLS connection ID that it wants to receive. */
  connectionIdLength = 0;
}

export class TlsSession extends Negotiation {
  /** By the direction of their packets. */
  readonly senders = [new Sender(), new Sender()] as const;
  /** Only in a run that has keys. */
  keys: SessionKeys | undefined = undefined;
}

/** The context of a packet of TLS or DTLS. */
export function enterSession(p: Packet, f: CommonFields, session: TlsSession): Context {
  session.foreseeVersion(p);
  return { p, f, session, direction: p.direction };
}

/** One end's turn in a session. */
export interface Context {
  readonly p: Packet;
  readonly f: CommonFields;
  readonly session: TlsSession;
  readonly direction: 0 | 1;
}

export type Layout = (r: Reader, c: Context) => void;

export function isFromServer({ session, direction }: Context): boolean {
  return session.serverDirection === direction;
}

portable('tls', { Sender, TlsSession });
