import { expect, test } from 'vitest';
import { address, be, dissectOne, ethernet, hex, join, type Part, prefixed } from '../../testing/index.ts';

const session = (...parts: Part[]) => ethernet(0x8864, join(hex('11 00 0001'), prefixed(2, ...parts)));
const control = (type: number, code: number, ...parts: Part[]) =>
  dissectOne(session(be(2, type), [code, 1], be(2, 4 + join(...parts).length), ...parts));

test('PPPoE discovery', () => {
  const tag = (type: number, ...parts: Part[]) => join(be(2, type), prefixed(2, ...parts));
  const tags = [
    tag(0x101),
    tag(0x102, 'hub'),
    tag(0x105, be(4, 3561), [1], prefixed(1, 'line 7'), hex('8104 00000400')),
    tag(0x120, be(2, 1500)),
    tag(0x999, 'x'),
  ];
  const { info, fields } = dissectOne(ethernet(0x8863, join(hex('11 07 0000'), prefixed(2, ...tags))));
  expect(info).toBe("Active Discovery Offer (PADO) AC-Name='hub'");
  expect(fields['pppoed.tags.circuit_id']).toBe('line 7');
});

test('LCP options', () => {
  const { info, fields } = control(
    0xc021,
    1,
    hex('010405d4 0206000a0000 0305c22305 050612345678 0702 0802 0d0306 1104064e 130903020000000001 6303ff'),
  );
  expect(info).toBe('Configuration Request');
  expect(fields).toMatchObject({ 'lcp.opt.mru': '1492', 'lcp.opt.asyncmap.dc1': '1', 'lcp.opt.algorithm': '5' });
});

test('LCP messages', () => {
  expect(control(0xc021, 9, be(4, 7), 'hi').fields['lcp.magic_number']).toBe('0x00000007');
  expect(control(0xc021, 12, be(4, 7), 'name').fields['lcp.message']).toBe('name');
  expect(control(0xc021, 5, 'bye').info).toBe('Termination Request');
  expect(control(0xc021, 8, hex('8057 01010004')).fields['lcp.rej_proto']).toBe('0x8057');
});

test('network control protocols', () => {
  expect(control(0x8021, 3, hex('0206002d0f01 8106'), address('192.0.2.53')).fields['ipcp.opt.pri_dns_address']).toBe(
    '192.0.2.53',
  );
  expect(control(0x8057, 1, hex('010a 0200000000000001')).fields['ipv6cp.interface_identifier']).toBe(
    '02:00:00:00:00:00:00:01',
  );
});

test('authentication', () => {
  expect(control(0xc023, 1, prefixed(1, 'ann'), prefixed(1, 'a\nb')).info).toBe(
    "Authenticate-Request (Peer-ID='ann', Password='a\\nb')",
  );
  expect(control(0xc223, 1, prefixed(1, hex('0102')), 'hub').info).toBe("Challenge (NAME='hub', VALUE=0x0102)");
  expect(control(0xc223, 3, 'Welcome').fields['chap.message']).toBe('Welcome');
});

test('a protocol that nothing takes is named', () => {
  expect(dissectOne(session(hex('4021 0102'))).info).toBe('PPP Stacker LZS (0x4021)');
});

test('CCP agrees on encryption', () => {
  const { info, fields } = control(0x80fd, 1, hex('1206 01000040'));
  expect([info, fields['ccp.opt.supported_bits.s']]).toEqual(['Configuration Request', '1']);
});
