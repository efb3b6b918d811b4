import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratchFolder } from '@dorsal/testing';
import { expect, test } from 'vitest';
import {
  clientHello,
  dnsMessage,
  httpRequest,
  httpResponse,
  pcapFile,
  TCP,
  tcpFlow,
  udpFlow,
} from '../../libs/stats/src/testing/measure.ts';
import { hasBrowser, openPage } from '../support/browser.ts';

const MARKUP = '</td><img/src=x/onerror=document.title=1>"\\';
const web = tcpFlow(80);
const capture = pcapFile([
  udpFlow(53).client(dnsMessage(1, MARKUP)),
  tcpFlow(443).client(clientHello('secure.test')),
  web.client(httpRequest(`/${MARKUP}`)),
  web.server(httpResponse('x'.repeat(1200))),
  web.send(1, [], { flags: TCP.rst }),
]);
const tshark = (args: string[], cwd?: string) => run('tshark', ['-nr', '-', ...args], { input: capture, cwd });

test('statistics follow the packets, last asked first, and ignore the display filter', () => {
  const { stdout } = tshark(['-Y', 'dns', '-z', 'conv,ip', '-z', 'endpoints,tcp']);
  expect(stdout).toMatch(/^ +1 .*DNS.*\n=+\nTCP Endpoints.*IPv4 Conversations/s);
  expect(stdout).toMatch(/ 5 \d+ bytes/);
});

test('proto,colinfo appends to the Info column', () => {
  expect(tshark(['-z', 'proto,colinfo,udp,udp.dstport']).stdout.match(/udp.dstport == 53\n/g)).toHaveLength(1);
});

test('a capture that is cut short still gets its statistics', () => {
  const args = ['-qr', '-', '-z', 'io,stat,0,FRAMES', '--stats-format', 'json'];
  const { status, stdout } = run('tshark', args, { input: capture.subarray(0, -5) });
  expect(status).toBe(2);
  expect(JSON.parse(stdout)[0].rows[0].FRAMES).toBe(4);
});

test('-z help lists the statistics, and the manual has each', () => {
  const manual = readFileSync(join(import.meta.dirname, '../../docs/statistics.md'), 'utf8');
  const names = run('tshark', ['-z', 'help']).stdout.trim().split(/\n +/).slice(1);
  expect(names).toContain('conv,tcp');
  expect(names.filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test.each([
  [['-z', 'nonsense'], 1, 'must be one of'],
  [['-z', 'conv,tcp,tcp.prot == 1'], 1, 'tcp.prot'],
  [['--stats-format', 'xml'], 1, 'json'],
  [['--stats-format', 'csv'], 1, '-z'],
  [['--export-objects', 'gopher,out'], 1, 'http'],
  [['--report', 'missing/report.html'], 2, 'missing/report.html'],
])('refuses %j', (args, status, message) => {
  expect(tshark(args, scratchFolder())).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
});

test('a report never replaces the capture', () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'in.pcap'), capture);
  expect(run('tshark', ['-qr', 'in.pcap', '--report', './in.pcap'], { cwd }).status).not.toBe(0);
  expect(readFileSync(join(cwd, 'in.pcap'))).toEqual(capture);
});

test.runIf(hasBrowser())('the report loads nothing, keeps text as text, sorts, and gives working filters', async () => {
  const folder = scratchFolder();
  expect(tshark(['-q', '--report', 'report.html'], folder).status).toBe(0);
  const page = await openPage(join(folder, 'report.html'), join(folder, 'profile'));
  const texts = (selector: string) =>
    page.evaluate(`[...document.querySelectorAll('${selector}')].map((each) => each.textContent)`);
  try {
    expect(await texts('#dns-names td:first-child')).toEqual([MARKUP]);
    expect(await texts('#tls-server-names td:first-child')).toEqual(['secure.test']);
    expect(await texts('img')).toEqual([]);
    expect(await texts('#io-graph .frames rect')).toHaveLength(5);

    const sortByBytes = () =>
      page.evaluate(`document.querySelector('#top-conversations th:nth-child(5) button').click()`);
    const types = () => texts('#top-conversations td:first-child');
    await sortByBytes();
    const descending = await texts('#top-conversations td:nth-child(5)');
    expect(descending[0]).toMatch(/^1,\d{3}$/);
    await sortByBytes();
    expect(await texts('#top-conversations td:nth-child(5)')).toEqual(descending.toReversed());
    expect(await types()).toHaveLength(3);

    const filters: string[] = await texts('code');
    const counts = tshark([
      '-q',
      '--stats-format',
      'json',
      ...filters.flatMap((filter) => ['-z', `conv,eth,${filter}`]),
    ]);
    expect(JSON.parse(counts.stdout).map(({ rows }: { rows: object[] }) => rows.length)).toEqual(filters.map(() => 1));

    expect(page.heard('Network.requestWillBeSent')).toHaveLength(1);
    expect([...page.heard('Log.entryAdded'), ...page.heard('Runtime.exceptionThrown')]).toEqual([]);
  } finally {
    await page.close();
  }
});
