import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '@dorsal/testing';
import { describe, expect, test } from 'vitest';
import { pcapFile, prefixed, tcpFlow, udpFlow, udpFrame } from '../../libs/dissectors/src/testing/packets.ts';
import { manualExample, tsharkWith } from './plugin-helpers.ts';

const fixture = (name: string) => join(import.meta.dirname, 'lua', name);
const [guessed, framed, lines] = [udpFlow(40404), tcpFlow(7701), tcpFlow(7702)];
const capture = pcapFile([
  udpFrame(50000, 7700, '\x01\x00\x15hall'),
  udpFrame(50000, 7700, '\x02\x00\x40roof'),
  ...['NOT YET', 'HELO you', 'from now on', 'NOPE'].map((text) => guessed.client(text)),
  framed.client(Buffer.concat([prefixed(2, 'one'), prefixed(2, 'two'), Buffer.of(0)])),
  framed.client('\x05th'),
  framed.client('ree'),
  lines.client('alpha\nbe'),
  lines.client('t'),
  lines.client('a\ngamma\n'),
]);

const PREFERENCES = '-o outer.port:7700 -o outer.loud:true -o outer.mode:fast -o outer.ports:5,7-9';
const COLUMNS = '-T fields -e ip.src -e frame.protocols -e _ws.col.Source -e _ws.col.Protocol -e _ws.col.Info';

// Each .txt is what Wireshark 4.0 prints; with DORSAL_REFERENCE set to its tshark, that is checked too.
describe.each([
  ['language', '-q -c 1'],
  ['values', '-q -c 1'],
  ['tvb', '-c 2 -T fields -e frame.number'],
  ['tree', '-c 1 -O demo'],
  ['dispatch', `-c 6 ${PREFERENCES} ${COLUMNS}`],
  ['streams', '-Y tcp -T fields -e frame.protocols -e _ws.col.Protocol -e framed.text -e lines.text -e tcp.pdu.size'],
  ['taps', '-q -z count'],
])('%s.lua', (name, flags) => {
  const files = { 'all.pcap': capture, 'show.lua': readFileSync(fixture('show.lua')) };
  const args = ['-n', '-r', 'all.pcap', '-X', `lua_script:${name}.lua`, ...flags.split(' ')];
  const reference = process.env.DORSAL_REFERENCE;

  test('prints what Wireshark does', async () => {
    const { cwd, stdout, stderr } = tsharkWith(
      { ...files, [`${name}.lua`]: readFileSync(fixture(`${name}.lua`)) },
      ...args,
    );
    if (reference) {
      const env = { HOME: cwd, TZ: 'UTC', PATH: process.env.PATH };
      await expect(spawnSync(reference, args, { cwd, env }).stdout.toString()).toMatchFileSnapshot(
        fixture(`${name}.txt`),
      );
    }
    expect(stderr).toBe('');
    expect(stdout).toBe(readFileSync(fixture(`${name}.txt`), 'utf8'));
  });
});

const example = manualExample('lua');

function runScript(source: string, flags = '-q', files = {}) {
  const args = ['-r', 'sensors.pcap', '-X', 'lua_script:a.lua', ...flags.split(' ')];
  return tsharkWith({ 'a.lua': source, ...files }, ...args);
}

test("the manual's example prints what the manual says", () => {
  const result = tsharkWith({ 'sensor.lua': example.source }, ...example.args);
  expect(result).toMatchObject({ status: 0, stdout: example.output, stderr: '' });
});

test.each([
  ['-G fields', 'F\tValue\tsensor.value\tFT_INT16\tsensor'],
  ['-G plugins', 'a.lua\t\tlua script'],
  ['-T json', '"sensor.place": "roof"'],
  ['-T pdml', '<field name="sensor.value" showname="Value: -4" size="2" pos="43" show="-4" value="fffc"/>'],
  ['-o gui.column.format:"P","%Cus:sensor.place"', 'hall\nroof\n'],
  ['--disable-protocol sensor', 'UDP'],
])("a script's protocol is like any other to %s", (flags, text) => {
  expect(runScript(example.source, flags).stdout).toContain(text);
});

