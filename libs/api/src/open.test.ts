import { appendFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder } from '@dorsal/testing';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { hex, join, pcapFile, tcpFlow, udpFlow, udpFrame } from '../../dissectors/src/testing/packets.ts';
import { busyLink } from '../../dissectors/src/testing/traffic.ts';
import { DorsalError, openCapture, readCapture } from './index.ts';

const all = (items) => Array.fromAsync(items);
const dns = (flags) => hex(`0001 ${flags} 0001 0000 0000 0000 0161 00 0001 0001`);
const lookUp = () => [udpFlow(53).client(dns('0100')), udpFlow(53).server(dns('8180'))];
const many = (count) => Array.from({ length: count }, (_, index) => udpFrame(20_000 + (index % 97), 7, 'x'));

function download(port, ...bodies) {
  const web = tcpFlow(80, port);
  return bodies.flatMap((body) => [
    web.client(`GET /${body} HTTP/1.1\r\nHost: example.org\r\n\r\n`),
    web.server(`HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: ${body.length}\r\n\r\n${body[0]}`),
    web.server(body.slice(1)),
  ]);
}
const WEB = [...download(50_001, 'first'), ...lookUp(), ...download(50_002, 'second', 'third')];

function stored(frames) {
  const folder = scratchFolder();
  const [path, cache] = [joinPath(folder, 'in.pcap'), { folder: joinPath(folder, 'cache') }];
  writeFileSync(path, Array.isArray(frames) ? pcapFile(frames) : frames);
  const open = (options = {}) => {
    const capture = openCapture(path, { cache, ...options });
    onTestFinished(capture.close);
    return capture;
  };
  return { path, cache, open };
}
const opened = (frames, options = {}) => stored(frames).open(options);

/** Every slice of work is then as short as can be, on any machine. */
function hastenClock() {
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 100));
  onTestFinished(() => clock.mockRestore());
}

describe('the index', () => {
  test('is built behind the first packets, with progress', async () => {
    const reports = [];
    hastenClock();
    const [query, response] = lookUp();
    const capture = opened([query, ...many(20_000), response], { onProgress: (each) => reports.push(each) });
    const fields = ['dns.response_in'];
    expect(await capture.rows({ limit: 2 })).toMatchObject([{ number: 1 }, { number: 2 }]);
    expect(await capture.packet(1, { fields })).toMatchObject({ isFinal: false, occurrences: { [fields[0]]: [] } });
    expect(capture.progress).toBeLessThan(1);
    await vi.waitUntil(() => capture.isIndexed, { timeout: 100_000 });
    expect(await capture.packet(1, { fields })).toMatchObject({ isFinal: true, fields: { [fields[0]]: 20_002 } });
    expect(reports.map(({ progress }) => progress)).toEqual(reports.map(({ progress }) => progress).sort());
    expect(reports.slice(-2)).toEqual([expect.not.objectContaining({ progress: 1 }), { count: 20_002, progress: 1 }]);
  });

  test('is kept, unless that is not wanted', async () => {
    const { open, cache } = stored(WEB);
    for (const options of [{ cache: false }, {}]) {
      expect(existsSync(cache.folder)).toBe(false);
      const capture = open(options);
      await capture.indexed();
      capture.close();
    }
    expect(open()).toMatchObject({ isFromCache: true, isIndexed: true, count: WEB.length, progress: 1 });
  });

  test('does not keep the process alive while nobody waits', () => {
    const { open } = stored(WEB);
    const before = process.getActiveResourcesInfo();
    open();
    expect(process.getActiveResourcesInfo()).toEqual(before);
  });

  test('ends at damage, which is told once', async () => {
    const warnings = [];
    const capture = opened(pcapFile(WEB).subarray(0, -1), { onWarning: (each) => warnings.push(each) });
    expect(await capture.countOf('')).toBe(WEB.length - 1);
    expect(await capture.countOf('dns')).toBe(2);
    expect(capture.fault).toBeInstanceOf(DorsalError);
    expect(warnings).toEqual([expect.stringMatching(/cut short/)]);
  });

  test.each([true, false])('takes in what is added; growing: %s', async (growing) => {
    const whole = pcapFile(lookUp());
    const { path, open } = stored(whole.subarray(0, -9));
    const capture = open({ growing, onWarning() {} });
    const page = async () =>
      (await capture.rows({ columns: ['dns.response_in'], sortBy: 'No.' })).map((row) => row.cells[0]);
    expect([await page(), await capture.countOf('dns'), await capture.refresh()]).toEqual([[''], 1, false]);
    appendFileSync(path, whole.subarray(-9));
    expect([await capture.refresh(), capture.count, capture.fault]).toEqual([true, 2, undefined]);
    expect([await page(), await all(capture.select('dns'))]).toEqual([
      ['2', ''],
      [1, 2],
    ]);
  });
});

