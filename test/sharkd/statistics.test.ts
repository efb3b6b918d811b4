import { expect, test } from 'vitest';
import { BODY, recordSessions } from '../../libs/dissectors/src/security/testing/record.ts';
import {
  BACK,
  be,
  icmpFrame,
  join,
  le,
  type Part,
  pcapFile,
  prefixed,
  tcpFlow,
  udpFlow,
  udpFrame,
} from '../../libs/stats/src/testing/measure.ts';
import { ask, askOne, decoded, FRAMES, REQUEST, RESPONSE } from './client.ts';

const tapOf = (tap0: string, frames = FRAMES, flags: string[] = []) =>
  askOne('tap', { tap0 }, { capture: pcapFile(frames), flags }).taps[0];
const bytesOf = (...numbers: number[]) => join(...numbers.map((number) => FRAMES[number - 1])).length;
const talk = ({ payloads }) => payloads.map(({ n, d, s }) => [n, decoded(d), s]);

test('intervals count frames and bytes', () => {
  expect(askOne('intervals', { interval: 30, filter: 'frame.number != 4' })).toEqual({
    intervals: [
      [0, 3, bytesOf(1, 2, 3)],
      [1, 2, bytesOf(5, 6)],
      [2, 2, bytesOf(7, 8)],
    ],
    last: 2,
    frames: 7,
    bytes: bytesOf(1, 2, 3, 5, 6, 7, 8),
  });
});

test('a graph has each calculation, and skips the intervals that are zero', () => {
  const sent = [REQUEST.length, RESPONSE.length - 3, 3];
  const graphs = {
    packets: [5, 3],
    bytes: [bytesOf(1, 2, 3, 4, 5), bytesOf(6, 7, 8)],
    bits: [8 * bytesOf(1, 2, 3, 4, 5), 8 * bytesOf(6, 7, 8)],
    'frames:tcp.port': [3, 3],
    'fields:tcp.port': [6, 6],
    'sum:tcp.len': ['1', sent[0] + sent[1] + sent[2]],
    'min:tcp.len': ['1', 3],
    'max:tcp.len': ['1', sent[1]],
    'avg:tcp.srcport': [33360, 16720],
    'sum:dns.time': [0.01],
  };
  const params = Object.fromEntries(Object.keys(graphs).map((name, index) => [`graph${index}`, name]));
  expect(askOne('iograph', { interval: 50, ...params }).iograph.map(({ items }) => items)).toEqual(
    Object.values(graphs),
  );
});

test('a load is spread over the time that the request was open, and filters combine', () => {
  const params = {
    graph0: 'load:http.time',
    graph1: 'packets',
    filter1: 'tcp.len == 3 || dns',
    filter: 'tcp',
    interval: 4,
  };
  expect(askOne('iograph', params).iograph).toEqual([{ items: ['c', 0.5, 1, 1, 1, 1, 0.5] }, { items: ['11', 1] }]);
});

test('follow gives both ends, and what each sent', () => {
  const [tcp, http, none] = ask(
    ['TCP', 'HTTP', 'UDP'].map((follow) => ['follow', { follow, filter: 'tcp.stream eq 0' }]),
  );
  expect(tcp).toMatchObject({
    shost: '192.0.2.2',
    sport: '80',
    sbytes: REQUEST.length,
    chost: '192.0.2.1',
    cport: '50000',
    cbytes: RESPONSE.length,
  });
  expect(talk(tcp)).toEqual([
    [6, REQUEST, undefined],
    [7, RESPONSE.slice(0, -3), 1],
    [8, 'llo', 1],
  ]);
  expect(
    talk(http)
      .map(([, text]) => text)
      .join(''),
  ).toBe(REQUEST + RESPONSE);
  expect(none).toEqual({ shost: 'NONE', sport: '0', sbytes: 0, chost: 'NONE', cport: '0', cbytes: 0 });
});

