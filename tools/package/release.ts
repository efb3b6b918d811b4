/** A target's folder, its archive and its .deb. */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../build/paths.ts';
import { buildDeb } from './debian.ts';
import { buildExecutable } from './executable.ts';
import { runtimeFolder } from './fetch.ts';
import { emptyFolder, writeFiles } from './files.ts';
import { thirdPartyNotices } from './licences.ts';
import { manuals } from './manuals.ts';
import { TARGETS, type Target, VERSION } from './targets.ts';

export const releaseFolder: string = join(root, 'dist/release');

/** In the form that `sha256sum -c` reads. */
export function writeChecksums(folder: string, recursive: boolean): void {
  const lines = readdirSync(folder, { recursive, encoding: 'utf8' })
    .filter((name) => name !== 'SHA256SUMS' && statSync(join(folder, name)).isFile())
    .sort()
    .map(
      (name) =>
        `${createHash('sha256')
          .update(readFileSync(join(folder, name)))
          .digest('hex')}  ${name}\n`,
    );
  writeFileSync(join(folder, 'SHA256SUMS'), lines.join(''));
}

export async function buildFolder(target: Target, tools: readonly string[], compiled: string): Promise<void> {
  const folder = emptyFolder(join(releaseFolder, target.name));
  for (const tool of tools) await buildExecutable(tool, target, compiled, join(folder, tool + target.suffix));
  writeFiles(join(folder, 'share'), await manuals(tools));
  writeFiles(join(folder, 'licenses'), {
    LICENSE: readFileSync(join(root, 'LICENSE')),
    // The package of Node for Windows lacks it.
    'LICENSE.node': readFileSync(join(runtimeFolder(target.suffix ? TARGETS[0] : target), 'LICENSE')),
    'THIRD-PARTY.txt': thirdPartyNotices(),
  });
  writeChecksums(folder, true);
}

export function buildArchives({ name, suffix, debianArchitecture }: Target, tools: readonly string[]): void {
  const archive = `dorsal-${VERSION}-${name}.${suffix === '.exe' ? 'zip' : 'tar.gz'}`;
  rmSync(join(releaseFolder, archive), { force: true });
  // Each executable holds the whole runtime, so the quickest level saves minutes.
  if (suffix === '.exe') execFileSync('zip', ['-qr1', archive, name], { cwd: releaseFolder });
  else execFileSync('tar', ['--owner=0', '--group=0', '-I', 'gzip -1', '-cf', archive, name], { cwd: releaseFolder });
  if (!debianArchitecture) return;
  const deb = join(releaseFolder, `dorsal_${VERSION}_${debianArchitecture}.deb`);
  buildDeb(join(releaseFolder, name), tools, debianArchitecture, deb);
}
