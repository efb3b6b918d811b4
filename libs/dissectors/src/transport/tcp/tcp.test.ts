import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dissect, hex, TCP, tcpFlow } from '../../testing/index.ts';

const PORT = 9999;
const tags = (frames) => dissect(frames).map(({ info }) => /^\[TCP ([^\]]*)\]/.exec(info)?.[1] ?? '');
const bare = { flags: TCP.ack };

test('a handshake gives relative numbers, scaled windows and a round trip', () => {
  const flow = tcpFlow(PORT);
  const options = hex('020405b4 01030307');
  const [syn, , ack] = dissect([
    flow.send(0, [], { flags: TCP.syn, options }),
    flow.send(1, [], { flags: TCP.syn | TCP.ack, options }),
    flow.send(0, [], { ...bare, window: 2 }),
  ]);
  expect(syn.info).toBe('50000 → 9999 [SYN] Seq=0 Win=8192 Len=0 MSS=1460 WS=128');
  expect(ack.fields).toMatchObject({
    'tcp.seq': '1',
    'tcp.seq_raw': '1001',
    'tcp.window_size': '256',
    'tcp.analysis.initial_rtt': '0.020000000',
  });
});

test('loss shows as a gap, duplicate acknowledgments and a fast retransmission', () => {
  const flow = tcpFlow(PORT);
  const opening = flow.handshake();
  const [lost, later] = [flow.client('aaaa'), flow.client('bbbb')];
  const repeated = flow.send(1, [], { ...bare, ack: 1001 });
  expect(tags([...opening, later, repeated, repeated, lost]).slice(3)).toEqual([
    'Previous segment not captured',
    'Dup ACK 2#1',
    'Dup ACK 2#2',
    'Fast Retransmission',
  ]);
});

test('a segment sent again is spurious once it is acknowledged', () => {
  const flow = tcpFlow(PORT);
  const opening = flow.handshake();
  const data = flow.client('aaaa');
  expect(tags([...opening, data, data, flow.send(1, [], bare), data]).slice(3)).toEqual([
    '',
    'Retransmission',
    '',
    'Spurious Retransmission',
  ]);
});

test('flow control is followed', () => {
  const flow = tcpFlow(PORT);
  const frames = [
    ...flow.handshake(),
    flow.send(1, [], { ...bare, window: 0 }),
    flow.send(0, 'a', { ...bare, seq: 1001 }),
    flow.send(1, [], { ...bare, window: 0 }),
    flow.send(1, [], bare),
    flow.send(0, [], { ...bare, seq: 1000 }),
  ];
  expect(tags(frames).slice(3)).toEqual([
    'ZeroWindow',
    'ZeroWindowProbe',
    'ZeroWindowProbeAck',
    'Window Update',
    'Keep-Alive',
  ]);
});

test('a keep-alive within a message leaves it waiting', () => {
  const flow = tcpFlow(80);
  const [start, rest] = [flow.client('GET / HTTP/1.1\r\nHost: a'), flow.client('.test\r\n\r\n')];
  const next = rest.readUInt32BE(38);
  const packets = dissect([start, flow.send(0, [0], { seq: next - 1 }), rest]);
  expect(packets[1].info).toMatch(/^\[TCP Keep-Alive].*segment of a reassembled PDU]$/);
  expect(packets[2].fields['http.host']).toBe('a.test');
});

test('a new SYN on the same ports starts another stream', () => {
  const flow = tcpFlow(PORT);
  const again = dissect([...flow.handshake(), flow.send(0, [], { flags: TCP.syn, seq: 77 })])[3];
  expect(again.fields).toMatchObject({ 'tcp.stream': '1', 'tcp.analysis.reused_ports': '' });
});

