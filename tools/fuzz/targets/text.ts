/** What text2pcap reads: hex dumps, and lines for a pattern. */
import { compilePattern, type ImportOptions, importText, openText } from '@dorsal/textimport';
import { createCapture, Encap, MemorySink } from '@dorsal/wiretap';
import { mutate, swell } from '../mutate.ts';
import type { Random } from '../random.ts';
import type { Seeds } from '../seeds.ts';
import type { Target } from '../trial.ts';

const ROW = 16;
const LONGEST_PACKET = 200;
const NOW = new Date('2020-01-01T00:00:00Z');
const LINE_PATTERN = String.raw`^(?<dir>[IO]) (?<time>.*) (?<seqno>\d+) (?<data>\S+)$`;
const TIMES: readonly (readonly [format: string, text: string])[] = [
  ['ISO', '2021-03-04T05:06:07.123456789+01:00'],
  ['%H:%M:%S.%f', '05:06:07.123'],
  ['%s.%f', '1614834367.5'],
  ['%a %d %b %Y %I:%M:%S %p %z', 'Thu 04 Mar 2021 05:06:07 AM -0500'],
];

type Sample = readonly [text: string, options: ImportOptions];

function dump(bytes: Buffer, time: string, random: Random): Sample {
  const offsets = random.pick([16, 16, 10, 8, 'none'] as const);
  const hasAscii = random.oneIn(2);
  const group = new RegExp(`.{1,${random.pick([2, 2, 4, 8])}}`, 'g');
  const rows = random.list(Math.ceil(bytes.length / ROW), (index) => {
    const row = bytes.subarray(index * ROW, (index + 1) * ROW);
    const offset = offsets === 'none' ? '' : (index * ROW).toString(offsets).padStart(6, '0');
    const text = hasAscii ? row.toString('latin1').replace(/[^ -~]/g, '.') : '';
    return `${offset} ${row.toString('hex').match(group)?.join(' ')}  ${text}\n${random.oneIn(16) ? '*\n' : ''}`;
  });
  return [`# A comment\nI ${time}\n${rows.join('')}`, { offsets, hasAscii, hasDirection: true }];
}

function line(bytes: Buffer, time: string, random: Random): Sample {
  const dataBase = random.pick([2, 8, 16, 64] as const);
  const data = bytes.toString(dataBase === 64 ? 'base64' : 'hex');
  return [`O ${time} 7 ${data}\n`, { pattern: compilePattern(LINE_PATTERN), dataBase }];
}

export function text(seeds: Seeds): Target {
  return (trial) => {
    const { random } = trial;
    const { records, index } = random.pick(seeds.shapes);
    const [timeFormat, time] = random.pick(TIMES);
    const bytes = records[index].bytes().subarray(0, LONGEST_PACKET);
    const [sample, options] = random.pick([dump, dump, line])(bytes, time, random);
    const sound = Buffer.from(`\ufeff${sample.repeat(3)}`, random.oneIn(8) ? 'utf16le' : 'utf8');
    const maxLength = random.oneIn(4) ? 1 + random.small(LONGEST_PACKET) : undefined;
    for (let round = 0; round < trial.rounds; round++) {
      const file = (round === 0 ? swell : mutate)(sound, random);
      trial.attempt(file, () => {
        const writer = createCapture('memory', { encap: Encap.ether, sink: new MemorySink() });
        const settings = { ...options, timeFormat, maxLength, now: NOW };
        importText(openText(file), settings, { packet: (record) => writer.write(record) });
      });
    }
  };
}
