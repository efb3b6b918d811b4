/** `npm start`: builds tshark and runs it, on a sample capture unless the arguments name an input. */
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { binFolder, root } from './build/paths.ts';
import { buildTools } from './build/tools.ts';

const sample = join(root, 'dist/sample.pcap');
const args = process.argv.slice(2);
const hasInput = args.some((arg) => /^(-[nlqQVxP2]*[riDLG]|--(read-file|interface|list-))/.test(arg));

await buildTools(['tshark', 'dumpcap']);
execFileSync(process.execPath, ['tools/run.ts', 'tools/traffic.ts', sample], { cwd: root, stdio: 'inherit' });
const { status } = spawnSync(join(binFolder, 'tshark'), hasInput ? args : ['-r', sample, ...args], {
  // npm runs scripts from the project's root, but the user's paths are relative to where they stand.
  cwd: process.env.INIT_CWD,
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
