import type { Field, Item, Packet, Reader } from '@dorsal/epan';
import { prefs } from './preferences.ts';
import { type Association, associationOf, type Sender } from './sender.ts';

/** What the chunks of one packet share. */
export class Bundle {
  readonly association: Association | undefined;
  readonly isAnalysed: boolean;
  private readonly isRelative: boolean;

  /** An INIT has no tag yet, and so belongs to no association. */
  constructor(p: Packet, tag: number, isInit: boolean) {
    this.association = p.isQuoted || isInit ? undefined : associationOf(p, tag);
    this.isAnalysed = p.preference(prefs.tsn_analysis);
    this.isRelative = p.preference(prefs.relative_tsns);
  }

  /** Shows the TSN at `pos`, which counts what `sender` sends. Returns it as shown first, and that item. */
  readTsn(
    r: Reader,
    sender: Sender | undefined,
    relative: Field<number>,
    absolute: Field<number>,
  ): [number, Item | undefined] {
    if (!this.isRelative || !this.isAnalysed || !sender) return [r.read(absolute), r.last];
    const tsn = (r.u32At() - (sender.firstTsn ?? 0)) >>> 0;
    const item = r.add(relative, tsn, r.pos, 4);
    r.show(absolute);
    return [tsn, item];
  }
}