test('a packet has its tree, its sources and its streams', async () => {
  const { tree, sources, streams, bytes } = await opened(WEB).packet(3);
  expect(bytes).toEqual(WEB[2]);
  expect(sources.map(({ name }) => name)).toEqual(['Frame', 'Reassembled TCP']);
  const http = tree.find(({ name }) => name === 'http');
  const type = http.children.find(({ name }) => name === 'http.content_type');
  expect(type).toMatchObject({ source: 1, filter: 'http.content_type == "text/plain"', isGenerated: false });
  expect(`${sources[1].bytes.subarray(type.offset, type.offset + type.length)}`).toBe('Content-Type: text/plain\r\n');
  expect(http.severity).toBe('Chat');
  expect(http.children.find(({ name }) => name === 'http.request_in')).toMatchObject({ link: 1, isGenerated: true });
  expect(tree[0].children.find(({ name }) => name === 'frame.time_delta_displayed').label).toMatch(/ 0\.010/);
  expect(streams).toEqual(['http', 'tcp'].map((protocol) => ({ protocol, filter: 'tcp.stream eq 0' })));
});

test('packets, numbers and rows are those of a pass', async () => {
  const fields = ['frame.time_delta_displayed', 'tcp.stream', 'http.host', '_ws.col.Source'];
  const filters = fc.constantFrom('', 'tcp.len > 0', 'udp || icmp', 'frame.time_delta_displayed < 0.015');
  const property = fc.asyncProperty(busyLink, filters, fc.nat(40), async (frames, filter, skip) => {
    const { path, open } = stored(frames);
    const capture = open();
    const passed = [...readCapture(path, { filter, fields })];
    let total = 0;
    const rows = passed.map(({ number, length, fields }) => {
      total += length;
      return { number, cells: [fields['frame.time_delta_displayed'].toFixed(6), `${total}`, fields['_ws.col.Source']] };
    });
    const answers = await Promise.all([
      all(capture.packets({ filter, fields })),
      all(capture.select(filter)),
      capture.rows({ filter, columns: ['%Gt', '%B', 'Source'], skip, limit: 9 }),
      capture.rows({ filter, columns: ['%Gt', '%B', 'Source'], descending: true }),
    ]);
    expect(answers).toEqual([
      passed,
      passed.map(({ number }) => number),
      rows.slice(skip, skip + 9),
      rows.toReversed(),
    ]);
  });
  await fc.assert(property, { numRuns: 10, endOnFailure: true });
});