test('messages are the same wherever segments cut them', () => {
  const stream = Buffer.concat([1, 2, 3].map((id) => hex(`0013 000${id} 0100 0001 0000 0000 0000 016100 0001 0001`)));
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: 1, max: stream.length - 1 }), { maxLength: 6 }), (cuts) => {
      const flow = tcpFlow(53);
      const starts = [0, ...cuts.sort((one, other) => one - other)];
      const frames = [
        ...flow.handshake(),
        ...starts.map((start, index) => flow.client(stream.subarray(start, starts[index + 1]))),
      ];
      expect(
        dissect(frames)
          .flatMap(({ fields }) => fields['dns.id'] ?? [])
          .join(),
      ).toBe('0x0001,0x0002,0x0003');
    }),
    { numRuns: 12 },
  );
});

test('on request, segments are put in order first', () => {
  const stream = Buffer.concat([1, 2].map((id) => hex(`0013 000${id} 0100 0001 0000 0000 0000 016100 0001 0001`)));
  const preferences = { 'tcp.reassemble_out_of_order': true };
  fc.assert(
    fc.property(fc.shuffledSubarray([0, 1, 2, 3, 2], { minLength: 5 }), (order) => {
      const flow = tcpFlow(53);
      const opening = flow.handshake();
      const segments = [0, 1, 2, 3].map((index) => flow.client(stream.subarray(index * 11, index * 11 + 11)));
      const packets = dissect([...opening, ...order.map((index) => segments[index])], { preferences });
      expect(packets.flatMap(({ fields }) => fields['dns.id'] ?? []).join()).toBe('0x0001,0x0002');
    }),
    { numRuns: 10 },
  );
});

test('acknowledgments beyond the capture are pointed out once, until a gap shows', () => {
  const flow = tcpFlow(PORT);
  const opening = flow.handshake();
  const acknowledge = (ack) => flow.send(1, [], { ...bare, ack });
  const later = flow.send(0, 'aaaa', { seq: 1201 });
  expect(tags([...opening, acknowledge(1101), acknowledge(1201), later, acknowledge(1205)]).slice(3)).toEqual([
    'ACKed unseen segment',
    '',
    'Previous segment not captured',
    'ACKed unseen segment',
  ]);
});

test('bytes in flight leave out only the FIN of the segment itself', () => {
  const flow = tcpFlow(PORT);
  const opening = flow.handshake();
  const last = flow.send(0, 'aaaa', { flags: TCP.ack | TCP.fin });
  const again = flow.send(0, 'aaaa', { seq: 1001 });
  const flights = dissect([...opening, last, again]).map(({ fields }) => fields['tcp.analysis.bytes_in_flight']);
  expect(flights.slice(3)).toEqual(['4', '5']);
});

test('a piece of a delivered message is not held again', () => {
  const message = hex('0013 0001 0100 0001 0000 0000 0000 016100 0001 0001');
  const flow = tcpFlow(53);
  const opening = flow.handshake();
  const pieces = [0, 7, 14].map((start) => flow.client(message.subarray(start, start + 7)));
  const lastInfo = (...more) => dissect([...opening, ...pieces, ...more, pieces[1]]).at(-1).info;
  expect(lastInfo()).toMatch(/^\[TCP Out-Of-Order\].*\[Reassembly error, protocol TCP: New fragment overlaps/);
  expect(lastInfo(flow.send(1, [], bare))).toMatch(/^\[TCP Spurious Retransmission\].*Len=7$/);
});

test('a second pass shows a message only where it ends', () => {
  const flow = tcpFlow(80);
  const pieces = ['HTTP/1.1 200 OK\r\nA: b', '\r\nContent-Length: 0', '\r\n\r\nHTTP/1.1 204 No\r\n', '\r\n'];
  const packets = dissect([...flow.handshake(), ...pieces.map((piece) => flow.server(piece))], { twoPass: true });
  expect(packets.slice(3).map(({ info }) => /HTTP.*/.exec(info)?.[0])).toEqual([
    undefined,
    undefined,
    'HTTP/1.1 200 OK ',
    'HTTP/1.1 204 No ',
  ]);
  expect(packets[3].fields['tcp.reassembled_in']).toBe('6');
});
