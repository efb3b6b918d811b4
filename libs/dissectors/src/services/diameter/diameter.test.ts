import { describe, expect, it } from 'vitest';
import { address, be, dissect, extract, join, recordOf, tcpFlow } from '../../testing/index.ts';
import { AVPS } from './dictionary.ts';

function avp(code, value, vendor = 0) {
  const body = join(vendor ? be(4, vendor) : [], value);
  return join(be(4, code), [vendor ? 0xc0 : 0x40], be(3, 8 + body.length), body, Buffer.alloc(-body.length & 3));
}

const message = (flags, ...avps) =>
  join([1], be(3, 20 + join(...avps).length), [flags], be(3, 257), be(4, 0), be(4, 5), be(4, 6), ...avps);

describe('Diameter', () => {
  it('reads groups and addresses, and matches the answer', () => {
    const { client, server } = tcpFlow(3868);
    const [request, answer] = dissect([
      client(
        message(
          0x80,
          avp(264, 'a.test'),
          avp(257, join([0, 1], address('192.0.2.1'))),
          avp(260, avp(266, be(4, 10415))),
          avp(99999, 'x'),
          avp(9, 'x', 4242),
        ),
      ),
      server(message(0, avp(268, be(4, 2001)), avp(55, be(4, 3_900_000_000)), avp(281, ''))),
    ]);
    expect(request.info).toMatch(/^cmd=Capabilities-Exchange Request\(257\) flags=R--- /);
    expect(request.fields).toMatchObject({
      'diameter.Host-IP-Address.IPv4': '192.0.2.1',
      'diameter.Vendor-Id': '10415',
    });
    expect(answer.text).toContain('AVP: Result-Code(268) l=12 f=-M- val=DIAMETER_SUCCESS (2001)');
    expect(answer.fields['diameter.answer_to']).toBe('1');
  });

  it('shows each attribute of the dictionary', () => {
    const valueFor = ({ field, isGrouped, parts }) =>
      isGrouped ? avp(264, 'a') : parts ? [0, 1, 1, 2, 3, 4] : field.size > 0 ? be(field.size, 1) : 'abc';
    const all = Object.entries(AVPS).flatMap(([vendor, avps]) =>
      Object.entries(avps).map(([code, entry]) => avp(Number(code), valueFor(entry), Number(vendor))),
    );
    const record = recordOf(tcpFlow(3868).client(message(0x80, ...all)));
    const names = Object.values(AVPS).flatMap((avps) => Object.values(avps).map(({ field }) => field.name));
    expect(extract([record], names, {}, true)[0].filter((found) => found.endsWith('×0'))).toEqual([]);
  });
});