describe('sorting', () => {
  const ipv6 = (src) => ({ src, dst: '2001:db8::1' });
  const frames = [
    udpFrame(1000, 7, 'x'.repeat(60), { src: '10.0.0.10' }),
    udpFrame(999, 7, 'x', ipv6('2001:db8::10')),
    udpFrame(20_000, 7, 'x', { src: '200.0.0.1' }),
    udpFrame(999, 7, 'x', { src: '10.0.0.9' }),
    udpFrame(30, 7, 'x', ipv6('2001:db8::9')),
  ];
  const file = pcapFile(frames, 1, [0, 10_000, 9000, 9001, 2000]);

  test.each([
    [{ sortBy: 'Source' }, [4, 1, 3, 5, 2]],
    [{ sortBy: 'ip.src' }, [2, 5, 4, 1, 3]],
    [{ sortBy: 'Length' }, [3, 4, 2, 5, 1]],
    [{ sortBy: 'Length', descending: true }, [1, 2, 5, 3, 4]],
    [{ sortBy: 'Time' }, [1, 5, 3, 4, 2]],
    [{ sortBy: 'frame.time_relative' }, [1, 5, 3, 4, 2]],
    [{ sortBy: '%Tt' }, [5, 3, 1, 4, 2]],
    [{ sortBy: '%Gt', filter: 'ip' }, [1, 4, 3]],
    [{ sortBy: '%S' }, [5, 2, 4, 1, 3]],
    [{ sortBy: 'udp.srcport', skip: 1, limit: 3 }, [2, 4, 1]],
    [{ sortBy: '%Cus:udp.port:-1' }, [1, 2, 3, 4, 5]],
    [{ sortBy: 'Info', filter: 'udp.srcport > 30' }, [1, 3, 2, 4]],
  ])('%j', async (query, numbers) => {
    const capture = opened(file, { decodeAs: ['udp.port==7,data'] });
    expect((await capture.rows(query)).map(({ number }) => number)).toEqual(numbers);
  });

  test('is stable in a long list, and remembered', async () => {
    const capture = opened(many(40_000));
    const query = { sortBy: 'udp.srcport', descending: true, columns: [] };
    const numbers = Array.from({ length: 40_000 }, (_, index) => index + 1);
    numbers.sort((one, other) => ((other - 1) % 97) - ((one - 1) % 97));
    expect((await capture.rows(query)).map(({ number }) => number)).toEqual(numbers);
    let steps = 0;
    const signal = { throwIfAborted: () => steps++ };
    expect(await capture.rows({ ...query, skip: 39_999, signal })).toMatchObject([{ number: numbers.at(-1) }]);
    expect(steps).toBe(1);
  });
});

describe('under a filter', () => {
  test('a statistic gives typed rows', async () => {
    const capture = opened(WEB);
    const row = { port_a: 50_002, frames: 6, start_epoch: 1_700_000_000_050_000_000n, duration: 0.05 };
    expect(await all(capture.statistic('conv,tcp', { filter: 'tcp.stream == 1' }))).toMatchObject([row]);
    expect(await all(capture.statistic('conv,tcp,tcp.stream == 1'))).toMatchObject([row]);
    const both = capture.statistic('conv,tcp,tcp.stream == 1', { filter: 'http.request' });
    expect(await all(both)).toMatchObject([{ port_a: 50_002, frames: 2 }]);
    expect(await all(capture.statistic('follow,udp,raw,0'))).toMatchObject([{ data: dns('0100').toString('hex') }, {}]);
  });

  test('a stream is followed, with its gaps', async () => {
    const web = tcpFlow(9000);
    const [one, , two] = ['one', 'lost', 'two'].map((text) => web.client(text));
    const capture = opened([...WEB, one, two, web.server('ok')]);
    expect(await all(capture.follow('tcp', { filter: 'tcp.port == 9000' }))).toMatchObject([
      { frame: 12, time: 1_700_000_000_110_000_000n, peer: 0, port: 50_000, bytes: join('one'), missing: 0 },
      { peer: 0, bytes: join(), missing: 4 },
      { peer: 0, bytes: join('two') },
      { frame: 14, peer: 1, address: '192.0.2.2', port: 9000, bytes: join('ok') },
    ]);
  });

  test('objects are whole', async () => {
    const objects = await all(opened(WEB).objects('http', { filter: 'frame.number > 7' }));
    expect(objects[0]).toMatchObject({ frame: 8, host: 'example.org', contentType: 'text/plain', length: 6 });
    const texts = await Promise.all(objects.map(async ({ read }) => `${Buffer.concat(await all(read()))}`));
    expect(texts).toEqual(['second', 'third']);
  });
});

