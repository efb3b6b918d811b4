import type { FileDescription, Landmarks } from './formats/format.ts';
import type { SeekPoint } from './io/expanded-copy.ts';
import type { Extent } from './io/watched-file.ts';
import type { BlockOption } from './record.ts';

export type Description = Pick<FileDescription, 'encap' | 'precision' | 'snapLength' | 'sections' | 'interfaces'>;

/** What one reading of a file learnt, as plain data. Of names and secrets it has only the places. */
export interface CaptureMap extends Description {
  /** The format's name. */
  readonly format: string;
  readonly extent: Extent;
  readonly landmarks: Landmarks;
  /** None unless the file is compressed. */
  readonly seekPoints: readonly SeekPoint[];
  /** The place and captured length of the last record. */
  readonly place: number;
  readonly lastLength: number;
  /** Where the reading stopped, in the uncompressed bytes. */
  readonly offset: number;
  /** `end` is also a record cut short. */
  readonly stoppedBy: 'caller' | 'end' | 'fault';
}

/** Each value gets memory of its own: a small Buffer shares its with others, secrets too, and is cloned with them. */
function copyOptions(options: readonly BlockOption[]): BlockOption[] {
  return options.map(({ code, value }) => ({ code, value: Buffer.from(new Uint8Array(value).buffer) }));
}

export function copyDescription({ encap, precision, snapLength, sections, interfaces }: Description): Description {
  return {
    encap,
    precision,
    snapLength,
    sections: sections.map(copyOptions),
    interfaces: interfaces.map((link) => ({ ...link, options: copyOptions(link.options) })),
  };
}

export function copyLandmarks({ sections, names, secrets }: Landmarks): Landmarks {
  return { sections: [...sections], names: [...names], secrets: [...secrets] };
}
