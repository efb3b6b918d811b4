/** What is remembered of a connection, and what the readers of its messages are given. */
import type { Assembly, Flow, Packet, Reader } from '@dorsal/epan';
import type { SessionKeys } from '../decryption/session-keys.ts';
import type { CommonFields } from './fields.ts';
import { isDatagramVersion, SHORT_VERSIONS, Version } from './labels.ts';

const DRAFT_PREFIXES = [0x7f, 0xfb];
const FINAL_DRAFT = 28;

/** The draft of TLS 1.3 that a version on the wire stands for; 0 if none. */
export function draftOf(version: number): number {
  return DRAFT_PREFIXES.includes(version >> 8) ? version & 0xff : 0;
}

/** What one end has sent. */
export class Sender {
  hasChangedCipher = false;
  /** A handshake message that goes on in the next record. */
  unfinished: Assembly | undefined = undefined;
  sendsRawKey = false;
  /** The DTLS connection ID that it wants to receive. */
  connectionIdLength = 0;
}

export class TlsSession {
  /** Charged for what the session holds. */
  readonly flow: Flow;
  readonly isDatagram: boolean;
  /** By the direction of their packets. */
  readonly senders = [new Sender(), new Sender()] as const;
  version: number = Version.unknown;
  /** Of TLS 1.3. */
  draft = FINAL_DRAFT;
  suite = 0;
  isResumed = false;
  hasEarlyData = false;
  serverDirection: number | undefined = undefined;
  /** What ALPN settled on. */
  alpn: string | undefined = undefined;
  /** Only in a run that has keys. */
  keys: SessionKeys | undefined = undefined;
  /** What the decryption log has said of it. */
  notes: Set<string> | undefined = undefined;

  constructor(flow: Flow, isDatagram: boolean = false) {
    this.flow = flow;
    this.isDatagram = isDatagram;
  }

  get isTls13(): boolean {
    return this.version === Version.tls13;
  }

  /** Takes a version that the server chose or a record shows, if it is one of this transport's. */
  learnVersion(version: number): void {
    const draft = draftOf(version);
    if (isDatagramVersion(version) !== this.isDatagram || !(draft || version in SHORT_VERSIONS)) return;
    this.version = draft ? Version.tls13 : version;
    this.draft = draft || FINAL_DRAFT;
  }
}

/** The second pass of `-2` knows from the first hello on which version a session comes to. */
export function startSession(flow: Flow, p: Packet, isDatagram: boolean): TlsSession {
  const session = new TlsSession(flow, isDatagram);
  session.version = p.hindsight(session).version;
  return session;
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
