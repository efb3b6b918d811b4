/**
 * Checks on real captures that packets and filters are the same from an index, new or stored, as in two passes:
 * `node tools/run.ts tools/check-index.ts [--dense] [--frames COUNT] [--fields COUNT] [-o NAME:VALUE]... CAPTURE...`.
 * `--dense` has a checkpoint made at every packet.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Configuration } from '@dorsal/config';
import { catalog } from '@dorsal/dissectors';
import { Session } from '@dorsal/epan';
import { OpenCapture } from '@dorsal/index';
import { UserError } from '@dorsal/system';
import { differences } from '../libs/index/src/testing/promises.ts';

const { values: options, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: {
    dense: { type: 'boolean' },
    frames: { type: 'string', default: '100' },
    fields: { type: 'string', default: '8' },
    o: { type: 'string', short: 'o', multiple: true },
  },
});

function configure(): Configuration {
  const configuration = new Configuration(new Session(catalog));
  for (const preference of options.o ?? []) configuration.setPreference(preference);
  return configuration;
}

let seed = 1;
function random(below: number): number {
  seed = (seed * 48271) % 0x7fffffff;
  return seed % below;
}

const cache = { folder: mkdtempSync(join(tmpdir(), 'dorsal-check-')) };
const spacing = options.dense ? { spacing: { packets: 1, bytes: Infinity } } : {};
const how = { frames: Number(options.frames), fields: Number(options.fields) };
let [problems, unread] = [0, 0];
for (const [index, path] of paths.entries()) {
  try {
    let capture = new OpenCapture(path, { configure, cache, ...spacing });
    if (index % 2 === 1) {
      capture.readAll();
      capture.close();
      capture = new OpenCapture(path, { configure, cache, ...spacing });
    }
    for (const problem of differences(capture, configure, random, how)) {
      console.log(`${path}: ${problem}`);
      problems++;
    }
    capture.close();
  } catch (error) {
    if (!(error instanceof UserError)) throw new Error(path, { cause: error });
    unread++;
  }
}
rmSync(cache.folder, { recursive: true });
console.log(`${paths.length - unread} captures, ${problems} problems; ${unread} could not be opened`);
process.exitCode = problems > 0 ? 1 : 0;
