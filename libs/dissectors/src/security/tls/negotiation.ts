import { type Flow, outcome, type Packet, type Subject } from '@dorsal/epan';
import { isDatagramVersion, SHORT_VERSIONS, Version } from './labels.ts';

const DRAFT_PREFIXES = [0x7f, 0xfb];
const FINAL_DRAFT = 28;
const PORTS = 0x10000;
const finalVersions = outcome('tls.version', { isRemark: true });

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
  private isChosen = false;
  private subject: Subject | undefined = undefined;

  constructor(flow: Flow, isDatagram: boolean = false) {
    this.flow = flow;
    this.isDatagram = isDatagram;
  }

  get isTls13(): boolean {
    return this.version === Version.tls13;
  }

  /** In each packet: until a hello has chosen, the second pass of `-2` knows which version the session comes to. */
  foreseeVersion(p: Packet): void {
    if (this.isChosen) return;
    // The ports tell it from a session that it carries.
    this.subject ??= p.subject(this.flow.srcPort * PORTS + this.flow.dstPort);
    p.looksAhead ||= this.version === Version.unknown;
    this.version = finalVersions.get(p, this.subject) ?? this.version;
  }

  setVersion(p: Packet, version: number): void {
    this.version = version;
    finalVersions.set(p, this.subject, version);
  }

  /** Takes the version that a record shows, if it is one of this transport's. Returns whether it is. */
  guessVersion(p: Packet, version: number): boolean {
    const draft = draftOf(version);
    if (isDatagramVersion(version) !== this.isDatagram || !(draft || version in SHORT_VERSIONS)) return false;
    this.setVersion(p, draft ? Version.tls13 : version);
    this.draft = draft || FINAL_DRAFT;
    return true;
  }

  /** Likewise, the version that a hello chose. */
  learnVersion(p: Packet, version: number): void {
    if (this.guessVersion(p, version)) this.isChosen = true;
  }
}
