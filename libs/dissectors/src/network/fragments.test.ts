import { describe, expect, test } from 'vitest';
import { be, extract, ipFrame, join, recordOf, type Setup } from '../testing/index.ts';

const EXPERIMENT = 253;
const V6 = { src: '2001:db8::1', dst: '2001:db8::2' };

const BUILDERS = {
  ip: (id, offset, more, bytes, back) =>
    ipFrame(EXPERIMENT, bytes, {
      id,
      fragment: offset | (more << 13),
      ...(back && { src: '192.0.2.2', dst: '192.0.2.1' }),
    }),
  ipv6: (id, offset, more, bytes, back) =>
    ipFrame(
      44,
      join([EXPERIMENT, 0], be(2, (offset << 3) | more), be(4, id), bytes),
      back ? { src: V6.dst, dst: V6.src } : V6,
    ),
};

describe.each(['ip', 'ipv6'])('%s', (name) => {
  /**
   * In `2cd.`, each letter is eight bytes, 2 is the offset in letters, and the stop marks the last fragment. `#` gives
   * it another identifier, and `<` the other direction. Returns what each frame completes, and from which frames.
   */
  function joined(script: string, setup: Setup = {}): string {
    const records = script.split(' ').map((word, index) => {
      const bytes = word.replace(/[^a-z]/gi, '').replace(/./g, (letter) => letter.repeat(8));
      const frame = BUILDERS[name](
        word.includes('#') ? 2 : 1,
        Number(word[0]),
        Number(!word.includes('.')),
        bytes,
        word.includes('<'),
      );
      return recordOf(frame, index);
    });
    const fields = ['reassembled.data', 'fragment', 'fragment.overlap', 'fragment.overlap.conflict'];
    const later = name === 'ip' ? 'ip.reassembled_in' : 'ipv6.reassembled.in';
    const rows = extract(records, [...fields.map((field) => `${name}.${field}`), later], setup, false);
    const described = rows.map((row) => {
      const [data, frames, overlap, conflict, end] = row.map((cell) => /=(.*)×/.exec(cell)[1]);
      const letters = `${Buffer.from(data.replaceAll(':', ''), 'hex')}`.replace(/(.)\1{7}/g, '$1');
      return [letters, frames, overlap && 'overlap', conflict && 'conflict', end && `in ${end}`]
        .filter(Boolean)
        .join(' ');
    });
    return described.map((text) => text || '-').join('; ');
  }

  test.each([
    ['in order', '0a 1b 2c.', '-; -; abc 1,2,3'],
    ['backwards', '2c. 1b 0a', '-; -; abc 3,2,1'],
    ['a gap', '0a 2c.', '-; -'],
    ['no end', '0a 1b', '-; -'],
    ['a copy', '0a 0a 1b.', '-; -; ab 1,2,3 overlap'],
    ['an overlap', '0ab 1bc.', '-; abc 1,2 overlap'],
    ['a conflict, where the first holds', '0ab 1Xc.', '-; abc 1,2 overlap conflict'],
    ['the first of two ends holds', '1b. 2c. 0a', '-; -; ab 3,1,2'],
    ['two datagrams at once', '0a 0x# 1b. 1y.#', '-; -; ab 1,3; xy 2,4'],
    ['both directions at once', '0a 0x< 1b. 1y.<', '-; -; ab 1,3; xy 2,4'],
    ['an identifier that is used again', '0a 1b. 0x 1y.', '-; ab 1,2; -; xy 3,4'],
    ['a copy that comes late', '0a 1b. 1b.', '-; ab 1,2; -'],
  ])('%s', (_, script, expected) => expect(joined(script)).toBe(expected));

  test('a second pass knows where each ends', () => {
    expect(joined('0a 0x# 1b. 0c 1d.', { twoPass: true })).toBe('in 3; -; ab 1,3; in 5; cd 4,5');
  });

  test('nothing is joined with the preference off', () => {
    expect(joined('0a 1b.', { preferences: { [`${name}.defragment`]: false } })).toBe('-; -');
  });
});