test('init.lua, the plugin folder and -X load in turn, each script with its own globals and arguments', () => {
  const { stdout } = runScript('print("a", own, shared, ...)', '-q -X lua_script1:x:1 -X lua_script1:y', {
    '.config/wireshark/init.lua': '\ufeffown, _G.shared = 1, 2\r\nprint("init")\r\n',
    '.local/lib/wireshark/plugins/kit/main.lua': 'print(dofile("word.txt"), select("#", ...))',
    '.local/lib/wireshark/plugins/kit/word.txt': 'return "plugin"',
  });
  expect(stdout).toBe('init\nplugin\t0\na\tnil\t2\tx:1\ty\n');
});

test("the preferences file sets a script's preference", () => {
  const source = 'local p = Proto("p", "P") p.prefs.n = Pref.uint("N", 1) function p.init() print(p.prefs.n) end';
  expect(runScript(source, '-q', { '.config/wireshark/preferences': 'p.n: 7\n' }).stdout).toBe('7\n7\n');
});

test.each([
  ['\nx = (', /syntax error: a.lua:2: /],
  ['\n\nProtoField.uint8()', /a.lua:3: bad argument #1 to 'uint8'/],
  ['Proto("udp", "Again")', /a.lua:1: .*two protocols with the same name/],
  ['Listener.new("udp", "no.such")', /no.such/],
  ['local function f() return 1 + f() end f()', /stack overflow/],
])('an error at load is reported, and the packets are still read: %j', (source, message) => {
  expect(runScript(source, '-T fields -e frame.number')).toMatchObject({
    status: 0,
    stdout: '1\n2\n',
    stderr: expect.stringMatching(message),
  });
});

test.each([
  ['error("no")', 'a.lua:2: no'],
  ['tree:add(ProtoField.uint8("p.x"), tvb(0, 1))', 'a.lua:2: ProtoField p.x is not in the fields of any Proto'],
  ['p.dissector:call(tvb, pinfo, tree)', 'too deeply'],
])('an error in a dissector marks only its packet: %s', (statement, message) => {
  const source = `local p = Proto("p", "P") function p.dissector(tvb, pinfo, tree) if pinfo.number == 1 then
    ${statement} end end DissectorTable.get("udp.port"):add(7700, p)`;
  const { status, stdout } = runScript(source, '-Y _ws.lua.error -T fields -e frame.number -e _ws.expert.message');
  expect([status, stdout.replace(/\t.*/g, '')]).toEqual([0, '1\n']);
  expect(stdout).toMatch(message);
});

test('a post-dissector sees both passes of -2, and cannot drive the terminal', () => {
  const source = `local p, seen = Proto("p", "P"), 0
    function p.dissector(_, pinfo) seen = seen + 1 pinfo.cols.info = seen .. tostring(pinfo.visited) .. "\\27" end
    register_postdissector(p)`;
  expect(runScript(source, '-2 -T fields -e _ws.col.Info').stdout).toBe('3true\\033\n4true\\033\n');
});

test('files and Dumpers that a script leaves open are written in full', () => {
  const { cwd } = runScript(`log = io.open("log", "w") log:write("kept")
    Dumper.new("out.pcap", wtap_filetypes.PCAP, wtap_encaps.USER0):dump(12.5, PseudoHeader.none(), ByteArray.new("0102"))`);
  expect(readFileSync(join(cwd, 'log'), 'utf8')).toBe('kept');
  const fields = ['-T', 'fields', '-e', 'frame.time_epoch', '-e', 'frame.len', '-e', 'frame.encap_type'];
  expect(run('tshark', ['-r', 'out.pcap', ...fields], { cwd }).stdout).toBe('12.500000000\t2\t45\n');
});

test('os.exit keeps what was printed', () => {
  expect(runScript('print("bye") os.exit(4)')).toMatchObject({ status: 4, stdout: 'bye\n' });
});