test('settings can be changed, and refused ones change nothing', async () => {
  const capture = opened(lookUp(), { preferences: { 'ip.check_checksum': true }, decodeAs: ['udp.port==53,data'] });
  const running = capture.select('udp');
  await running.next();
  expect(await capture.rows({ filter: 'dns' })).toEqual([]);
  capture.configure({ decodeAs: [] });
  await expect(running.next()).rejects.toThrow(/other settings/);
  expect(() => capture.configure({ preferences: { no: 1 }, decodeAs: ['udp.port==53,data'] })).toThrow(DorsalError);
  expect(await all(capture.select('dns.response_in && ip.checksum.status == 1'))).toEqual([1]);
  expect(await capture.rows({ filter: 'dns' })).toHaveLength(2);
});

test('a warning comes once, however many questions meet it', async () => {
  const warnings = [];
  const preferences = { 'uat:user_dlts': '"User 0 (DLT=147)","nothing","0","","0",""' };
  const capture = opened(pcapFile([join('x')], 147), { preferences, onWarning: (each) => warnings.push(each) });
  await Promise.all([capture.packet(1), capture.rows(), capture.countOf('data.len == 1')]);
  expect(warnings).toEqual([expect.stringContaining('"nothing"')]);
});

test('a filter gives its first results early, and can be cancelled', async () => {
  hastenClock();
  const capture = opened(many(20_000));
  const stop = new AbortController();
  const found = capture.select('udp.length > 0', stop);
  expect((await found.next()).value).toBe(1);
  const none = capture.countOf('udp contains "y"', stop);
  setImmediate(() => stop.abort(new Error('enough')));
  await expect(none).rejects.toThrow('enough');
  await expect(found.next()).rejects.toThrow('enough');
  expect(await capture.countOf('udp.length > 0')).toBe(20_000);
});

test.each([
  (capture) => capture.packet(0),
  (capture) => capture.packet(WEB.length + 1),
  (capture) => capture.packet(1, { fields: ['ip.nothing'] }),
  (capture) => capture.countOf('ip.src =='),
  (capture) => capture.rows({ columns: ['Nothing'] }),
  (capture) => capture.rows({ sortBy: '%?' }),
  (capture) => capture.rows({ skip: -1 }),
  (capture) => capture.rows({ limit: 0.5 }),
  (capture) => all(capture.statistic('nothing')),
  (capture) => all(capture.statistic('proto,colinfo,ip,ip.src')),
  (capture) => all(capture.follow('ip', { filter: 'ip' })),
  (capture) => all(capture.follow('tcp', { filter: 'tcp' })),
  (capture) => all(capture.follow('udp', { filter: 'udp', substream: 1 })),
  (capture) => all(capture.objects('dns')),
])('%s is refused', (ask) => expect(ask(opened(WEB))).rejects.toThrow(DorsalError));

test.each([
  ['-', /pipe/],
  ['/nonexistent', /doesn't exist/],
])('the call refuses %s', (path, message) => expect(() => openCapture(path)).toThrow(message));

test.runIf(process.platform === 'linux')('closing gives back the files, and ends all questions', async () => {
  const { open } = stored(many(30_000));
  const before = readdirSync('/proc/self/fd').length;
  const capture = open();
  const indexed = expect(capture.indexed()).rejects.toThrow(/closed/);
  capture.close();
  await indexed;
  await expect(capture.packet(1)).rejects.toThrow(/closed/);
  const { count } = capture;
  await sleep(5);
  expect(capture.count).toBe(count);
  expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
});
