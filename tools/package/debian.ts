/** A .deb that shares no file with Wireshark's: the tools live in /usr/lib/dorsal, and are on the PATH as dorsal-NAME. */
import { execFileSync } from 'node:child_process';
import { cpSync, linkSync, mkdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { emptyFolder, writeFiles } from './files.ts';

const HOME = '/usr/lib/dorsal';
const DUMPCAP = `${HOME}/bin/dumpcap`;
const GROUP = 'dorsal';

/** chgrp clears capabilities, so setcap comes last. */
const POSTINST = `#!/bin/sh
set -e
[ "$1" = configure ] || exit 0
getent group ${GROUP} >/dev/null || groupadd --system ${GROUP}
if ! dpkg-statoverride --list ${DUMPCAP} >/dev/null; then
  chown root:${GROUP} ${DUMPCAP}
  chmod 0750 ${DUMPCAP}
fi
setcap cap_net_raw,cap_net_admin=eip ${DUMPCAP} ||
  echo "dorsal: dumpcap could not be given its capabilities, so only root can capture." >&2
`;

function control(architecture: string, bytes: number): string {
  return `Package: dorsal
Version: ${manifest.version}
Architecture: ${architecture}
Maintainer: The Dorsal project
Section: net
Priority: optional
Installed-Size: ${Math.ceil(bytes / 1024)}
Depends: libc6 (>= 2.28), libstdc++6, libcap2-bin, passwd
Recommends: libpcap0.8
Description: ${manifest.description}
 Captures, dissects and edits network traffic. The tools are on the PATH as
 dorsal-tshark and so on; put ${HOME}/bin first for their plain names.
 Members of the group "${GROUP}" may capture.
`;
}

export function buildDeb(release: string, tools: readonly string[], architecture: string, output: string): void {
  const tree = emptyFolder(`${output}.tree`);
  for (const folder of [`${HOME}/bin`, '/usr/bin', '/usr/share/man/man1'])
    mkdirSync(join(tree, folder), { recursive: true });
  cpSync(join(release, 'share'), join(tree, HOME, 'share'), { recursive: true });
  cpSync(join(release, 'licenses'), join(tree, '/usr/share/doc/dorsal'), { recursive: true });
  cpSync(join(release, 'licenses/LICENSE'), join(tree, '/usr/share/doc/dorsal/copyright'));
  for (const tool of tools) {
    linkSync(join(release, tool), join(tree, HOME, 'bin', tool));
    symlinkSync(`../lib/dorsal/bin/${tool}`, join(tree, `/usr/bin/dorsal-${tool}`));
    symlinkSync(`../../../lib/dorsal/share/man/man1/${tool}.1`, join(tree, `/usr/share/man/man1/dorsal-${tool}.1`));
  }
  const bytes = tools.reduce((sum, tool) => sum + statSync(join(release, tool)).size, 0);
  writeFiles(tree, { 'DEBIAN/control': control(architecture, bytes) });
  writeFiles(tree, { 'DEBIAN/postinst': POSTINST }, 0o755);
  execFileSync('dpkg-deb', ['--root-owner-group', '-Zzstd', '-z3', '--build', tree, output], { stdio: 'pipe' });
  rmSync(tree, { recursive: true });
}
