import { type Field, type FragmentFields, fields, frameNumber, none, u32 } from '@dorsal/epan';

/** The fields that show a reassembly, named beneath `prefix`. */
export function fragmentFields(
  prefix: string,
  noun: string,
  count: string,
  length: Field<number>,
  word: string = 'Fragment',
): FragmentFields & Record<string, Field> {
  return fields(prefix, {
    list: none(`${noun} ${word}s`, { name: `${prefix}.fragments` }),
    piece: frameNumber(`${noun} ${word}`, { name: `${prefix}.fragment` }),
    count: u32(count, { name: `${prefix}.fragment.count` }),
    length,
  });
}
