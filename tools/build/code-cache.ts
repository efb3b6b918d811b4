/** V8's code cache for each tool, so that start-up pays neither for parsing nor for compiling. */
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Script } from 'node:vm';

/** Only tools whose start-up counts are worth a process of their own in each build. */
const WARM_UPS: Readonly<Record<string, readonly string[]>> = {
  tshark: ['-r in.pcap', '-n -r in.pcap -Y tcp.port==80||dns -T fields -e ip.src -e frame.time_epoch'],
  editcap: ['-F pcapng in.pcap out.pcapng', '-F pcap out.pcapng out.pcap'],
  capinfos: ['in.pcap', '-c -u in.pcap'],
  mergecap: ['-w out.pcapng in.pcap in.pcap'],
};

const ETHERNET = '020000000002 020000000001 0800';
const FRAMES = [
  // A TCP SYN, and a DNS query.
  `${ETHERNET} 4500002c000100004006 0000 c0000201 c0000202 c000 0050 00000001 00000000 6002 ffff 0000 0000 020405b4`,
  `${ETHERNET} 4500002f000200004011 0000 c0000201 c0000202 c000 0035 001b 0000 000101000001000000000000 016100 0001 0001`,
];

function sampleCapture(): Buffer {
  const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);
  const frames = FRAMES.map((hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex'));
  const records = frames.flatMap((frame, second) => [words(second, 0, frame.length, frame.length), frame]);
  return Buffer.concat([words(0xa1b2c3d4, 0x40002, 0, 0, 0xffff, 1), ...records]);
}

/** Returns the spare chunks that it loaded; undefined if the tool has no warm-up. */
export async function warmUp(tool: string, base: string, cache: string = 'unused'): Promise<string[] | undefined> {
  if (!WARM_UPS[tool]) return undefined;
  const cwd = mkdtempSync(join(tmpdir(), 'dorsal-warm-up-'));
  try {
    writeFileSync(join(cwd, 'in.pcap'), sampleCapture());
    const args = [join(import.meta.dirname, 'warm-up.ts'), base, cache, ...WARM_UPS[tool]];
    process.stderr.write((await promisify(execFile)(process.execPath, args, { cwd, env: { HOME: cwd } })).stderr);
    return JSON.parse(readFileSync(join(cwd, 'loaded.json'), 'utf8'));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export async function writeCodeCache(tool: string, base: string, cache: string): Promise<void> {
  if (await warmUp(tool, base, cache)) return;
  const filename = `${base}.bundle.js`;
  writeFileSync(cache, new Script(readFileSync(filename, 'latin1'), { filename }).createCachedData());
}