test('connections are not mixed, and a long stream comes whole', () => {
  const [one, other] = [tcpFlow(7), tcpFlow(7, 50001)];
  const parts = Array.from({ length: 12 }, (_, index) => `${index % 10}`.repeat(60_001));
  const capture = pcapFile(parts.flatMap((part) => [one.client(part), other.client('no')]));
  const followed = askOne('follow', { follow: 'TCP', filter: 'tcp' }, { capture });
  expect(talk(followed).map(([, text]) => text)).toEqual(parts);
  expect(followed.warning).toContain('only the first');
});

test('one stream of HTTP/2 is named by the filter or by sub_stream', () => {
  const data = (id: number, text: string) => join(be(3, text.length), [0, 0], be(4, id), text);
  const flow = tcpFlow(80);
  const capture = pcapFile([
    flow.client('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n'),
    flow.client(data(1, 'one'), data(3, 'three')),
  ]);
  const [frame, ...followed] = ask(
    [
      ['frame', { frame: 2 }],
      ['follow', { follow: 'HTTP2', filter: 'tcp.stream eq 0 and http2.streamid eq 3' }],
      ['follow', { follow: 'HTTP2', filter: 'tcp', sub_stream: 1 }],
    ],
    { capture },
  );
  expect(frame.fol).toContainEqual(['HTTP2', 'tcp.stream eq 0 and http2.streamid eq 3']);
  expect(followed.map((each) => talk(each).map(([, text]) => text.slice(9)))).toEqual([['three'], ['one']]);
});

test('TLS is followed once there are keys, which can then be downloaded', async () => {
  const { frames, keyLog } = await recordSessions({});
  const [, followed, keys] = ask(
    [
      ['setconf', { name: 'tls.keylog_file', value: 'keys' }],
      ['follow', { follow: 'TLS', filter: 'tcp.stream eq 0' }],
      ['download', { token: 'ssl-secrets' }],
    ],
    { capture: pcapFile(frames), files: { keys: keyLog } },
  );
  expect(
    talk(followed)
      .map(([, text]) => text)
      .join(''),
  ).toContain(BODY);
  expect(decoded(keys.data).trim().split('\n').sort()).toEqual(keyLog.match(/^\w+TRAFFIC.*/gm)!.sort());
});

test('conversations and endpoints come last asked first, with their filters', () => {
  const traffic = { rxf: 3, rxb: bytesOf(4, 7, 8), txf: 3, txb: bytesOf(3, 5, 6) };
  const [endpoints, conversations] = askOne('tap', { tap0: 'conv:TCP', tap1: 'endpt:IPv4', filter: 'tcp' }).taps;
  expect(conversations).toEqual({
    ...{ tap: 'conv:TCP', type: 'conv', proto: 'TCP', geoip: false },
    convs: [
      {
        ...{ saddr: '192.0.2.1', daddr: '192.0.2.2', sport: '50000', dport: '80', ...traffic, start: 0.02, stop: 0.07 },
        filter: 'ip.addr==192.0.2.1 && tcp.port==50000 && ip.addr==192.0.2.2 && tcp.port==80',
      },
    ],
  });
  expect(endpoints.hosts[0]).toEqual({ host: '192.0.2.1', ...traffic, filter: 'ip.addr==192.0.2.1' });
});

test('thousands of rows keep their order: conversations as seen, findings newest first', () => {
  const ports = Array.from({ length: 5000 }, (_, index) => 20000 + index);
  const frames = [...ports.map((port) => tcpFlow(port).handshake()[0]), tcpFlow(24999).client('a')];
  const [{ details }, { convs }] = askOne(
    'tap',
    { tap0: 'conv:TCP', tap1: 'expert', filter: 'frame.number <= 5000' },
    { capture: pcapFile(frames) },
  ).taps;
  expect(convs.map(({ dport }) => Number(dport))).toEqual(ports);
  const m = (port: number) => `Connection establish request (SYN): server port ${port}`;
  expect(details).toEqual(
    ports.map((port, index) => ({ f: index + 1, s: 'Chat', g: 'Sequence', m: m(port), p: 'TCP' })).reverse(),
  );
});

