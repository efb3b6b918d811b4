import { type Flow, outcome, type Packet, type Subject } from '@dorsal/epan';
import { isDatagramVersion, SHORT_VERSIONS, Version } from './labels.ts';

const DRAFT_PREFIXES = [0x7f, 0xfb];
const FINAL_DRAFT = 28;
const PORTS = 0x10000;
const finalVersions = outcome('tls.version');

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
  private subject: Subject | undefined = undefined;

  constructor(flow: Flow, isDatagram: boolean = false) {
    this.flow = flow;
    this.isDatagram = isDatagram;
  }

  get isTls13(): boolean {
    return this.version === Version.tls13;
  }

  /** The second pass of `-2` knows from the first hello on which version a session comes to. */
  foreseeVersion(p: Packet): void {
    // The ports tell it from a session that it carries.
    this.subject = p.subject(this.flow.srcPort * PORTS + this.flow.dstPort);
    this.version = finalVersions.get(p, this.subject) ?? this.version;
  }

  setVersion(p: Packet, version: number): void {
    this.version = version;
    finalVersions.set(p, this.subject, version);
  }

  /** Takes a version that the server chose or a record shows, if it is one of this transport's. */
  learnVersion(p: Packet, version: number): void {
    const draft = draftOf(version);
    if (isDatagramVersion(version) !== this.isDatagram || !(draft || version in SHORT_VERSIONS)) return;
    this.setVersion(p, draft ? Version.tls13 : version);
    this.draft = draft || FINAL_DRAFT;
  }
}
