import { readFileSync } from 'node:fs';
import { scratchFolder } from '@dorsal/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newSession } from '../../dissectors/src/testing/index.ts';
import { statisticNames } from './run.ts';
import {
  be,
  dnsMessage,
  httpRequest,
  icmpFrame,
  ipFrame,
  join,
  measure,
  measureIn,
  rowsOf,
  tcpFrame,
  udpFrame,
} from './testing/measure.ts';

const ARGUMENTS = {
  'io,stat': '0.003,,AVG(frame.len),LOAD(dns.time)',
  'proto,colinfo': 'ip,ip.src',
  'rpc,srt': '100003,3',
  'dcerpc,srt': '12345778-1234-abcd-ef00-0123456789ab,0.0',
  'follow,http2': 'hex,0,1',
  'follow,quic': 'hex,0,1',
};
const argumentsOf = (name) => ARGUMENTS[name] ?? (name.startsWith('follow') ? 'hex,0' : undefined);
const EVERY_STATISTIC = statisticNames().map((name) => [name, argumentsOf(name) ?? []].flat().join());
const configure = (session) => session.decodeAs('udp.port', 7000, session.registry.slots.get('rtp'));

/** Each gives frames between two ends, which differ with a number. */
const KINDS = [
  (there, back, port, n) => [
    tcpFrame(
      port,
      80,
      httpRequest(`/${n}`, `Referer: http://h/${n >> 1}\r\nAuthorization: Basic dTpw\r\n`, 'h'),
      there,
    ),
    tcpFrame(80, port, `HTTP/1.1 302 Found\r\nLocation: /${n + 1}\r\nContent-Length: 1\r\n\r\nx`, back),
  ],
  (there, back, port, n) => [
    udpFrame(port, 53, dnsMessage(n, `h${n}.test`), there),
    udpFrame(53, port, dnsMessage(n, `h${n}.test`, [10, 0, 0, 1]), back),
  ],
  (there, back, port, n) => [
    icmpFrame(8, join(be(2, port), be(2, n)), there),
    icmpFrame(0, join(be(2, port), be(2, n)), back),
  ],
  (there, _, port, n) =>
    [0, 1].map((k) => udpFrame(port, 7000, join([0x80, 0], be(2, n + k), be(4, n), be(4, 9), 'a'), there)),
  (there, _, port, n) =>
    ['INVITE', `M${n}`, 'ACK'].map((method) =>
      udpFrame(port, 5060, `${method} sip:b@h SIP/2.0\r\nCall-ID: ${n}\r\nCSeq: 1 ${method}\r\n\r\n`, there),
    ),
  (there, _, port) => [ipFrame(132, join(be(2, port), be(2, 9), be(8, 0), [11, 0, 0, 4]), there)],
];

/** Exchanges that overlap in time. */
function trafficOf(count) {
  const exchange = fc.tuple(fc.nat(KINDS.length - 1), fc.nat(200), fc.nat(4), fc.nat(2), fc.nat(300), fc.nat(40));
  return fc.noBias(fc.noShrink(fc.array(exchange, { minLength: count, maxLength: count }))).map((exchanges) =>
    exchanges
      .flatMap(([kind, client, server, port, number, delay], index) => {
        const [src, dst] = [`10.0.0.${client}`, `10.0.1.${server}`];
        const frames = KINDS[kind]({ src, dst }, { src: dst, dst: src }, 40_000 + port, number);
        return frames.map((frame, turn) => ({ frame, at: index + turn * delay }));
      })
      .sort((one, other) => one.at - other.at)
      .map(({ frame }) => frame),
  );
}

const sessionOf = (memoryBudget) => Object.assign(newSession({ configure }), { memoryBudget });
const pagesInUse = ({ pool }) => pool.frames.length - pool.spareFrames.length;

test.each(['text', 'json'])(
  'every statistic gives the same %s at any budget',
  (format) => {
    const property = fc.property(trafficOf(500), (frames) => {
      const ample = measure(frames, EVERY_STATISTIC, { format, configure });
      const session = sessionOf(400_000);
      expect(measureIn(session, frames, EVERY_STATISTIC, { format })).toBe(ample);
      expect(session.spill.pool.bytesOnDisk).toBeGreaterThan(0);
      session.close();
    });
    fc.assert(property, { numRuns: 1 });
  },
  60_000,
);

test('conversations and endpoints have a row each, most frames first and then as they were seen', () => {
  const hop = fc.tuple(fc.nat(40), fc.nat(40), fc.nat(30));
  const property = fc.property(fc.noShrink(fc.array(hop, { minLength: 1500, maxLength: 1500 })), (hops) => {
    const [pairs, hosts] = [new Map(), new Map()];
    const frames = hops.map(([from, to, size]) => {
      const [src, dst] = [`10.0.0.${from}`, `10.0.0.${to}`];
      const frame = udpFrame(9000, 9000, 'x'.repeat(size), { src, dst });
      const key = [src, dst].sort().join();
      const pair = pairs.get(key) ?? { address_a: src, address_b: dst, frames: 0, bytes_a_to_b: 0, bytes_b_to_a: 0 };
      pair[src === pair.address_a ? 'bytes_a_to_b' : 'bytes_b_to_a'] += frame.length;
      pairs.set(key, { ...pair, frames: pair.frames + 1 });
      for (const [address, way] of [
        [src, 'tx_bytes'],
        [dst, 'rx_bytes'],
      ]) {
        const host = hosts.get(address) ?? { address, frames: 0, tx_bytes: 0, rx_bytes: 0 };
        hosts.set(address, { ...host, frames: host.frames + 1, [way]: host[way] + frame.length });
      }
      return frame;
    });
    const ranked = (rows) => [...rows.values()].sort((one, other) => other.frames - one.frames);
    expect(rowsOf(frames, 'conv,ip')).toMatchObject(ranked(pairs));
    expect(rowsOf(frames, 'conv,udp')).toMatchObject(ranked(pairs));
    expect(rowsOf(frames, 'endpoints,ip')).toMatchObject(ranked(hosts));
  });
  fc.assert(property, { numRuns: 3 });
}, 60_000);

test('a run gives all its room back, when it finishes and when it cannot start', () => {
  const [frames] = fc.sample(trafficOf(100), 1);
  const folder = scratchFolder();
  const files = { exports: [`http,${folder}`], reportFile: `${folder}/report`, sessionKeysFile: `${folder}/keys` };
  const session = sessionOf(0);
  const holders = session.spill.holders.size;
  measureIn(session, frames, EVERY_STATISTIC, files);
  expect(() => measureIn(session, frames, [...EVERY_STATISTIC, 'nothing'], {})).toThrow('Invalid -z');
  session.reset();
  expect([session.spill.holders.size, session.spill.weight, pagesInUse(session.spill)]).toEqual([holders, 0, 0]);
  session.close();
}, 60_000);

test('the report counts every row, and shows the greatest', () => {
  const names = [...Array.from({ length: 1100 }, (_, number) => `h${number}.test`), 'h1099.test', 'h1050.test'];
  const frames = names.map((name, id) => udpFrame(40_000, 53, dnsMessage(id, name)));
  const reportFile = `${scratchFolder()}/report`;
  measure(frames, [], { reportFile });
  const section = readFileSync(reportFile, 'utf8').split('id="dns-names"')[1].split('</section>')[0];
  const shown = Array.from(section.matchAll(/<tr><td>(.*?)</g), ([, name]) => name);
  expect(shown).toEqual(['h1050.test', 'h1099.test', ...names.slice(0, 498)]);
  expect(section).toContain('The first 500 of 1,100.');
}, 60_000);
