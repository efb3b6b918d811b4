/** `--export-objects PROTOCOL,FOLDER`. */
import { rmSync } from 'node:fs';
import { UsageError } from '@dorsal/cli';
import { watchEvent } from '../shared/watch.ts';
import type { Host, Tap } from '../statistic.ts';
import { ExportFolder } from './folder.ts';

/** The value of a protocol's `object` event. */
export interface ExportedObject {
  /** As the packet gave it; empty if it gave none. */
  readonly fileName: string;
  readonly contentType?: string;
  readonly body: Uint8Array;
  /** Pieces with the same number make one file, in the order that they come. Absent if the file is whole. */
  readonly transfer?: number;
  /** The file is of no use unless further pieces come. */
  readonly awaitsMore?: boolean;
}

/** The protocols that have an `object` event. */
const TYPES = ['ftp-data', 'http', 'imf', 'tftp'];

export function exportTypes(): string[] {
  return TYPES;
}

export function exportObjects(host: Host, argument: string): Tap {
  const [, type, destination] = /^([^,]*),(.+)$/s.exec(argument) ?? [];
  if (!TYPES.includes(type)) {
    throw new UsageError(`--export-objects takes PROTOCOL,FOLDER, where PROTOCOL is one of ${TYPES.join(', ')}.`);
  }
  const objects = watchEvent<ExportedObject>(host, `${type}.object`);
  const folder = new ExportFolder(destination);
  const transfers = new Map<number | undefined, { path: string; awaitsMore?: boolean }>();
  const save = ({ fileName, contentType, body, transfer, awaitsMore }: ExportedObject, frame: number): void => {
    const begun = transfers.get(transfer)?.path;
    if (begun !== undefined) folder.append(begun, body);
    const path = begun ?? folder.save(fileName || `object${frame}${contentType ? `.${contentType}` : ''}`, body);
    if (transfer !== undefined) transfers.set(transfer, { path, awaitsMore });
  };
  return {
    packet: ({ number }) => objects((object) => save(object, number)),
    finish() {
      for (const { path, awaitsMore } of transfers.values()) if (awaitsMore) rmSync(path, { force: true });
    },
  };
}
