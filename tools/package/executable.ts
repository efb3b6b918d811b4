/** One tool as a single executable: Node, a small main script, and the bundle with its assets. */
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, dirname, join } from 'node:path';
import { assets, HOST } from '../build/assets.ts';
import { cacheName } from '../build/tools.ts';
import { hostNodeFor, koffiFor, runtimeFolder } from './fetch.ts';
import type { Target } from './targets.ts';

const require = createRequire(import.meta.url);
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

/** No caller can hand the runtime a flag, or open its inspector. dumpcap's privileges rest on this. */
const SEALED = { execArgv: ['--disable-sigusr1'], execArgvExtension: 'none', disableExperimentalSEAWarning: true };

function mainScript(tool: string, isCached: boolean): string {
  return `const { getRawAsset } = require('node:sea');
const source = Buffer.from(getRawAsset('bundle')).latin1Slice();
const cachedData = ${isCached ? "new Uint8Array(getRawAsset('cache'))" : 'undefined'};
const vm = require('node:vm');
const compileSpare = (start, length, name) => vm.runInThisContext(Buffer.from(getRawAsset('spare'), start, length).latin1Slice(), name);
new vm.Script(source, { filename: '${tool}', cachedData }).runInThisContext()(require, module, __filename, __dirname, compileSpare);
`;
}

function assetPaths(tool: string, target: Target, compiled: string): Record<string, string> {
  const entries = assets
    .filter(({ tools }) => tools.includes(tool))
    .map(({ name }) => {
      if (!name.startsWith('koffi-')) return [name, join(compiled, 'assets', name)];
      const koffi = koffiFor(target);
      writeFileSync(join(compiled, koffi.name), koffi.content);
      return [koffi.name, join(compiled, koffi.name)];
    });
  return Object.fromEntries(entries);
}

/** pkg calls Apple's codesign for a macOS executable, so elsewhere its other two steps are taken directly. */
function injectForMacos(target: Target, main: string, seaConfig: object, nodePath: string, output: string): void {
  const blob = `${main}.blob`;
  writeFileSync(`${main}.json`, JSON.stringify({ ...seaConfig, main, output: blob }));
  execFileSync(hostNodeFor(target), ['--experimental-sea-config', `${main}.json`], { stdio: 'pipe' });
  copyFileSync(nodePath, output);
  const args = [output, 'NODE_SEA_BLOB', blob, '--sentinel-fuse', FUSE, '--macho-segment-name', 'NODE_SEA'];
  execFileSync(process.execPath, [require.resolve('postject/dist/cli.js'), ...args], { stdio: 'pipe' });
}

/** `compiled` is a folder that `compileTools` has filled. */
export async function buildExecutable(tool: string, target: Target, compiled: string, output: string): Promise<void> {
  // A code cache suits only the platform that made it.
  const isCached = target.platform === HOST;
  const main = join(compiled, `${tool}.sea.cjs`);
  writeFileSync(main, mainScript(tool, isCached));
  const seaConfig = {
    ...SEALED,
    assets: {
      bundle: join(compiled, `${tool}.bundle.js`),
      spare: join(compiled, `${tool}.spare.js`),
      ...(isCached && { cache: join(compiled, cacheName(tool)) }),
      ...assetPaths(tool, target, compiled),
    },
  };
  const nodePath = join(runtimeFolder(target), target.runtime.path);
  const [system, arch] = target.name.split('-');
  if (system === 'darwin' && process.platform !== 'darwin') {
    injectForMacos(target, main, seaConfig, nodePath, output);
  } else {
    // pkg runs `node` and `npx postject` in the temporary folder; these make both the pinned ones.
    Object.assign(process.env, { TMPDIR: compiled, PATH: dirname(process.execPath) + delimiter + process.env.PATH });
    const platform = system === 'darwin' ? 'macos' : system;
    const { default: sea } = require('@yao-pkg/pkg/lib-es5/sea.js');
    await sea(main, {
      nodePath,
      seaConfig,
      signature: true,
      targets: [{ nodeRange: 'node24', platform, arch, output }],
    });
  }
  chmodSync(output, 0o755);
  checkInjected(output);
}

/** pkg does not report a failed injection, which would leave a bare Node under the tool's name. */
function checkInjected(path: string): void {
  if (!readFileSync(path).includes(`${FUSE}:1`)) throw new Error(`The tool could not be put into ${path}.`);
}
