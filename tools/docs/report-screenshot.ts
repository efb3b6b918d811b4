/** Makes docs/report.png from a made-up capture. Run it from the project's root, after a build. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  be,
  join as bytes,
  pcapFile,
  prefixed,
  TCP,
  tcpFrame,
  udpFrame,
} from '../../libs/dissectors/src/testing/packets.ts';
import { openPage } from '../../test/support/browser.ts';

const SITES = ['intranet.example', 'files.example', 'mail.example', 'updates.example'];
const VISITS = 60;
const SEGMENT = 1400;

/** A look-up, a request, and a response of a size that varies. */
function visit(index: number): Buffer[] {
  const site = index % SITES.length;
  const [src, dst, port] = [`192.0.2.${10 + (index % 7)}`, `198.51.100.${20 + site}`, 49_200 + index];
  const name = bytes(...SITES[site].split('.').map((label) => prefixed(1, label)), [0]);
  const query = bytes(be(2, index), be(2, 0x100), be(2, 1), be(6, 0), name, [0, 1, 0, 1]);
  const request = `GET /page/${index % 5} HTTP/1.1\r\nHost: ${SITES[site]}\r\n\r\n`;
  const body = 'x'.repeat(((index * index * 7919) % 90_000) + 300);
  const response = `HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
  const frames = [
    udpFrame(port, 53, query, { src, dst: '192.0.2.1' }),
    tcpFrame(port, 80, request, { src, dst, flags: TCP.ack | TCP.psh, window: 65_535 }),
  ];
  for (let at = 0; at < response.length; at += SEGMENT) {
    const piece = response.slice(at, at + SEGMENT);
    frames.push(tcpFrame(80, port, piece, { src: dst, dst: src, seq: 1 + at, ack: 1 + request.length }));
  }
  return frames;
}

/** Visits start at uneven times, and overlap. */
function capture(): Buffer {
  const records = Array.from({ length: VISITS }, (_, index) => {
    const start = index * 1.5e6 + ((index * 7_654_321) % 6e6);
    return visit(index).map((frame, order) => ({ frame, microseconds: start + order * 40_000 }));
  })
    .flat()
    .sort((one, other) => one.microseconds - other.microseconds);
  const header = pcapFile([]);
  const stamped = records.map(({ frame, microseconds }) => {
    const record = pcapFile([frame]).subarray(header.length);
    record.writeUInt32LE(record.readUInt32LE(0) + Math.floor(microseconds / 1e6), 0);
    record.writeUInt32LE(microseconds % 1e6, 4);
    return record;
  });
  return Buffer.concat([header, ...stamped]);
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'dorsal-'));
  const [input, report] = [join(folder, 'office.pcap'), join(folder, 'report.html')];
  writeFileSync(input, capture());
  execFileSync('dist/bin/tshark', ['-nqr', input, '--report', report]);
  const page = await openPage(report, join(folder, 'profile'));
  await page.send('Emulation.setDeviceMetricsOverride', {
    width: 1300,
    height: 1180,
    deviceScaleFactor: 1,
    mobile: false,
  });
  writeFileSync('docs/report.png', (await page.send('Page.captureScreenshot')).data, 'base64');
  await page.close();
  rmSync(folder, { recursive: true, force: true });
}

main();
