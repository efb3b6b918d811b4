// npm's "prepare" step, for `npm pack` and for installing from a git URL. It may run on the host's own Node.
import { execSync } from 'node:child_process';

// `npm ci` only sets up a checkout for work, and is also what the set-up script runs.
if (process.env.npm_command !== 'ci') {
  for (const command of ['node tools/setup.mjs', 'npm run --global=false package:npm']) {
    execSync(command, { stdio: ['ignore', 2, 2] });
  }
}
