import { Address, Names } from '@dorsal/epan';
import { describe, expect, test } from 'vitest';
import {
  BACK,
  countsOf,
  httpRequest,
  icmpFrame,
  ipFrame,
  ipv4Packet,
  join,
  measure,
  rowsOf,
  TCP,
  tcpFlow,
  tcpFrame,
  udpFlow,
  udpFrame,
} from '../testing/measure.ts';

const flow = udpFlow(7000);
const talk = [udpFrame(1, 2, 'x', { dst: '192.0.2.9' }), flow.client('ping'), flow.server('pong!'), flow.client('bye')];

describe('conversations and endpoints', () => {
  test('are ranked by frames, from the side that spoke first', () => {
    expect(measure(talk, 'conv,udp').split('\n').slice(5, 7)).toEqual([
      '192.0.2.1:50000            <-> 192.0.2.2:7000                   1 47 bytes        2 91 bytes        3 138 bytes     0.010000000         0.0200',
      '192.0.2.1:1                <-> 192.0.2.9:2                      0 0 bytes         1 43 bytes        1 43 bytes      0.000000000         0.0000',
    ]);
    expect(rowsOf(talk, 'endpoints,ip')[0]).toEqual({
      address: '192.0.2.1',
      frames: 4,
      bytes: 181,
      tx_frames: 3,
      tx_bytes: 134,
      rx_frames: 1,
      rx_bytes: 47,
    });
  });

  test('take a filter each', () => {
    expect(rowsOf(talk, 'conv,ip,udp.port in {1, 3}')).toMatchObject([{ address_b: '192.0.2.9', frames: 1 }]);
  });

  test('keep apart connections on the same ports', () => {
    const syns = [100, 9000].map((seq) => tcpFrame(1024, 80, [], { seq, flags: TCP.syn }));
    expect(rowsOf(syns, 'conv,tcp').map(({ stream }) => stream)).toEqual([0, 1]);
  });

  test('count both layers of a tunnel, but not the packet in an ICMP error', () => {
    const inner = ipv4Packet(17, [0, 1, 0, 2, 0, 8, 0, 0], { src: '10.0.0.1', dst: '10.0.0.2' });
    expect(rowsOf([ipFrame(4, inner)], 'conv,ip')).toHaveLength(2);
    const error = icmpFrame(3, join([0, 0, 0, 0], inner), BACK);
    expect(rowsOf([error], 'conv,ip')).toMatchObject([{ address_a: '192.0.2.2' }]);
    expect(rowsOf([error], 'conv,udp')).toEqual([]);
  });

  test('start at the time of day under -t ud', () => {
    expect(measure(talk, 'conv,eth', { timeFormat: 'ud' })).toContain('2023-11-14 22:13:20');
  });
});

test('the hierarchy nests protocols, and lists frame only if the run looks at it', () => {
  const frames = [tcpFlow(80).client(httpRequest('/')), talk[0]];
  const paths = (filter = '') => rowsOf(frames, `io,phs${filter}`).map(({ path, frames }) => `${path} ${frames}`);
  expect(paths()).toEqual([
    'eth 2',
    'eth:ip 2',
    'eth:ip:tcp 1',
    'eth:ip:tcp:http 1',
    'eth:ip:udp 1',
    'eth:ip:udp:data 1',
  ]);
  expect(paths(',frame.number == 2')[0]).toBe('frame 1');
});

describe('trees', () => {
  test('give count, average, rate, share and burst', () => {
    expect(measure(talk, 'plen,tree')).toContain(
      '\n 40-79             4             45.25         43            47            0.1333        100.00%       0.0400        0.000        \n',
    );
  });

  test('count addresses and ports', () => {
    expect(countsOf(talk, 'ip_hosts,tree')).toMatchObject({ 'All Addresses': 4, 'All Addresses > 192.0.2.2': 3 });
    expect(countsOf(talk, 'dests,tree')).toMatchObject({ 'Destinations and Ports > 192.0.2.2 > UDP > 7000': 2 });
    expect(countsOf(talk, 'ipv6_ptype,tree')).toEqual({});
  });
});

test('expert findings are counted down to a level', () => {
  const connection = tcpFlow(9999);
  const frames = [...connection.handshake(), connection.send(1, [], { flags: TCP.rst })];
  expect(rowsOf(frames, 'expert').map(({ severity }) => severity)).toEqual(['Warning', 'Chat', 'Chat']);
  expect(rowsOf(frames, 'expert,warn,tcp')).toEqual([
    { severity: 'Warning', count: 1, group: 'Sequence', protocol: 'TCP', summary: 'Connection reset (RST)' },
  ]);
});

test('hosts lists the names of the IP versions asked for', () => {
  const names = Object.assign(new Names(), { hosts: () => [[Address.ipv4(0x0a000001), 'gateway']] });
  const configure = (session: { names: Names }) => Object.assign(session, { names });
  expect(measure([], 'hosts', { configure })).toContain('\n10.0.0.1\tgateway\n');
  expect(rowsOf([], 'hosts,ipv6', { configure })).toEqual([]);
});

test('a flow graph draws an arrow for each segment', () => {
  expect(measure(tcpFlow(80).handshake(), 'flow,tcp,network').split('\n').slice(2, 6)).toEqual([
    '|0.000000 |         SYN       |                   |Seq = 0',
    '|         |(50000)  ------------------>  (80)     |',
    '|0.010000 |         SYN, ACK  |                   |Seq = 0 Ack = 1',
    '|         |(50000)  <------------------  (80)     |',
  ]);
});

test('a flow graph has a bounded number of lanes', () => {
  const frames = Array.from({ length: 100 }, (_, host) => udpFrame(1, 2, 'x', { dst: `10.0.0.${host}` }));
  const lines = measure(frames, 'flow,any,standard').split('\n');
  expect(lines[0]).toContain('others');
  expect(lines.at(-2)?.length).toBeLessThan(900);
});
