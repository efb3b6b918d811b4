import { btsnoop } from './btsnoop.ts';
import { commviewNcf, commviewNcfx } from './commview.ts';
import { erf } from './erf.ts';
import { fiveViews } from './fiveviews.ts';
import type { LegacyFormat } from './format.ts';
import { k12text } from './k12text.ts';
import { lanalyzer } from './lanalyzer.ts';
import { netmon1, netmon2 } from './netmon.ts';
import { nettl } from './nettl.ts';
import { netxray1, netxray2 } from './netxray.ts';
import { ngsniffer } from './ngsniffer.ts';
import { observer } from './observer.ts';
import { snoop } from './snoop.ts';
import { visual } from './visual.ts';

/** In the order of probing: formats with a magic number, then those known only by plausible contents. */
export const LEGACY_FORMATS: readonly LegacyFormat[] = [
  snoop,
  btsnoop,
  netmon1,
  netmon2,
  netxray1,
  netxray2,
  ngsniffer,
  nettl,
  observer,
  visual,
  fiveViews,
  lanalyzer,
  k12text,
  commviewNcf,
  commviewNcfx,
  erf,
];
