/** `npm run bench -- [CAPTURE]`: times everyday jobs on a capture, or on made-up traffic. Wireshark runs beside, if installed. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { binFolder, root } from './build/paths.ts';
import { buildTools, toolNames } from './build/tools.ts';

const PACKETS = 500_000;
const RUNS = 3;
const REFERENCE = process.env.WIRESHARK_BIN ?? '/usr/bin';
const JOBS: Readonly<Record<string, string>> = {
  start: 'tshark -n -r IN -c 1',
  fields: 'tshark -n -r IN -T fields -e frame.number -e ip.src -e ip.dst -e tcp.srcport -e tcp.dstport',
  filter: 'tshark -n -r IN -Y dns -T fields -e frame.number -e dns.qry.name',
  retrans: 'tshark -n -r IN -Y tcp.analysis.retransmission -T fields -e frame.number',
  summary: 'tshark -n -r IN',
  details: 'tshark -n -r IN -c 50000 -V',
  json: 'tshark -n -r IN -c 50000 -T json',
  conv: 'tshark -n -r IN -q -z conv,tcp',
  infos: 'capinfos IN',
  convert: 'editcap IN OUT',
  merge: 'mergecap -w OUT IN IN',
};

function medianSeconds(program: string, args: string[]): number {
  const times = Array.from({ length: RUNS }, (): number => {
    const start = performance.now();
    if (spawnSync(program, args, { stdio: 'ignore' }).status !== 0)
      throw new Error(`${program} ${args.join(' ')} failed`);
    return (performance.now() - start) / 1000;
  });
  return times.sort((one, other) => one - other)[RUNS >> 1];
}

const folder = mkdtempSync(join(tmpdir(), 'dorsal-bench-'));
const [given] = process.argv.slice(2);
const input = given ? resolve(process.env.INIT_CWD ?? '', given) : join(folder, 'traffic.pcap');
try {
  await buildTools(toolNames());
  if (!given) execFileSync(process.execPath, ['tools/run.ts', 'tools/traffic.ts', input, `${PACKETS}`], { cwd: root });
  console.log(`${'job'.padEnd(9)}${['Dorsal', 'Wireshark', 'ratio'].map((title) => title.padStart(10)).join('')}`);
  for (const [name, command] of Object.entries(JOBS)) {
    const [tool, ...args] = command.split(' ').map((word) => ({ IN: input, OUT: devNull })[word] ?? word);
    const ours = medianSeconds(join(binFolder, tool), args);
    const theirs = existsSync(join(REFERENCE, tool)) ? medianSeconds(join(REFERENCE, tool), args) : undefined;
    const figures = theirs === undefined ? [ours] : [ours, theirs, theirs / ours];
    console.log(name.padEnd(9) + figures.map((figure) => figure.toFixed(2).padStart(10)).join(''));
  }
} finally {
  rmSync(folder, { recursive: true });
}
