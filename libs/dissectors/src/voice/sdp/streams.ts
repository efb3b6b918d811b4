/** The streams that a session description announces. */
import type { Address, Packet } from '@dorsal/epan';
import { announceStream, type Encoding, type Protection } from '../setup.ts';

const RTP_PROFILE = /^(UDP\/TLS\/)?RTP\/S?AVPF?$/;
const UNKNOWN_PROTECTION: Protection = { mkiLength: 0, tagLength: 0 };

/** What the lines of a media description have said so far. Those before the first describe the whole session. */
export class MediaDescription {
  address: Address | undefined;
  port = 0;
  profile = '';
  /** Where RTCP goes, if not to the next port. */
  controlPort: number | undefined = undefined;
  sharesPort = false;
  protection: Protection | undefined = undefined;
  readonly encodings = new Map<number, Encoding>();

  constructor(session?: MediaDescription) {
    this.address = session?.address;
  }

  get isRtp(): boolean {
    return RTP_PROFILE.test(this.profile);
  }

  announce(p: Packet, callId: string | undefined): void {
    const { address, port, encodings } = this;
    if (!address || port === 0 || !this.isRtp) return;
    const protection = this.profile.includes('SAVP') ? (this.protection ?? UNKNOWN_PROTECTION) : undefined;
    const setup = { method: 'SDP', frame: p.number, callId, encodings, protection };
    announceStream(p, 'rtp', address, port, setup);
    const controlPort = this.controlPort ?? (this.sharesPort ? port : port + 1);
    if (controlPort !== port) announceStream(p, 'rtcp', address, controlPort, setup);
  }
}
