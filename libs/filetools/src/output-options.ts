/** The options that every tool which writes captures shares. */
import { Answer, type Option } from '@dorsal/cli';
import { UsageError } from '@dorsal/system';
import {
  allEncaps,
  type Compression,
  encapNamed,
  FORMATS,
  type Format,
  formatList,
  formatNamed,
  parseCompression,
} from '@dorsal/wiretap';

export interface OutputSettings {
  format?: Format;
  compression?: Compression | 'none';
}

export const formatOption: Option<OutputSettings> = {
  short: 'F',
  value: 'FORMAT',
  choices: () => FORMATS.map(({ name }) => name),
  help: 'Write this format instead of pcapng; alone, list the formats',
  withoutValue() {
    throw new Answer(`The capture file types for "-F" are:\n${formatList()}`);
  },
  apply(settings, name) {
    settings.format = formatNamed(name);
  },
};

export const compressOption: Option<OutputSettings> = {
  long: 'compress',
  value: 'KIND',
  choices: () => ['gzip', 'lz4', 'zstd', 'none'],
  help: "Compress with gzip, lz4, zstd or none, whatever the output's extension says",
  apply(settings, name) {
    settings.compression = parseCompression(name);
  },
};

const encapList = (): string =>
  allEncaps()
    .map(({ name, title }) => `    ${name} - ${title}`)
    .join('\n');

export function encapOption<S extends { encap?: number }>(short: string, help: string): Option<S> {
  return {
    short,
    value: 'ENCAP',
    choices: () => allEncaps().map(({ name }) => name),
    help: `${help}; alone, list the link layers`,
    withoutValue() {
      throw new Answer(`The encapsulation types for "-${short}" are:\n${encapList()}`);
    },
    apply(settings, name) {
      settings.encap = encapNamed(name);
      if (settings.encap === undefined)
        throw new UsageError(`"${name}" isn't a valid encapsulation type; "-${short}" alone lists them.`);
    },
  };
}
