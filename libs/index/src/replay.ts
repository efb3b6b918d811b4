import type { Packet, Session } from '@dorsal/epan';
import type { CaptureRecord } from '@dorsal/wiretap';
import type { CaptureIndex } from './capture-index.ts';
import { Checkpoints } from './checkpoints.ts';
import { Marks } from './marks.ts';
import { Kind, LinkList } from './tables/links.ts';

/** Dissects chosen frames, and before them as few others as leave their flows as a whole pass would. */
export class Replay {
  /** The frames to dissect, in order; and those among them whose long messages must have their bytes. */
  readonly needed = new Marks();
  private readonly deep = new Marks();
  private readonly list = new LinkList();
  private readonly waiting: number[] = [];
  /** The kinds of checkpoint that are of no use here; all of them, if it is -1. */
  private readonly useless: number;
  private readonly checkpoints: Checkpoints;
  private readonly index: CaptureIndex;
  private readonly session: Session;

  constructor(index: CaptureIndex, session: Session, usesCheckpoints: boolean) {
    this.index = index;
    this.session = session;
    this.checkpoints = new Checkpoints(index, session);
    this.useless = !usesCheckpoints ? -1 : index.isLoaded ? Kind.local : 0;
  }

  /** Starts again, with no frame needed and no flow known. */
  clear(): void {
    this.needed.clear();
    this.deep.clear();
    this.session.forgetFlows();
  }

  need(frame: number): void {
    const { waiting, needed, deep } = this;
    if (needed.has(frame)) return;
    needed.add(frame);
    for (let next: number | undefined = frame; next !== undefined; next = waiting.pop()) {
      const { count, frames, checkpoints, isDeep } = this.index.links.read(next, this.list);
      const needsBytes = isDeep || deep.has(next);
      const useless = this.useless | (needsBytes ? Kind.hollow : 0);
      for (let i = 0; i < count; i++) {
        const earlier = frames[i];
        const isCut = checkpoints[i] !== 0 && (checkpoints[i] & useless) === 0;
        if (isCut || (needsBytes ? deep : needed).has(earlier)) continue;
        needed.add(earlier);
        if (needsBytes) deep.add(earlier);
        waiting.push(earlier);
      }
    }
  }

  /** Call it for each needed frame in turn. */
  dissect(frame: number, record: CaptureRecord): Packet {
    const { count, frames, checkpoints } = this.index.links.read(frame, this.list);
    for (let i = 0; i < count; i++) if (!this.needed.has(frames[i])) this.checkpoints.restore(checkpoints[i]);
    return this.session.dissect(record, frame);
  }
}
