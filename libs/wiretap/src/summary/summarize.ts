import { fstatSync, statSync } from 'node:fs';
import { Progress, STDIN, UserError } from '@dorsal/cli';
import { startHashing } from './hashes.ts';
import { commentsIn, describeInterface, describeSection } from './metadata.ts';
import type { SummarySource } from './source.ts';
import type { CaptureSummary } from './summary.ts';
import { Tally } from './tally.ts';

const PER_PACKET = -1;
const RECORDS_A_PROGRESS_STEP = 4096;

/** The costly parts, which are left out unless wanted. */
export interface SummaryOptions {
  hashes: boolean;
  packetComments: boolean;
}

type Pass = Pick<CaptureSummary, 'packetComments' | 'fault'> & { tally: Tally };

function scan(source: SummarySource, options: SummaryOptions, progress: Progress): Pass {
  const pass: Pass = { tally: new Tally(), packetComments: [] };
  const { tally, packetComments } = pass;
  try {
    for (let record = source.next(); record; record = source.next()) {
      tally.add(record);
      if (tally.packets % RECORDS_A_PROGRESS_STEP === 0) progress.update(source.bytesRead);
      if (!options.packetComments || record.kind !== 'packet') continue;
      for (const comment of commentsIn(record.options)) packetComments.push({ packet: tally.packets, comment });
    }
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    pass.fault = { message: error.message, cutShort: source.isCutShort(error) };
  }
  return pass;
}

function describe(source: SummarySource, { tally, ...found }: Pass): Omit<CaptureSummary, 'path' | 'fileSize'> {
  const { format, compression, encap, precision, snapLength, namedIpv4, namedIpv6, secrets } = source;
  const packetsByEncap = tally.byEncap.flatMap((packets, id) => ({ encap: source.describeEncap(id), packets }));
  return {
    ...found,
    ...tally.totals(),
    format,
    compression,
    encap: source.describeEncap(encap),
    packetsByEncap: encap === PER_PACKET ? packetsByEncap : undefined,
    precision,
    snapLength: snapLength || undefined,
    sections: source.sections.map(describeSection),
    interfaces: source.interfaces.map((link, id) => describeInterface(link, tally.byInterface[id] ?? 0, source)),
    namedIpv4,
    namedIpv6,
    secrets,
  };
}

/** Reads `source`, which was opened from `path`, to its end or first fault, and closes it. */
export async function summarize(path: string, source: SummarySource, options: SummaryOptions): Promise<CaptureSummary> {
  const stats = path === '-' ? fstatSync(STDIN) : statSync(path);
  const canReadAgain = path !== '-' && stats.isFile();
  const hashing = options.hashes && canReadAgain ? await startHashing(path, stats.size) : undefined;
  // Hashing is a second pass over the same bytes.
  const progress = new Progress(path, stats.size * (hashing ? 2 : 1));
  try {
    const summary = describe(source, scan(source, options, progress));
    const hashes = await hashing?.finish((bytes) => progress.update(stats.size + bytes));
    return { path, fileSize: stats.isFile() ? stats.size : source.bytesRead, ...summary, hashes };
  } finally {
    progress.clear();
    hashing?.cancel();
    source.close();
  }
}