test('a tree of counters nests', () => {
  const { tap, name, stats } = tapOf('stat:http');
  expect([tap, name, stats.length]).toEqual(['stats:http', 'HTTP/Packet Counter', 1]);
  expect(stats[0]).toMatchObject({ name: 'Total HTTP Packets', count: 2, perc: 100, rate: 0.1 });
  const responses = stats[0].sub.find((each) => each.name === 'HTTP Response Packets');
  expect(responses.sub.find(({ count }) => count > 0)).toMatchObject({
    name: '2xx: Success',
    sub: [{ name: '200 OK', count: 1 }],
  });
  const sizes = [FRAMES[0].length - 42, FRAMES[1].length - 42];
  expect(tapOf('stat:dns').stats[1]).toMatchObject({
    name: 'Payload size',
    min: sizes[0],
    max: sizes[1],
    avg: (sizes[0] + sizes[1]) / 2,
  });
});

test('a flow has nodes and arrows', () => {
  const { nodes, flows } = tapOf('seqa:tcp');
  expect([nodes, flows[1]]).toEqual([
    ['192.0.2.1', '192.0.2.2'],
    { t: '0.030000', n: [1, 0], pn: [80, 50000], c: 'Seq = 0 Ack = 1' },
  ]);
  expect(tapOf('seqa:icmp', [icmpFrame(8, be(4, 1)), icmpFrame(0, be(4, 1), BACK)]).flows).toHaveLength(2);
});

test("an arrow's text is cut as the Info column is", () => {
  const frames = [tcpFlow(6379).client('*1\r\n$4\r\nPING\r\n'.repeat(1500))];
  const [{ c }] = askOne('frames', { column0: 37, column1: 28 }, { capture: pcapFile(frames) });
  expect(c[1].length).toBeGreaterThan(4000);
  expect(tapOf('seqa:any', frames).flows[0].c).toBe(c.join(': '));
});

test('objects are listed, and downloaded by their tokens', () => {
  const [{ taps }, file] = ask([
    ['tap', { tap0: 'eo:http' }],
    ['download', { token: 'eo:http_0' }],
  ]);
  expect(taps[0].objects).toEqual([
    { pkt: 8, hostname: 'example.test', type: 'text/plain', filename: 'a.txt', _download: 'eo:http_0', len: 5 },
  ]);
  expect(file).toEqual({ file: 'a.txt', mime: 'text/plain', data: btoa('hello') });
});

test('an object in pieces is joined, and one that never ends is left out', () => {
  const transfer = (port: number, name: string, ...blocks: string[]) => [
    udpFrame(port, 69, join(be(2, 1), `${name}\0octet\0`)),
    ...blocks.map((block, index) => udpFrame(4000, port, join(be(2, 3), be(2, index + 1), block), BACK)),
  ];
  const full = 'x'.repeat(512);
  const capture = pcapFile([...transfer(5000, 'cut', full), ...transfer(5001, 'whole', full, 'end')]);
  const [{ taps }, file] = ask(
    [
      ['tap', { tap0: 'eo:tftp' }],
      ['download', { token: 'eo:tftp_1' }],
    ],
    { capture },
  );
  expect(taps[0].objects).toEqual([{ pkt: 5, filename: 'whole', _download: 'eo:tftp_1', len: 515 }]);
  expect(decoded(file.data)).toBe(`${full}end`);
});

