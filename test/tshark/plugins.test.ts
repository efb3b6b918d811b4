import { expect, test } from 'vitest';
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
