import { describe, expect, it } from 'vitest';
import { address, be, dissectOne, hex, join, type Part, prefixed, udpFlow } from '../../testing/index.ts';

const option = (code: number, ...value: Part[]) => join(be(2, code), prefixed(2, ...value));
const send = (...parts: Part[]) => dissectOne(udpFlow(547).client(...parts));
const HOST = address('2001:db8::7');
const NAME = '\x01a\x04test\0';

describe('DHCPv6', () => {
  it('reads a reply with an address, a prefix and servers', () => {
    const { info, fields } = send(
      [7, 0, 0, 9],
      option(1, hex('0001 0001 00000000 020000000001')),
      option(3, be(4, 1), be(8, 0), option(5, HOST, be(4, 60), be(4, 90)), option(13, be(2, 0), 'ok')),
      option(25, be(4, 2), be(8, 0), option(26, be(8, 0), [56], HOST)),
      option(23, HOST),
      option(24, NAME),
      option(56, option(3, NAME)),
      option(95, option(91, [16, 0x20, 0x01])),
    );
    expect(info).toBe('Reply XID: 0x000009 CID: 0001000100000000020000000001 IAA: 2001:db8::7 ');
    expect(fields).toMatchObject({
      'dhcpv6.duidllt.time': 'Jan  1, 2000 00:00:00.000000000 UTC',
      'dhcpv6.status_msg': 'ok',
      'dhcpv6.iaprefix.pref_len': '56',
      'dhcpv6.search_list_entry': 'a.test.',
      'dhcpv6.ntpserver.fqdn': 'a.test.',
      'dhcpv6.s46_dmr.dmr_prefix': '2001::',
    });
  });

  it("reads vendors' options, and knows those of cable modems", () => {
    const { text, fields } = send(
      [7, 0, 0, 1],
      option(17, be(4, 9), option(2, [7])),
      option(17, be(4, 4491), option(2, 'ECM'), option(32, HOST), option(35, [2, 1, 3])),
    );
    expect(text).toContain('Suboption: Device Type =  (2)"ECM"');
    expect(text).toMatch(/Type: DOCSIS Version \(2\)\s+Length: 1\s+Value: 3/);
    expect(fields).toMatchObject({
      'dhcpv6.vendoropts.enterprise.option_data': '07',
      'dhcpv6.cablelabs.ipv6_server': '2001:db8::7',
    });
  });

  it('reads a relayed message with a partial name', () => {
    const solicit = join([1, 0, 0, 1], option(8, be(2, 5)), option(39, [1], '\x02pc'));
    const { info, text } = send([12, 0], HOST, HOST, option(9, solicit));
    expect(info).toBe('Relay-forw L: 2001:db8::7 Solicit XID: 0x000001 ');
    expect(text).toContain('Elapsed time: 50ms');
    expect(text).toContain('Partial domain name: pc');
  });
});
