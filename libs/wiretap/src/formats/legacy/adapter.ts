import { Encap, largestPacket } from '../../encaps.ts';
import type { InputBuffer } from '../../io/input.ts';
import { COMMENT, InterfaceOption, numberOption, textOption } from '../../options.ts';
import type { Format, ReadRecord } from '../format.ts';
import type { LegacyFormat, Opened } from './format.ts';
import { Input } from './input.ts';
import { Sink } from './sink.ts';

/** What the formats without a magic number look at. */
const PROBE_SIZE = 1 << 16;

function recordReader(input: InputBuffer, { encap, precision, next }: Opened): ReadRecord {
  return (record) => {
    record.encap = encap;
    record.precision = precision;
    record.fileOffset = input.offset;
    return next(record);
  };
}

export function adapt(legacy: LegacyFormat): Format {
  const { name, title, rewrites, encaps, maxPacket = Infinity } = legacy;
  return {
    name,
    title,
    rewrites,
    canWrite: (encap) => encaps.includes(encap),
    open(input, file) {
      if (!legacy.recognizes(input.peek(PROBE_SIZE))) return undefined;
      const opened = legacy.open(new Input(input, name));
      const { encap, precision, snapLength = 0, hasInterface, comment } = opened;
      Object.assign(file, { encap, precision, snapLength });
      file.sections.push(comment ? [textOption(COMMENT, comment)] : []);
      if (hasInterface && encap !== Encap.perPacket) {
        const options = precision === 6 ? [] : [numberOption(InterfaceOption.resolution, precision, 1)];
        file.interfaces.push({ encap, snapLength: snapLength || largestPacket(encap), precision, options });
      }
      return recordReader(input, opened);
    },
    reopen(input) {
      const opened = legacy.open(new Input(input, name));
      const readRecord = recordReader(input, opened);
      return (record) => {
        opened.forget?.();
        return readRecord(record);
      };
    },
    create(output, { encap }) {
      const writer = legacy.create(new Sink(output), encap);
      return {
        write(record) {
          if (record.capturedLength > maxPacket) throw output.cannotHold(`a packet of more than ${maxPacket} bytes`);
          writer.write(record);
        },
        finish: () => writer.finish?.(),
      };
    },
  };
}
