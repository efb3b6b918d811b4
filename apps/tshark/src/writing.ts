import { captureFileMode, type SeriesFile } from '@dorsal/capture';
import { UsageError } from '@dorsal/cli';
import type { Configuration } from '@dorsal/config';
import { itemValue, type Packet } from '@dorsal/epan';
import {
  CaptureRecord,
  type CaptureWriter,
  COMMENT,
  Copier,
  createCapture,
  Encap,
  type FileDescription,
  fileSink,
  type InterfaceStatistics,
  pcapng,
  textOption,
} from '@dorsal/wiretap';
import type { Settings } from './settings.ts';

/** For `-U`: the protocols whose packets are written, and the link layer that they then are. */
export const EXPORTED_LAYERS: ReadonlyMap<string, { readonly protocols: readonly string[]; readonly encap: number }> =
  new Map([
    ['IP', { protocols: ['ip', 'ipv6'], encap: Encap.rawip }],
    ['Ethernet', { protocols: ['eth'], encap: Encap.ether }],
  ]);

/** Where `-w` puts packets. */
export interface PacketSink {
  /** It takes no more. */
  readonly isDone?: boolean;
  write(p: Packet): void;
  flush(): void;
  close(): void;
}

export interface FileSink extends PacketSink, SeriesFile {
  addStatistics(statistics: InterfaceStatistics): void;
}

export function checkWriting({ output, format = pcapng, comments, exportedLayer, writesNames }: Settings): void {
  if (output === undefined && (comments.length > 0 || exportedLayer !== undefined || writesNames)) {
    throw new UsageError('--capture-comment, -U and -W are for a file that is written; name one with -w.');
  }
  if (format !== pcapng && comments.length > 0)
    throw new UsageError('Capture comments can only be written to a pcapng file.');
}

export function createWriter(path: string, source: FileDescription, settings: Settings): CaptureWriter {
  const { format, compression, comments, exportedLayer = '', isGroupReadable, input } = settings;
  return createCapture(path, {
    format,
    compression,
    sink: isGroupReadable || input === undefined ? fileSink(path, captureFileMode(isGroupReadable)) : undefined,
    encap: EXPORTED_LAYERS.get(exportedLayer)?.encap ?? source.encap,
    snapLength: source.snapLength,
    sectionOptions: [...source.sections[0], ...comments.map((comment) => textOption(COMMENT, comment))],
    application: 'TShark',
  });
}

function exporter(writer: CaptureWriter, { session }: Configuration, name: string): PacketSink['write'] {
  const { protocols = [], encap = 0 } = EXPORTED_LAYERS.get(name) ?? {};
  const watched = protocols.flatMap((protocol) => session.demand.field(protocol) ?? []);
  const exported = new CaptureRecord();
  return ({ record: { seconds, nanoseconds, precision } }) => {
    for (const item of watched.flatMap((each) => each.all())) {
      exported.setBytes(itemValue(item) as Buffer);
      writer.write(
        Object.assign(exported, { seconds, nanoseconds, precision, encap, length: exported.capturedLength }),
      );
    }
  };
}

export function openSink(
  path: string,
  source: FileDescription,
  settings: Settings,
  configuration: Configuration,
): FileSink {
  const { exportedLayer, writesNames } = settings;
  const writer = createWriter(path, source, settings);
  // Names are resolved by the dissectors that show them.
  if (writesNames) for (const name of ['ip.host', 'ipv6.host']) configuration.session.demand.field(name);
  const copier = new Copier(source, writer, { keepsNumbers: true });
  if (exportedLayer === undefined) copier.catchUp();
  return {
    get size() {
      return writer.size;
    },
    write:
      exportedLayer === undefined
        ? ({ record }) => copier.write(record)
        : exporter(writer, configuration, exportedLayer),
    addStatistics: (statistics) => exportedLayer === undefined && copier.writeStatistics(statistics),
    flush: () => writer.flush(),
    close() {
      if (writesNames) writer.blocks.addNames?.(configuration.names.usedNames());
      writer.close();
    },
  };
}
