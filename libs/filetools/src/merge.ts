import { Progress } from '@dorsal/cli';
import { UserError } from '@dorsal/system';
import {
  BLOCK_SIZE,
  type CaptureReader,
  type CaptureRecord,
  type CaptureWriter,
  Copier,
  Encap,
  findOption,
  type Interface,
  InterfaceOption,
  openCapture,
} from '@dorsal/wiretap';
import { Heap } from './heap.ts';

/** Which interfaces become one: none, those of files that all describe the same ones, or any that are alike. */
export type InterfaceMerging = 'none' | 'all' | 'any';

export interface MergeOptions {
  append: boolean;
  /** 0 keeps packets whole. */
  snapLength: number;
  interfaces: InterfaceMerging;
  /** Told of a fault in an input, which then ends; without this, the fault ends the merge. */
  onDamage?(fault: UserError): void;
  onRecord?(number: number): void;
}

const MOST_DESCRIPTORS = 32;
const ALL_BUFFERS = 16 << 20;
const SMALLEST_BUFFER = 2048;
const RECORDS_A_PROGRESS_STEP = 8192;

function tolerating<T>({ onDamage }: Pick<MergeOptions, 'onDamage'>, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!onDamage || !(error instanceof UserError)) throw error;
    onDamage(error);
    return undefined;
  }
}

/** Opens any number of files, within a few descriptors and a fixed amount of memory. */
export function openAll(paths: readonly string[], options: Pick<MergeOptions, 'onDamage'>): CaptureReader[] {
  const blockSize = Math.max(SMALLEST_BUFFER, Math.min(BLOCK_SIZE, Math.floor(ALL_BUFFERS / paths.length)));
  const parked = paths.length > MOST_DESCRIPTORS;
  return paths.flatMap((path) => tolerating(options, () => openCapture(path, { blockSize, parked })) ?? []);
}

export function commonEncap(readers: readonly CaptureReader[]): number {
  const encaps = new Set(readers.map(({ encap }) => encap).filter((encap) => encap !== Encap.unknown));
  return encaps.size > 1 ? Encap.perPacket : ([...encaps][0] ?? Encap.unknown);
}

const TELLING_OPTIONS = Object.values(InterfaceOption).filter((code) => code !== InterfaceOption.filter);

/** An option that only one of them has does not tell two interfaces apart, unless it changes what times mean. */
function areAlike(one: Interface, other: Interface): boolean {
  if (one.encap !== other.encap || one.snapLength !== other.snapLength || one.precision !== other.precision)
    return false;
  return TELLING_OPTIONS.every((code) => {
    const [mine, theirs] = [findOption(one.options, code), findOption(other.options, code)];
    return mine && theirs ? mine.equals(theirs) : code !== InterfaceOption.offset || mine === theirs;
  });
}

function placer(
  readers: readonly CaptureReader[],
  writer: CaptureWriter,
  mode: InterfaceMerging,
): (reader: CaptureReader, link: Interface) => number {
  const first = [...readers[0].interfaces];
  const allAgree = readers.every(
    ({ interfaces }) => interfaces.length === first.length && interfaces.every((link, id) => areAlike(link, first[id])),
  );
  return (reader, link) => {
    const id = reader.interfaces.indexOf(link);
    if (mode !== 'none' && allAgree && id < first.length && reader !== readers[0]) return id;
    const alike = mode === 'any' && !allAgree ? writer.interfaces.findIndex((each) => areAlike(each, link)) : -1;
    return alike >= 0 ? alike : writer.addInterface(link);
  };
}

interface Input {
  readonly reader: CaptureReader;
  readonly copier: Copier;
  readonly order: number;
  record: CaptureRecord;
}

/** A record without a time goes at once; of two at the same time, that of the later file goes first. */
function precedes({ record: one, order }: Input, { record: other, order: otherOrder }: Input): boolean {
  if (!one.hasTime || !other.hasTime) return one.hasTime === other.hasTime ? order < otherOrder : other.hasTime;
  return (one.seconds - other.seconds || one.nanoseconds - other.nanoseconds || otherOrder - order) < 0;
}

/** Leaves the writer open. */
export function merge(readers: readonly CaptureReader[], writer: CaptureWriter, options: MergeOptions): void {
  const place = placer(readers, writer, options.interfaces);
  const copiers = readers.map((reader) => new Copier(reader, writer, { place: (link) => place(reader, link) }));
  for (const copier of copiers) copier.catchUp();
  const next = (reader: CaptureReader): CaptureRecord | undefined =>
    options.onDamage ? tolerating(options, () => reader.next()) : reader.next();
  const inputs = readers.flatMap((reader, order) => {
    const record = next(reader);
    return record ? [{ reader, copier: copiers[order], order, record }] : [];
  });
  const heap = new Heap<Input>(inputs, options.append ? (one, other) => one.order < other.order : precedes);
  const progress = new Progress(
    'mergecap',
    readers.reduce((sum, { size }) => sum + size, 0),
  );
  try {
    for (let input = heap.least, number = 1; input; input = heap.least, number++) {
      const { record } = input;
      if (options.snapLength > 0 && record.kind === 'packet')
        record.capturedLength = Math.min(record.capturedLength, options.snapLength);
      options.onRecord?.(number);
      input.copier.write(record);
      if (next(input.reader)) heap.settle();
      else heap.removeLeast();
      if (number % RECORDS_A_PROGRESS_STEP === 0)
        progress.update(readers.reduce((sum, { bytesRead }) => sum + bytesRead, 0));
    }
  } finally {
    progress.clear();
  }
}
