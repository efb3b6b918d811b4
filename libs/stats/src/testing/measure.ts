/** Runs statistics on frames that a test built, and builds the common ones. */

import { readdirSync, readFileSync } from 'node:fs';
import { compileFilter } from '@dorsal/dfilter';
import { type Session, secondsText } from '@dorsal/epan';
import { Output } from '@dorsal/system';
import { scratchFolder } from '@dorsal/testing';
import { expect } from 'vitest';
import {
  be,
  CLIENT,
  checksum,
  ipFrame,
  join,
  newSession,
  type Part,
  prefixed,
  recordOf,
  SERVER,
  type Setup,
} from '../../../dissectors/src/testing/index.ts';
import { type StatisticsRequest, StatisticsRun } from '../run.ts';
import { sinceStart } from '../shared/text.ts';

export * from '../../../dissectors/src/testing/packets.ts';

export interface Options extends Partial<StatisticsRequest>, Setup {
  timeFormat?: string;
}

/** What the statistics print in a session. */
export function measureIn(session: Session, frames: Buffer[], statistic: string | string[], options: Options): string {
  const run = new StatisticsRun(
    {
      session,
      source: 'test.pcap',
      timeFormat: options.timeFormat ?? 'r',
      timeText: (p) => secondsText(sinceStart(p), 6),
      compileFilter: (text) => compileFilter(text, session),
    },
    { ...options, statistics: [statistic].flat() },
  );
  for (const [index, frame] of frames.entries())
    run.packet(session.dissect(recordOf(frame, index, options.encap, frame.length, options.times?.[index])));
  const written: Buffer[] = [];
  const out = new Output((bytes) => written.push(Buffer.from(bytes)));
  run.finish(out);
  out.flush();
  return Buffer.concat(written).toString();
}

/** What is printed and written with a memory budget, in a folder of its own. */
function outcomeAt(memoryBudget: number, frames: Buffer[], statistic: string | string[], options: Options) {
  const folder = scratchFolder();
  const session = Object.assign(newSession(options), { memoryBudget });
  const printed = measureIn(session, frames, statistic, {
    ...options,
    exports: options.exports?.map((argument) => `${argument.split(',')[0]},${folder}`),
    sessionKeysFile: options.sessionKeysFile && `${folder}/keys`,
    reportFile: options.reportFile && `${folder}/report`,
  });
  session.close();
  return { printed, files: readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, 'latin1')]) };
}

/** What the statistics print, which must not depend on the memory budget. By default, frames are 10 ms apart. */
export function measure(frames: Buffer[], statistic: string | string[], options: Options = {}): string {
  const session = newSession(options);
  const printed = measureIn(session, frames, statistic, options);
  session.close();
  const writes = options.exports || options.sessionKeysFile || options.reportFile;
  const ample = writes ? outcomeAt(Infinity, frames, statistic, options) : { printed, files: [] };
  expect(outcomeAt(0, frames, statistic, options), 'without memory').toEqual(ample);
  return printed;
}

export function rowsOf(frames: Buffer[], statistic: string, options: Options = {}): Record<string, unknown>[] {
  return JSON.parse(measure(frames, statistic, { ...options, format: 'json' }))[0].rows;
}

/** A tree's counts by path, without the topics that were never counted. */
export function countsOf(frames: Buffer[], statistic: string) {
  return Object.fromEntries(rowsOf(frames, statistic).flatMap(({ path, count }) => (count ? [[path, count]] : [])));
}

export const BACK = { src: SERVER, dst: CLIENT };

export function icmpFrame(type: number, rest: Part, ends = {}) {
  const message = join([type, 0, 0, 0], rest);
  message.set(checksum(message), 2);
  return ipFrame(1, message, ends);
}

/** A query for an address, or with one its answer. */
export function dnsMessage(id: number, name: string, answer?: number[]) {
  const head = join(be(2, id), be(2, answer ? 0x8180 : 0x0100), be(2, 1), be(2, answer ? 1 : 0), be(4, 0));
  const question = join(...name.split('.').map((label) => prefixed(1, label)), [0, 0, 1, 0, 1]);
  return join(head, question, answer ? join([0xc0, 12, 0, 1, 0, 1], be(4, 60), prefixed(2, answer)) : []);
}

export function clientHello(name: string) {
  const serverName = join(be(2, 0), prefixed(2, prefixed(2, [0], prefixed(2, name))));
  const hello = join([3, 3], Buffer.alloc(32, 7), [0], prefixed(2, [0, 0x2f]), [1, 0], prefixed(2, serverName));
  return join([22, 3, 1], prefixed(2, [1], prefixed(3, hello)));
}

export const httpRequest = (uri: string, more = '', host = 'example.test') =>
  `GET ${uri} HTTP/1.1\r\nHost: ${host}\r\n${more}\r\n`;

export const httpResponse = (body: string, status = '200 OK', more = '') =>
  `HTTP/1.1 ${status}\r\nContent-Length: ${body.length}\r\n${more}\r\n${body}`;
