/** The parts for other platforms, which npm will not install here but does hand out. */
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { HOST, koffiFile } from '../build/assets.ts';
import { root } from '../build/paths.ts';
import { type Target, targetNamed } from './targets.ts';

const downloads = join(root, 'dist/downloads');

/** Returns the folder of the unpacked package. */
function fetchPackage(name: string, version: string): string {
  const installed = join(root, 'node_modules', name);
  if (existsSync(installed)) return installed;
  const folder = join(downloads, `${name.replace('/', '-')}-${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(downloads, { recursive: true });
  const cwd = mkdtempSync(join(downloads, 'partial-'));
  const command = `npm pack --silent --prefer-offline --dry-run=false --json=false --pack-destination . ${name}@${version}`;
  execFileSync('tar', ['-xzf', execSync(command, { cwd, encoding: 'utf8' }).trim()], { cwd });
  renameSync(join(cwd, 'package'), folder);
  rmSync(cwd, { recursive: true });
  return folder;
}

export function runtimeFolder({ runtime }: Target): string {
  return fetchPackage(runtime.package, runtime.version);
}

/** A Node that runs here and has the target's version, as the maker of its blob must. */
export function hostNodeFor({ runtime: { version } }: Target): string {
  if (version === process.versions.node) return process.execPath;
  const { runtime } = targetNamed(HOST);
  return join(fetchPackage(runtime.package, version), runtime.path);
}

export function koffiFor({ platform }: Target): { name: string; content: Buffer } {
  const file = koffiFile(platform);
  const folder = fetchPackage(file.package, manifest.devDependencies.koffi);
  return { name: `koffi-${platform}.node`, content: readFileSync(join(folder, file.path)) };
}
