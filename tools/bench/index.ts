/**
 * `npm run bench:index -- FILE`: opens a capture through the built library, with an empty cache and then with its index
 * there. Each part is a process of its own, opened with `ownsProcess`. But for single packets, times count from its start.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Capture } from '@dorsal/api';
import { writeAssets } from '../build/assets.ts';
import { root } from '../build/paths.ts';
import { emptyFolder } from '../package/files.ts';
import { buildLibrary } from '../package/library.ts';

interface Result {
  readonly milliseconds: number;
  readonly note: string;
}

/** It is run from its text, so it can use nothing else of this file. */
type Part = (capture: Capture) => Promise<Result>;

const firstPage: Part = async (capture) => {
  const rows = await capture.rows({ limit: 100 });
  return { milliseconds: performance.now(), note: `${rows.length} rows` };
};

const build: Part = async (capture) => {
  await capture.indexed();
  const [{ count }, built] = [capture, performance.now()];
  capture.close();
  const milliseconds = performance.now();
  return { milliseconds, note: `${count} packets; saving took ${Math.round(milliseconds - built)} ms` };
};

const lastPage: Part = async (capture) => {
  const rows = await capture.rows({ skip: Math.max(0, capture.count - 100) });
  return { milliseconds: performance.now(), note: `up to packet ${rows.at(-1)?.number}` };
};

const randomPackets: Part = async (capture) => {
  const times: [milliseconds: number, frame: number][] = [];
  for (let seed = 1; times.length < 200; ) {
    seed = (seed * 48271) % 0x7fffffff;
    const start = performance.now();
    const { number } = await capture.packet(1 + (seed % capture.count));
    times.push([performance.now() - start, number]);
  }
  const [first] = times[0];
  const [[milliseconds, frame]] = times.sort(([one], [other]) => other - one);
  return {
    milliseconds,
    note: `packet ${frame}; the first ${first.toFixed(1)} ms, the median ${times[100][0].toFixed(1)}`,
  };
};

const [file, ...others] = process.argv.slice(2);
if (file === undefined || others.length > 0) {
  console.error('Usage: npm run bench:index -- FILE');
  process.exit(1);
}
const path = resolve(process.env.INIT_CWD ?? '.', file);
const { size } = statSync(path);
const folder = emptyFolder(join(root, 'dist/bench-library'));
const cache = mkdtempSync(join(tmpdir(), 'dorsal-index-'));

function measure(title: string, part: Part, isFromCache: boolean): void {
  const script = `
    const [library, path, folder] = process.argv.slice(1);
    const capture = require(library).openCapture(path, { cache: { folder, bytes: Infinity }, ownsProcess: true });
    if (capture.isFromCache !== ${isFromCache}) throw new Error('The index is ${isFromCache ? 'not ' : ''}in the cache.');
    (${part})(capture).then((result) => {
      console.log(JSON.stringify({ ...result, kilobytes: process.resourceUsage().maxRSS }));
      capture.close();
    });`;
  const output = execFileSync(process.execPath, ['-e', script, join(folder, 'library.cjs'), path, cache], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const { milliseconds, kilobytes, note } = JSON.parse(`${output}`) as Result & { kilobytes: number };
  const [time, memory] = [`${(milliseconds / 1000).toFixed(3)} s`, `${Math.round(kilobytes / 1024)} MB`];
  console.log(`${title.padEnd(36)}${time.padStart(10)}${memory.padStart(9)}  ${note}`);
}

try {
  writeAssets(folder);
  await buildLibrary(folder);
  measure('The first page, from cold', firstPage, false);
  emptyFolder(cache);
  measure('Building and saving the index', build, false);
  measure('Reopening, and the last page', lastPage, true);
  measure('The slowest of 200 random packets', randomPackets, true);
  const { size: bytes } = statSync(join(cache, readdirSync(cache)[0]));
  const [own, whole] = [bytes, size].map((each) => (each / 2 ** 20).toFixed(1));
  console.log(`The index has ${own} MB, which is ${((100 * bytes) / size).toFixed(1)}% of the capture's ${whole} MB.`);
} finally {
  rmSync(cache, { recursive: true });
}
