import { expect, test } from 'vitest';
import { pcapFile, udpFrame } from '../../libs/dissectors/src/testing/packets.ts';
import { ask, askOne, type Request } from './client.ts';

test('check passes good filters and fields, and warns of old names', () => {
  const checks = [{ filter: 'http.host == "ssl"', field: 'ip.src' }, { filter: '' }, { filter: 'ssl.record' }];
  expect(ask(checks.map((each) => ['check', each])).map(({ status }) => status)).toEqual(['OK', 'OK', 'Warning']);
});

test('complete offers protocols, and after a dot their fields and preferences', () => {
  const [short, long] = ask([
    ['complete', { field: 'ud', pref: 'ud' }],
    ['complete', { field: 'UDP.SRC', pref: 'udp.check' }],
  ]);
  expect(short.field).toContainEqual({ f: 'udp', t: 1, n: 'User Datagram Protocol' });
  expect(short.field.filter(({ t }) => t !== 1)).toEqual([]);
  expect(short.pref).toContainEqual({ f: 'udp', d: 'UDP' });
  expect(long).toEqual({
    field: [{ f: 'udp.srcport', t: 5, n: 'Source Port' }],
    pref: [{ f: 'udp.check_checksum', d: expect.any(String) }],
  });
});

test('setconf changes what was asked before, and dumpconf shows it', () => {
  const search: Request = ['frames', { filter: 'tcp.seq == 1000', column0: 'tcp.seq:0' }];
  const name = 'tcp.relative_sequence_numbers';
  const [before, , after, dump] = ask([
    search,
    ['setconf', { name, value: false }],
    search,
    ['dumpconf', { pref: name }],
  ]);
  expect(before).toEqual([]);
  expect(after).toMatchObject([{ c: ['1000'], num: 3 }]);
  expect(dump).toEqual({ prefs: { [name]: { b: 0 } } });
});

test('dumpconf gives each kind of value', () => {
  const settings = {
    'http.tcp.port': '90,80-82',
    'tcp.default_window_scaling': '1 (multiply by 2)',
    'tls.keylog_file': 'keys',
    'nameres.transport_name': 'TRUE',
    'uat:80211_keys': '"wep","0102030405"',
  };
  const changes = Object.entries(settings).map(([name, value]): Request => ['setconf', { name, value }]);
  const [{ prefs }, udp] = ask([...changes, ['dumpconf'], ['dumpconf', { pref: 'udp' }]]).slice(-2);
  expect(prefs).toMatchObject({
    'http.tcp.port': { r: '80-82,90' },
    'tls.keylog_file': { s: 'keys' },
    'nameres.transport_name': { b: 1 },
    'uat:80211_keys': { t: [['wep', '0102030405']] },
  });
  expect(prefs['tcp.default_window_scaling'].e.filter(({ s }) => s)).toMatchObject([{ d: '1 (multiply by 2)' }]);
  expect(new Set(Object.keys(udp.prefs).map((name) => name.split('.')[0]))).toEqual(new Set(['udp']));
});

test('a profile gives the columns and the colours', () => {
  const files = {
    '.config/wireshark/profiles/mine/preferences': 'gui.column.format: "Port", "%uD"\n',
    '.config/wireshark/profiles/mine/colorfilters': '@Names@dns@[65535,0,0][0,0,65535]\n',
  };
  expect(askOne('frames', { skip: 1, limit: 2 }, { files, flags: ['--config-profile', 'mine'] })).toEqual([
    { c: ['50000'], num: 2, bg: 'ff0000', fg: '0000ff' },
    { c: ['80'], num: 3 },
  ]);
});

test("the user's Lua plugins dissect, and what they print stays out of the answers", () => {
  const plugin = `print('loaded')
    local toy = Proto('toy', 'Toy')
    toy.fields.kind = ProtoField.uint8('toy.kind', 'Kind')
    function toy.dissector(tvb, pinfo, tree) tree:add(toy, tvb()):add(toy.fields.kind, tvb(0, 1)) end
    DissectorTable.get('udp.port'):add(7700, toy)`;
  const setup = {
    files: { '.local/lib/wireshark/plugins/toy.lua': plugin },
    capture: pcapFile([udpFrame(1, 7700, [4]), udpFrame(1, 7700, [5])]),
  };
  expect(askOne('frames', { filter: 'toy.kind > 4', column0: 'toy.kind:0' }, setup)).toMatchObject([
    { c: ['5'], num: 2 },
  ]);
});
