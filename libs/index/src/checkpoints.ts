import { codecBetweenSessions, type Flow, packFlow, type Session } from '@dorsal/epan';
import { Blob, type Codec, type Form, Unpackable } from '@dorsal/spill';
import type { CaptureIndex } from './capture-index.ts';
import { Kind, type Links } from './tables/links.ts';

/** Copies of a session's flows, to and from an index. */
export class Checkpoints {
  private readonly links: Links;
  private readonly session: Session;
  private readonly codec: Codec;
  private kinds = 0;

  constructor({ links, firstPass }: CaptureIndex, session: Session) {
    const withoutBytes: Form<Blob> = {
      prototype: Blob.prototype,
      pack: () => {
        this.kinds |= Kind.hollow;
      },
      unpack: () => new Blob(session.flows.blobs),
    };
    this.links = links;
    this.session = session;
    this.codec = codecBetweenSessions(firstPass.vocabulary, session.registry, [withoutBytes]);
  }

  /** Returns its handle; 0 if the flow cannot be copied. */
  save(flow: Flow, isRemoval: boolean): number {
    const packer = this.codec.packer.start(flow);
    this.kinds = isRemoval ? Kind.removal : 0;
    try {
      packFlow(packer, flow);
    } catch (error) {
      if (error instanceof Unpackable) return 0;
      throw error;
    }
    return this.links.addCheckpoint(packer.bytes, packer.length, this.kinds | (packer.isPortable ? 0 : Kind.local));
  }

  restore(handle: number): void {
    const { flows } = this.session;
    const flow = flows.restore(this.codec.unpacker.start(this.links.checkpoint(handle)));
    if (handle & Kind.removal) flows.remove(flow);
  }
}
