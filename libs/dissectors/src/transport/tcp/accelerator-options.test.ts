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
