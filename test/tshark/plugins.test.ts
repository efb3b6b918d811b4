import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pcapFile, udpFlow } from '../../libs/dissectors/src/testing/packets.ts';
import { manualExample, tsharkWith } from './plugin-helpers.ts';

const example = manualExample('ts');

test("the manual's example prints what the manual says", () => {
  const result = tsharkWith({ 'sensor.ts': example.source }, ...example.args);
  expect(result).toMatchObject({ status: 0, stdout: example.output, stderr: '' });
});

test("a plugin's fields are in the reports", () => {
  const { stdout } = tsharkWith({ 'sensor.ts': example.source }, '-X', 'plugin:sensor.ts', '-G', 'fields');
  expect(stdout).toContain('F\tValue\tsensor.value\tFT_INT16\tsensor');
});

test('flags can name a JavaScript plugin and its preferences, and its exceptions only mark the packet', () => {
  const source = `import { pref, preferences, protocol } from '@dorsal/epan';
    const prefs = preferences('odd', { word: pref.text('Word') });
    export default protocol({ name: 'odd', title: 'Odd', column: 'ODD', preferences: prefs, joins: { 'udp.port': [] },
      dissect(r, p) { if (p.number === 1) throw new Error('oops'); p.info?.set(p.preference(prefs.word)); } });`;
  const args = '-r sensors.pcap -X plugin:odd.mjs -d udp.port==7700,odd -o odd.word:hi -T fields -e _ws.col.Info';
  const { status, stdout } = tsharkWith({ 'odd.mjs': source }, ...args.split(' '));
  expect([status, stdout]).toEqual([0, '[Dissector bug, protocol ODD: oops]\nhi\n']);
});

test.each([
  ['plugin:none.ts', '', 2, /"none.ts" doesn't exist/],
  ['plugin:bad.ts', '\nconst x: number = (;', 2, /bad.ts:2: /],
  ['plugin:bad.ts', 'export {};\n\nnothing();', 2, /bad.ts:3: nothing is not defined/],
  ['plugin:bad.ts', 'export const x = 1;', 2, /exports no protocol/],
  ['plugin:bad.ts', example.source.replace("name: 'sensor'", "name: 'udp'"), 2, /such a protocol already/],
  ['colour:red', '', 1, /-X "colour:red" is not/],
])('-X %s is refused in one line (%#)', (option, source, status, message) => {
  const result = tsharkWith({ 'bad.ts': source }, '-r', 'sensors.pcap', '-X', option);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr.trim().split('\n')).toHaveLength(1);
});

test.each(['100M', '0.001K'])('a plugin with the state of the first release works with %s of memory', (budget) => {
  const [one, other] = [udpFlow(7700, 50001), udpFlow(7700, 50002)];
  const frames = [one.client('q'), other.client('e'), one.client('f\0ab'), other.client('q'), one.server('r')];
  frames.push(one.client('f\x02cd'), udpFlow(50003, 9).server('x'));
  const files = {
    'in.pcap': pcapFile(frames),
    'old.mjs': readFileSync(new URL('plugins/stateful.mjs', import.meta.url)),
  };
  const args = '-2 -r in.pcap -X plugin:old.mjs -T fields -e old.total -e old.answer -e old.whole -e _ws.col.Info';
  const { stdout, stderr } = tsharkWith(files, ...args.split(' '), '--max-memory', budget);
  expect(stderr).toBe('');
  expect(stdout.split('\n')).toEqual([
    '4\t5\t\tflow 0 #1 q',
    '2\t\t\tflow 1 #1 e',
    '4\t\t6\tflow 0 #2 qf undefined',
    '2\t\t\tflow 1 #2 eq',
    '4\t\t\tflow 0 #3 qfr own request: true',
    '4\t\t\tflow 0 #4 qfrf abcd',
    '\t\t\tits control flow has had 2',
    '',
  ]);
});