test('an SMB file is put together from writes in any order, and the calls are timed', () => {
  const [flow, handle, zeros] = [tcpFlow(445), Buffer.alloc(16, 7), Buffer.alloc];
  const smb2 = (command: number, id: number, flags: number, ...body: Part[]) =>
    prefixed(4, [0xfe], 'SMB', le(8, 64), le(4, command), le(8, flags), le(8, id), zeros(32), ...body);
  const write = (id: number, offset: number, text: string) =>
    flow.client(smb2(9, id, 0, le(2, 49), le(2, 112), le(4, text.length), le(8, offset), handle, zeros(16), text));
  const capture = pcapFile([
    flow.client(smb2(5, 1, 0, le(2, 57), zeros(42), le(2, 120), le(2, 2), zeros(8), 'a\0')),
    flow.server(smb2(5, 1, 1, le(2, 89), zeros(62), handle, zeros(8))),
    ...[write(2, 4, 'end'), write(3, 0, 'the'), write(4, 2 ** 40, 'far')],
  ]);
  const [file, { taps }] = ask(
    [
      ['download', { token: 'eo:smb_0' }],
      ['tap', { tap0: 'srt:smb2' }],
    ],
    { capture },
  );
  expect([file.file, decoded(file.data)]).toEqual(['\\a', 'the\0end']);
  expect(taps[0].tables).toEqual([
    { n: 'SMB2', f: 'smb2.cmd', c: 'Commands', r: [{ n: 'Create', idx: 5, num: 1, min: 0.01, max: 0.01, tot: 0.01 }] },
  ]);
});

test('RPC is timed by program, and by procedure for one program', () => {
  const words = (...values: number[]) => join(...values.map((value) => be(4, value)));
  const frames = [
    udpFlow(111).client(words(9, 0, 2, 100000, 2, 0, 0, 0, 0, 0)),
    udpFlow(111).server(words(9, 1, 0, 0, 0, 0)),
  ];
  expect(tapOf('nstat:rpc,programs', frames).tables[0].i).toEqual([['Portmap', 100000, 2, 1, 0.01, 0.01, 0.01]]);
  expect(tapOf('srt:rpc,100000,2', frames).tables).toMatchObject([
    { f: 'portmap.procedure_v2', r: [{ n: 'NULL', num: 1 }] },
  ]);
});

test('RADIUS has its delays', () => {
  const flow = udpFlow(1812);
  const message = (code: number, id: number) => join([code, id, 0, 20], Buffer.alloc(16, code));
  const frames = [flow.client(message(1, 1)), flow.client(message(1, 2)), flow.server(message(2, 1))];
  expect(tapOf('rtd:radius', frames).stats).toMatchObject(
    ['Overall', 'Access'].map((type) => ({
      type,
      num: 1,
      min: 0.02,
      tot: 0.02,
      max_frame: 3,
      open_req: 1,
      req_dup: 0,
    })),
  );
});

test('SIP and DHCP count their messages', () => {
  const flow = udpFlow(5060);
  const message = (start: string, method: string) => `${start}\r\nCall-ID: a\r\nCSeq: 1 ${method}\r\n\r\n`;
  const request = (method: string) => flow.client(message(`${method} sip:bob@example.test SIP/2.0`, method));
  const frames = [
    request('INVITE'),
    request('INVITE'),
    flow.server(message('SIP/2.0 200 OK', 'INVITE')),
    request('ACK'),
  ];
  const counted = ({ tables }) => tables.map(({ i }) => i.filter(([, count]) => count > 0));
  expect(counted(tapOf('nstat:sip,stat', frames))).toEqual([
    [
      ['ACK', 1, 0, 0.03, 0.03, 0.03],
      ['INVITE', 2, 1, 0, 0, 0],
    ],
    [['200 OK', 1, 0, 0, 0, 0]],
  ]);
  const dhcp = udpFrame(68, 67, join([1, 1, 6], Buffer.alloc(233), be(4, 0x63825363), [53, 1, 3, 255]));
  expect(counted(tapOf('nstat:dhcp,stat', [dhcp]))).toEqual([[['Request', 1]]]);
});

test('an RTP stream has its loss', () => {
  const frames = [1, 2, 4].map((number) =>
    udpFlow(7000).client([0x80, 0], be(2, number), be(4, number * 80), be(4, 9), 'audio'),
  );
  expect(tapOf('rtp-streams', frames, ['-d', 'udp.port==7000,rtp']).streams).toMatchObject([
    {
      ssrc: 9,
      payload: 'g711U',
      saddr: '192.0.2.1',
      dport: 7000,
      max_delta: 10,
      expectednr: 4,
      totalnr: 3,
      problem: true,
      ipver: 4,
    },
  ]);
});
