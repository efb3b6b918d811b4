import { fstatSync, statSync } from 'node:fs';
import { Progress } from '@dorsal/cli';
import { STDIN, UserError } from '@dorsal/system';
import { type CaptureReader, CutShort, commentsIn, describeEncap, Encap, openCapture } from '@dorsal/wiretap';
import { startHashing } from './hashes.ts';
import { describeInterface, describeSection } from './metadata.ts';
import type { CaptureSummary } from './summary.ts';
import { Tally } from './tally.ts';

const RECORDS_A_PROGRESS_STEP = 4096;

/** The costly parts, which are left out unless wanted. */
export interface SummaryOptions {
  hashes: boolean;
  packetComments: boolean;
}

type Pass = Pick<CaptureSummary, 'packetComments' | 'fault'> & { tally: Tally };

function scan(source: CaptureReader, options: SummaryOptions, progress: Progress): Pass {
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
    pass.fault = { message: error.message, cutShort: error instanceof CutShort };
  }
  return pass;
}

function describe(
  source: CaptureReader,
  named: number[],
  { tally, ...found }: Pass,
): Omit<CaptureSummary, 'path' | 'fileSize'> {
  const { format, compression, encap, precision, snapLength } = source;
  const packetsByEncap = tally.byEncap.flatMap((packets, id) => ({ encap: describeEncap(id), packets }));
  return {
    ...found,
    ...tally.totals(),
    format: { name: format.name, title: format.title },
    compression,
    encap: describeEncap(encap),
    packetsByEncap: encap === Encap.perPacket ? packetsByEncap : undefined,
    precision,
    snapLength: snapLength || undefined,
    sections: source.sections.map(describeSection),
    interfaces: source.interfaces.map((link, id) => describeInterface(link, tally.byInterface[id] ?? 0)),
    namedIpv4: named.filter((size) => size === 4).length,
    namedIpv6: named.filter((size) => size === 16).length,
    secrets: source.secrets.length,
  };
}

/** Reads a file to its end or first fault. */
export async function summarize(path: string, options: SummaryOptions): Promise<CaptureSummary> {
  const named: number[] = [];
  const source = openCapture(path, { onName: (address) => named.push(address.length) });
  const stats = path === '-' ? fstatSync(STDIN) : statSync(path);
  const canReadAgain = path !== '-' && stats.isFile();
  const hashing = options.hashes && canReadAgain ? await startHashing(path, stats.size) : undefined;
  // Hashing is a second pass over the same bytes.
  const progress = new Progress(path, stats.size * (hashing ? 2 : 1));
  try {
    const summary = describe(source, named, scan(source, options, progress));
    const hashes = await hashing?.finish((bytes) => progress.update(stats.size + bytes));
    return { path, fileSize: stats.isFile() ? stats.size : source.bytesRead, ...summary, hashes };
  } finally {
    progress.clear();
    hashing?.cancel();
    source.close();
  }
}
