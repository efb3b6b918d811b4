// Plain JavaScript, because it runs on the host's Node before the pinned runtime is installed.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') < modified('package-lock.json') - 1000) {
  // Standard output is kept for the command that the user asked for.
  const { status } = spawnSync('npm ci --include=dev --global=false', { shell: true, stdio: ['ignore', 2, 2] });
  process.exit(status ?? 1);
}
