import { describe, expect, it } from 'vitest';
import { address, be, dissectOne, hex, join, type Part, prefixed, udpFlow } from '../../testing/index.ts';

const option = (code: number, ...value: Part[]) => join([code], prefixed(1, ...value));
const header = (server: Part = []) =>
  join(
    [1, 1, 6, 0],
    be(4, 0xabc),
    Buffer.alloc(20),
    hex('020000000001'),
    Buffer.alloc(10),
    Buffer.concat([join(server)], 192),
  );
const message = (...options: Part[]) => dissectOne(udpFlow(67).client(header(), hex('63825363'), ...options, [255]));
const request = (...options: Part[]) => message(option(53, [3]), ...options);
const NAME = '\x01a\x04test\0';

describe('DHCP', () => {
  it('reads the header and plain options', () => {
    const { protocol, info, text, fields } = request(
      option(1, address('255.255.0.0')),
      option(6, address('192.0.2.7'), address('192.0.2.8')),
      option(51, be(4, 3660)),
      option(55, [3, 224]),
      [0, 0],
      option(12, 'host'),
    );
    expect([protocol, info]).toEqual(['DHCP', 'DHCP Request  - Transaction ID 0xabc']);
    expect(text).toContain('Option: (1) Subnet Mask (255.255.0.0)');
    expect(text).toContain('IP Address Lease Time: (3660s) 1 hour, 1 minute');
    expect(text).toContain('Parameter Request List Item: (224) Private');
    expect(fields).toMatchObject({
      'dhcp.option.domain_name_server': '192.0.2.7,192.0.2.8',
      'dhcp.option.hostname': 'host',
    });
  });

  it('is BOOTP without a message type', () => {
    expect(message()).toMatchObject({ protocol: 'BOOTP', fields: { 'dhcp.bootp': '1' } });
  });

  it('reports a wrong length and goes on', () => {
    const { fields } = request(option(1, [1]), option(26, be(2, 1500)));
    expect(fields).toMatchObject({ '_ws.expert.message': "length isn't 4", 'dhcp.option.interface_mtu': '1500' });
  });

  it('reads how a client names itself', () => {
    const { fields } = request(
      option(61, hex('ff 00000007 0003 0001 0200000000aa')),
      option(77, prefixed(1, 'ab')),
      option(81, [5, 0, 0], NAME),
      option(90, [1, 1, 0], be(8, 1), be(4, 9), Buffer.alloc(16)),
    );
    expect(fields).toMatchObject({
      'dhcp.client_id.link_layer_address': '02:00:00:00:00:aa',
      'dhcp.option.user_class.data': '61:62',
      'dhcp.fqdn.name': 'a.test',
      'dhcp.option.dhcp_authentication.secret_id': '0x00000009',
    });
  });

  it('joins a search list that comes in parts, and reads classless routes', () => {
    const { fields, text } = request(
      option(119, NAME.slice(0, 3)),
      option(119, NAME.slice(3), '\x01b', [0xc0, 2]),
      option(121, [8, 10, 192, 0, 2, 1]),
    );
    expect(fields['dhcp.option.dhcp_dns_domain_search_list_fqdn']).toBe('a.test,b.test');
    expect(text).toContain(' 10.0.0.0/8-192.0.2.1');
  });

  it('reads the suboptions of relays and vendors', () => {
    const { fields } = request(
      option(82, option(1, [7]), option(6, 'me')),
      option(60, 'PXEClient'),
      option(43, option(9, [0, 0], prefixed(1, 'disk')), [255]),
      option(125, be(4, 3561), prefixed(1, option(5, 'S1'))),
    );
    expect(fields).toMatchObject({
      'dhcp.option.agent_information_option.subscriber_id': 'me',
      'dhcp.option.vendor.pxeclient.boot_menu.desc': 'disk',
      'dhcp.option.vi.tr111.gateway_serial_number': 'S1',
    });
  });

  it('finds options in an overloaded name', () => {
    const frame = udpFlow(67).client(header(join(option(56, 'hi'), [255])), hex('63825363'), option(52, [2]), [255]);
    expect(dissectOne(frame).fields['dhcp.option.message']).toBe('hi');
  });
});
