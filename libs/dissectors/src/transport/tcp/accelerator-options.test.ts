import { expect, test } from 'vitest';
import { dissectOne, hex, TCP, tcpFlow } from '../../testing/index.ts';

const syn = (options: string) => dissectOne(tcpFlow(9999).send(0, [], { flags: TCP.syn, options: hex(options) }));

test('a Riverbed probe names the appliance that sent it', () => {
  const { info, fields } = syn('4c0a 01 01 c0000209 0005  4c04 0c 01  0101');
  expect(info).toMatch(/^S\+, 50000 → 9999/);
  expect(fields).toMatchObject({
    'tcp.options.rvbd.probe.prober': '192.0.2.9',
    'tcp.options.rvbd.probe.type2': '6',
    'tcp.options.rvbd.probe.flags.last': '1',
  });
});

test('a Riverbed transparency option gives the inner connection', () => {
  const { info, fields } = syn('4e10 0001 c0000209 c000020a 1e78 1e79');
  expect(info).toMatch(/^TRPY, /);
  expect(fields).toMatchObject({
    'tcp.options.rvbd.trpy.dst.ip': '192.0.2.10',
    'tcp.options.rvbd.trpy.dst.port': '7801',
  });
});

test('SCPS lists its capabilities, plain and extended', () => {
  const { info, fields } = syn('1404 c0 07  1406 01 10 aabb  0101');
  expect(info).toContain('SCPS[BETS, SNACK1] Connection ID=7 EXCAP=1');
  expect(fields['tcp.options.scps.binding.len']).toBe('2');
});

/** The option's fields and their values, by the last parts of their names. */
function read(option: string): string {
  const { fields, info } = syn(option + '01'.repeat((4 - (hex(option).length % 4)) % 4));
  const own = Object.entries(fields).filter(([name]) => /rvbd\.\w+\.|scps\w*\./.test(name));
  const values = own.map(([name, value]) => `${name.replace(/^.*?(probe|trpy|scps\w*)\./, '')}=${value}`);
  return [...(/^\S+,/.exec(info) ?? []), ...values].join(' ');
}

const FIRST = 'version=1 reserved=0x01 prober=192.0.2.9';
const PROXY = 'proxy.ip=192.0.2.10 proxy.port=7800';

test.each([
  ['4c0a 01 01 c0000209 0005', `S+, type1=0 ${FIRST} appli_ver=5`],
  ['4c0e 11 01 c0000209 c000020a 1e78', `SA+, type1=1 ${FIRST} ${PROXY}`],
  ['4c04 21 00', 'type1=2 version=1'],
  ['4c0a 31 01 c0000209 0005', `S#, type1=3 ${FIRST} appli_ver=5`],
  ['4c0a 41 01 c0000209 0005', `S+, type1=4 ${FIRST} appli_ver=5`],
  ['4c12 51 01 c0000209 c000020b c000020a 1e78', `SA+, type1=5 ${FIRST} client.ip=192.0.2.11 ${PROXY}`],
  ['4c08 61 01 c0000209', `type1=6 ${FIRST}`],
  ['4c04 0c 04', 'type2=6 version_raw=0 flags=0x04 flags.notcfe=1 flags.last=0'],
  ['4c04 0e 10', 'type2=7 version_raw=0 flags=0x10 flags.probe=1 flags.ssl=0 flags.server=0'],
  ['4c04 0e 02', 'type2=7 version_raw=0 flags=0x02 flags.probe=0 flags.ssl=1 flags.server=0'],
  ['4c04 0e 01', 'type2=7 version_raw=0 flags=0x01 flags.probe=0 flags.ssl=0 flags.server=1'],
  ['4c08 10 01 c000020b', 'type2=8 version_raw=0 flags=0x01 flags.notcfe=0 flags.last=1 client.ip=192.0.2.11'],
  ['4c08 12 00 00000007', 'type2=9 version_raw=0 flags=0x00 flags.notcfe=0 flags.last=0 storeid=7'],
  ['4c04 14 03', 'type2=10 version_raw=0 flags=0x03'],
  ['4c04 02 03', 'type2=1 version_raw=0'],
  ['4c04 16 03', ''],
])('the Riverbed probe %s', (option, expected) => expect(read(option)).toBe(expected));

test.each([
  ['0400', 'fw_rst_probe'],
  ['0200', 'fw_rst_inner'],
  ['0100', 'fw_rst'],
  ['0004', 'chksum'],
  ['0002', 'oob'],
  ['0001', 'mode'],
])('the transparency flag %s is %s', (flags, name) => {
  expect(read(`4e10 ${flags} c0000209 c000020a 1e78 1e79`).match(/(?<=flags\.)\w+(?==1)/g)).toEqual([name]);
});

test.each([
  ['80', 'bets', ' SCPS[BETS]'],
  ['40', 'snack1', ' SCPS[SNACK1]'],
  ['20', 'snack2', ' SCPS[SNACK2]'],
  ['10', 'compress', ' SCPS[COMP]'],
  ['08', 'nlts', ' SCPS[NLTS]'],
  ['01', 'reserved', ' SCPS[]'],
  ['00', undefined, ''],
])('the SCPS capability %s is %s', (vector, name, note) => {
  expect(read(`1404 ${vector} 00`).match(/\w+(?==1)/g)).toEqual(name ? [name] : null);
  expect(syn(`1404 ${vector} 00`).info.split('Len=0')[1]).toBe(note);
});

test('extended capabilities follow each other, down to one without data', () => {
  expect(read('140b 01 20 aabbccdd 02 00 ff')).toMatch(/^binding.id=1,2 binding.len=4,0 binding.data=aa:?bb:?cc:?dd/);
  expect(read('1406 01 00 02 00')).toMatch(/^binding.id=1,2 binding.len=0,0/);
});
