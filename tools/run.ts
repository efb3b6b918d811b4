/** Runs a script that imports the workspace's libraries: `node tools/run.ts SCRIPT [ARG...]`. */
import { createRequire } from 'node:module';
import { basename, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { bundleOptions } from './build/bundle.ts';
import { libFolder } from './build/paths.ts';

const [script] = process.argv.splice(2, 1);
const outfile = join(libFolder, `${basename(script, '.ts')}.script.cjs`);
await build({ ...bundleOptions, minifyWhitespace: false, entryPoints: [resolve(script)], outfile });
createRequire(import.meta.url)(outfile);
