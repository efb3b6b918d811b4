/** What signalling tells RTP and RTCP about the streams that it announces. */
import {
  type Address,
  type Expectation,
  expecting,
  type Field,
  fields,
  frameNumber,
  type Packet,
  printable,
  type Reader,
  string,
} from '@dorsal/epan';

export interface Encoding {
  readonly name: string;
  readonly clockRate: number;
}

/** The sizes of what follows the payload in SRTP; 0 where they are not known. */
export interface Protection {
  readonly mkiLength: number;
  readonly tagLength: number;
}

export interface MediaSetup {
  readonly method: string;
  readonly frame: number;
  readonly callId?: string;
  /** By dynamic payload type. */
  readonly encodings?: ReadonlyMap<number, Encoding>;
  readonly protection?: Protection;
}

/** A setup with what RTP has seen of its stream. It is the state of a group. */
export interface MediaStream extends MediaSetup {
  /** The last sequence number, with the count of its wraps. */
  extendedSequence?: number;
}

declare module '@dorsal/epan' {
  interface ExpectedData {
    rtp: MediaSetup;
    rtcp: MediaSetup;
  }
}

export const callFields = fields('sip', {
  call_id_generated: string('Generated Call-ID', { generated: true }),
});

export type SetupFields = {
  readonly setup: Field<string>;
  readonly 'setup-frame': Field<number>;
  readonly 'setup-method': Field<string>;
};

export function setupFields(prefix: string): SetupFields {
  return fields(prefix, {
    setup: string('Stream setup', { generated: true }),
    'setup-frame': frameNumber('Setup frame'),
    'setup-method': string('Setup Method', { generated: true }),
  });
}

export function announceStream(
  p: Packet,
  name: 'rtp' | 'rtcp',
  address: Address,
  port: number,
  setup: MediaSetup,
): void {
  if (port !== 0) p.expect(name, { transport: 'udp', address, port, data: setup });
}

/** The receiver's announcement comes first, since it is the receiver who numbers the payload types. */
export function announcementOf(p: Packet): Expectation<MediaSetup> | undefined {
  return expecting(p.session.expectations.findDestination(p) ?? p.expectation, 'rtp', 'rtcp');
}

export function showSetup(r: Reader, f: SetupFields, { method, frame }: MediaSetup): void {
  r.enter(r.add(f.setup, '')?.setLabel(`Stream setup by ${printable(method)} (frame ${frame})`));
  r.add(f['setup-frame'], frame);
  r.add(f['setup-method'], method);
}
