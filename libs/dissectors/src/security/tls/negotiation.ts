import type { Flow } from '@dorsal/epan';
import { isDatagramVersion, SHORT_VERSIONS, Version } from './labels.ts';

const DRAFT_PREFIXES = [0x7f, 0xfb];
const FINAL_DRAFT = 28;

/** The draft of TLS 1.3 that a version on the wire stands for; 0 if none. */
export function draftOf(version: number): number {
  return DRAFT_PREFIXES.includes(version >> 8) ? version & 0xff : 0;
}

/** What the ends of a session have agreed on. */
export class Negotiation {
  /** Charged for what the session holds. */
  readonly flow: Flow;
  readonly isDatagram: boolean;
  version: number = Version.unknown;
  /** Of TLS 1.3. */
  draft = FINAL_DRAFT;
  suite = 0;
  isResumed = false;
  hasEarlyData = false;
  serverDirection: number | undefined = undefined;
  /** What ALPN settled on. */
  alpn: string | undefined = undefined;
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
