import { expect, test } from 'vitest';
import { address, be, dissectOne, hex, join, type Part, prefixed } from '../../testing/index.ts';

const tag = (type: number, value: Part = []) => join(be(2, type), prefixed(2, value));
const read = (...parts: Part[]) => dissectOne(join(...parts), { encap: 155 });
const QUERY = join(hex('0001 0100 0001 0000 0000 0000'), '\x01a\0', hex('0001 0001'));
const ends = (type: number) =>
  join(
    tag(22, address('2001:db8::1')),
    tag(23, address('2001:db8::2')),
    tag(24, be(4, type)),
    tag(25, be(4, 5000)),
    tag(26, be(4, 53)),
  );

test.each([
  ['its name alone', [tag(12, 'dns'), tag(0), QUERY]],
  ['its name, over TCP', [tag(12, 'dns\0'), ends(2), tag(0), prefixed(2, QUERY)]],
  ['its port', [tag(14, 'udp.port'), ends(3), tag(32, be(4, 53)), tag(0), QUERY]],
  ['a heuristic that we lack', [tag(13, 'dns_udp\0'), ends(3), tag(0), QUERY]],
])('a protocol is found by %s', (_, parts) => {
  expect(read(...parts)).toMatchObject({ protocol: 'DNS', fields: { 'dns.qry.name': 'a' } });
});

test('addresses answer to the filters of IP, and an unknown protocol is left as bytes', () => {
  expect(read(tag(12, 'none'), ends(0), tag(99, 'x'), tag(0), 'abc')).toMatchObject({
    protocol: 'Exported PDU',
    fields: { 'ipv6.addr': '2001:db8::1,2001:db8::2', 'exported_pdu.exported_pdu': '61:62:63' },
  });
});

test('tags that do not end are malformed', () => {
  expect(read(tag(12, 'data')).info).toBe('[Malformed Packet]');
});
