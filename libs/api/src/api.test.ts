import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { format } from 'node:util';
import { scratchFolder } from '@dorsal/testing';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { hex, join, pcapFile, udpFlow } from '../../dissectors/src/testing/packets.ts';
import * as api from './index.ts';

const { createCapture, DorsalError, readCapture } = api;
const question = join([7], 'example', [3], 'com', hex('00 0001 0001'));
const answer = (last) => join(hex('c00c 0001 0001 0000003c 0004 c00002'), [last]);
const exchange = (port) => [
  udpFlow(port).client(hex('0001 0100 0001 0000 0000 0000'), question),
  udpFlow(port).server(hex('0001 8180 0001 0002 0000 0000'), question, answer(7), answer(8)),
];
const trace = pcapFile(exchange(53));

const manual = readFileSync(new URL('../../../docs/library.md', import.meta.url), 'utf8');
const examples = [...manual.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

test.each(examples.map((code, index) => [index + 1, code]))(
  'example %i prints what the manual says',
  async (_, code) => {
    const folder = scratchFolder();
    writeFileSync(joinPath(folder, 'trace.pcapng'), trace);
    const printed = [];
    const body = `return (async () => {${code.replace(/^import (.*) from 'dorsal';/, 'const $1 = api;')}})()`;
    const home = process.cwd();
    process.chdir(folder);
    vi.stubEnv('DORSAL_CACHE_DIR', joinPath(folder, 'cache'));
    try {
      await new Function('api', 'console', body)(api, { log: (...values) => printed.push(`// ${format(...values)}`) });
    } finally {
      process.chdir(home);
      vi.unstubAllEnvs();
    }
    expect(printed).toEqual(code.match(/^\/\/ .*/gm));
  },
);

test('values are typed, and outlast their packet', () => {
  const fields = ['frame.time', 'udp.dstport', 'dns.flags.response', 'udp.payload', 'dns.a', '_ws.col.Protocol'];
  const [query, response] = readCapture(trace, { fields });
  expect(query.fields).toEqual({
    'frame.time': 1_700_000_000_000_000_000n,
    'udp.dstport': 53,
    'dns.flags.response': false,
    'udp.payload': new Uint8Array(exchange(53)[0].subarray(42)),
    'dns.a': undefined,
    '_ws.col.Protocol': 'DNS',
  });
  expect(query.occurrences['dns.a']).toEqual([]);
  expect([query.bytes, response.bytes]).toEqual(exchange(53));
});

test('preferences and decode-as rules apply', () => {
  const [{ fields }] = readCapture(pcapFile(exchange(40_001)), {
    fields: ['dns.qry.name', 'ip.checksum.status'],
    decodeAs: ['udp.port==40001,dns'],
    preferences: { 'ip.check_checksum': true },
  });
  expect(fields).toEqual({ 'dns.qry.name': 'example.com', 'ip.checksum.status': 1 });
});

test.each([{ filter: 'ip.src ==' }, { fields: ['ip.nothing'] }, { preferences: { no: 1 } }, { decodeAs: ['?'] }])(
  'the call refuses %j',
  (options) => expect(() => readCapture(trace, options)).toThrow(DorsalError),
);

test('the packets before the damage come first', () => {
  const packets = readCapture(trace.subarray(0, -1));
  expect(packets.next().value.number).toBe(1);
  expect(() => packets.next()).toThrow(/cut short/);
});

test.runIf(process.platform === 'linux')('leaving the loop closes the file', () => {
  const path = joinPath(scratchFolder(), 'trace.pcap');
  writeFileSync(path, trace);
  const before = readdirSync('/proc/self/fd').length;
  for (const _ of readCapture(path)) break;
  expect(readdirSync('/proc/self/fd')).toHaveLength(before);
});

test('what is written is read back', () => {
  const path = joinPath(scratchFolder(), 'out.pcapng');
  const packet = fc.record({
    bytes: fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes)),
    time: fc.bigInt(0n, 2n ** 64n - 1n),
    length: fc.integer({ min: 40, max: 9000 }),
    linkType: fc.constantFrom('ether', 'rawip', 'linktype-999'),
    comments: fc.array(fc.string({ minLength: 1 }), { maxLength: 2 }),
  });
  const property = fc.property(fc.array(packet), (packets) => {
    const writer = createCapture(path);
    for (const each of packets) writer.write(each);
    writer.close();
    expect([...readCapture(path)]).toMatchObject(packets);
  });
  fc.assert(property, { numRuns: 30 });
});

test('a writer refuses what its file cannot hold', () => {
  const writer = createCapture(joinPath(scratchFolder(), 'out.pcap'), { format: 'pcap' });
  const bytes = Buffer.alloc(1);
  const faults = [{ linkType: 'rawip' }, { linkType: '?' }, { time: -1n }, { time: 5 }, { length: -1 }, { bytes: 'a' }];
  for (const fault of faults) expect(() => writer.write({ bytes, ...fault })).toThrow(DorsalError);
  writer.close();
  expect(() => writer.write({ bytes })).toThrow(/closed/);
});
