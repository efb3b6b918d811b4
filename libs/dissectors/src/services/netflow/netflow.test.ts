import { describe, expect, it } from 'vitest';
import { address, be, dissect, dissectOne, join, tcpFlow, udpFlow } from '../../testing/index.ts';

const words = (...values) => join(...values.map((value) => be(2, value)));
const set = (id, ...parts) => join(words(id, 4 + join(...parts).length), ...parts);
const version9 = (...sets) =>
  join(words(9, sets.length), be(4, 5000), be(4, 1_700_000_000), be(4, 1), be(4, 7), ...sets);
const ipfix = (...sets) =>
  join(words(10, 16 + join(...sets).length), be(4, 1_700_000_000), be(4, 1), be(4, 7), ...sets);
const { client } = udpFlow(2055);

describe('NetFlow and IPFIX', () => {
  it("reads a firewall's elements", () => {
    const template = set(0, words(256, 4, 33002, 2, 40001, 4, 361, 2, 322, 4));
    const { text, fields } = dissectOne(
      client(version9(template, set(256, words(1001), address('192.0.2.9'), words(1024), be(4, 60)))),
    );
    expect(text).toContain('Flow denied by an ingress ACL');
    expect(fields).toMatchObject({
      'cflow.post_natsource_ipv4_address': '192.0.2.9',
      'cflow.port_range_start': '1024',
    });
  });

  it('marks the elements of the reverse direction', () => {
    const template = set(2, words(256, 1, 0x8001, 4), be(4, 29305));
    expect(dissectOne(client(ipfix(template, set(256, be(4, 152))))).text).toContain(
      'Octets: 152 (Reverse Type 1 BYTES)',
    );
  });

  it('reads a record of version 5', () => {
    const record = join(
      address('10.1.2.3'),
      Buffer.alloc(20),
      be(4, 1000),
      be(4, 3500),
      words(80, 443),
      Buffer.alloc(8),
      [16, 0, 0, 0],
    );
    const { info, text } = dissectOne(client(words(5, 1), Buffer.alloc(20), record));
    expect(info).toBe('total: 1 (v5) flow');
    expect(text).toContain('[Duration: 2.500000000 seconds]');
    expect(text).toContain('SrcMask: 16 (prefix: 10.1.0.0/16)');
  });

  it('reads the data of version 9 once its template is known', () => {
    const data = set(256, address('10.0.0.1'), be(4, 3000), be(4, 1000), [0x12, 0x40], be(2, 9));
    const template = set(0, words(256, 6, 8, 4, 21, 4, 22, 4, 6, 1, 89, 1, 999, 2));
    const [early, , late] = dissect([client(version9(data)), client(version9(template)), client(version9(data))]);
    expect(early.fields).toHaveProperty(['cflow.no_template_found']);
    expect(late.fields).toMatchObject({
      'cflow.srcaddr': '10.0.0.1',
      'cflow.timedelta': '2.000000000',
      'cflow.tcpflags.syn': '1',
      'cflow.template_frame': '2',
      'cflow.sequence_analysis.expected_sn': '2',
    });
  });

  it('reads IPFIX over TCP, with options, variable lengths and private elements', () => {
    const flow = tcpFlow(4739);
    const whole = ipfix(
      set(3, words(257, 4, 1, 143, 4, 82, 0xffff, 0x8005, 1), be(4, 32473), words(0x8001, 4), be(4, 29305)),
      set(257, be(4, 1), [4], 'eth0', [9], be(4, 60)),
    );
    const [, { fields }] = dissect([flow.client(whole.subarray(0, 20)), flow.client(whole.subarray(20))]);
    expect(fields).toMatchObject({
      'cflow.mp_id': '1',
      'cflow.if_name': 'eth0',
      'cflow.enterprise_private_entry': '09',
      'cflow.octets': '60',
    });
  });
});
