/** `--export-objects PROTOCOL,FOLDER`. */

import type { Emitters, EventValue } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import { watchEvent, watchField } from '../shared/watch.ts';
import type { Host, Tap } from '../statistic.ts';
import { type ExportedFile, ExportFolder } from './folder.ts';

type ExportedObject = EventValue<`${Emitters<'object'>}.object`>;
type FilePiece = EventValue<'smb.file_piece'>;
type Exporter = (host: Host, folder: ExportFolder) => Tap;

/** Those with an `object` event. */
export const OBJECT_PROTOCOLS = ['ftp-data', 'http', 'imf', 'tftp'] as const;
export const LARGEST_HOLE = 2 ** 30;
const FILE_WEIGHT = 120;

const weightOf = ({ path }: ExportedFile): number => FILE_WEIGHT + path.length;

function objectsOf(protocol: Emitters<'object'>): Exporter {
  return (host, folder) => {
    const objects = watchEvent(host, `${protocol}.object`);
    const transfers = host.room.map<number, { file: ExportedFile; awaitsMore?: boolean }>(({ file }) => weightOf(file));
    const save = (
      { fileName, contentType, body, rest = [], transfer, awaitsMore }: ExportedObject,
      frame: number,
    ): void => {
      const begun = transfer === undefined ? undefined : transfers.get(transfer)?.file;
      begun?.write(body);
      const file = begun ?? folder.create(fileName || `object${frame}${contentType ? `.${contentType}` : ''}`, body);
      for (const part of rest) file.write(part);
      if (transfer !== undefined) transfers.set(transfer, { file, awaitsMore });
    };
    return {
      packet: ({ number }) => objects((object) => save(object, number)),
      finish() {
        for (const [, { file, awaitsMore }] of transfers.entries()) if (awaitsMore) file.remove();
      },
    };
  };
}

/**
 * Reads and writes come in any order; what none of them covers is zeros. Wireshark saves deferred and prompt responses
 * as two files, which can leave both with holes. Here the second file starts only if it repeats the first from the start.
 */
function smbFiles(host: Host, folder: ExportFolder): Tap {
  const pieces = watchEvent(host, 'smb.file_piece');
  const deferrals = watchField(host, 'smb2.aid');
  const files = host.room.map<number, { saved: ExportedFile; startWasDeferred?: boolean }>(({ saved }) =>
    weightOf(saved),
  );
  const save = ({ id, file, offset, bytes }: FilePiece, frame: number): void => {
    const isDeferred = deferrals.count > 0;
    let entry = files.get(id);
    if (!entry || (offset === 0 && entry.startWasDeferred === !isDeferred)) {
      entry = { saved: folder.create(file.name?.replace(/^\\?/, '\\') ?? `object${frame}`, new Uint8Array(0)) };
      files.set(id, entry);
    }
    if (offset === 0) entry.startWasDeferred = isDeferred;
    if (offset <= entry.saved.size + LARGEST_HOLE) entry.saved.write(bytes, offset);
    else host.session.warn(`Bytes far past the end of "${entry.saved.path}" were left out of it.`);
  };
  return { packet: ({ number }) => pieces((piece) => save(piece, number)) };
}

const EXPORTERS: ReadonlyMap<string, Exporter> = new Map([
  ...OBJECT_PROTOCOLS.map((protocol) => [protocol, objectsOf(protocol)] as const),
  ['smb', smbFiles],
]);

export function exportTypes(): string[] {
  return [...EXPORTERS.keys()].sort();
}

export function exportObjects(host: Host, argument: string): Tap {
  const [, type, path] = /^([^,]*),(.+)$/s.exec(argument) ?? [];
  const exporter = EXPORTERS.get(type);
  if (exporter) return exporter(host, new ExportFolder(path, host.room));
  throw new UsageError(`--export-objects takes PROTOCOL,FOLDER, where PROTOCOL is one of ${exportTypes().join(', ')}.`);
}
