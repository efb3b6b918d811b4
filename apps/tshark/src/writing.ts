import { captureFileMode, type SeriesFile } from '@dorsal/capture';
import type { Configuration } from '@dorsal/config';
import type { Packet } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import {
  type CaptureWriter,
  COMMENT,
  Copier,
  createCapture,
  type FileDescription,
  fileSink,
  type InterfaceStatistics,
  pcapng,
  textOption,
} from '@dorsal/wiretap';
import { EXPORTED_LAYERS, layerExporter } from './layers/exporter.ts';
import type { Settings } from './settings.ts';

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
  const layer = EXPORTED_LAYERS.get(exportedLayer);
  const notes = layer && input !== undefined ? [`Dump of PDUs from ${input}`, ...comments] : comments;
  return createCapture(path, {
    format,
    compression,
    sink: isGroupReadable || input === undefined ? fileSink(path, captureFileMode(isGroupReadable)) : undefined,
    encap: layer?.encap ?? source.encap,
    snapLength: layer ? 0 : source.snapLength,
    sectionOptions: [...(layer ? [] : source.sections[0]), ...notes.map((comment) => textOption(COMMENT, comment))],
    application: 'TShark',
  });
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
        : layerExporter(writer, configuration.session, exportedLayer),
    addStatistics: (statistics) => exportedLayer === undefined && copier.writeStatistics(statistics),
    flush: () => writer.flush(),
    close() {
      if (writesNames) writer.blocks.addNames?.(configuration.names.usedNames());
      writer.close();
    },
  };
}
