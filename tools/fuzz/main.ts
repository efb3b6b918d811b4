/** The fuzzer's command: `npm run fuzz -- [OPTION...] [CAPTURE or FOLDER...]`. docs/fuzzing.md describes it. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { catalog } from '@dorsal/dissectors';
import { Campaign, type Finding, TARGET_NAMES, targetsFor } from './campaign.ts';
import { captureFile, Seeds } from './seeds.ts';
import { cutCases } from './targets/packets.ts';
import { processorSeconds } from './trial.ts';

const { values: options, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: {
    target: { type: 'string', multiple: true, default: TARGET_NAMES.filter((name) => name !== 'cuts') },
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: '0' },
    cases: { type: 'string', default: 'Infinity' },
    out: { type: 'string', default: 'dist/findings' },
  },
});

function fail(message: string): never {
  console.error(message);
  process.exit(2);
}

function wholeNumber(name: 'seconds' | 'seed' | 'cases'): number {
  return /^(\d+|Infinity)$/.test(options[name]) ? Number(options[name]) : fail(`--${name} takes a whole number.`);
}

function save({ target, number, description, inputs }: Finding): void {
  const isFile = inputs instanceof Uint8Array;
  const path = join(options.out, `${target}-${number}-${campaign.findings.size}${isFile ? '' : '.pcapng'}`);
  console.log(`--target ${target} --seed ${number} --cases 1 (${path}): ${description}`);
  mkdirSync(options.out, { recursive: true });
  try {
    writeFileSync(path, isFile ? inputs : captureFile(inputs));
  } catch (error) {
    console.log(`The input could not be saved: ${error}`);
  }
}

function summarize(next: number, seconds: number): void {
  const missed = new Set(catalog.map(({ facts }) => facts.shownAs).filter((name) => !campaign.reached.has(name)));
  console.log(`Tried: ${[...campaign.tried].map(([target, count]) => `${target} ${count}`).join(', ')}`);
  if (campaign.reached.size > 0) console.log(`Protocols not listed in any packet: ${[...missed].join(' ') || 'none'}`);
  console.log(
    `Cases ${first} to ${next - 1}${next < last && last < Infinity ? ` of ${last}` : ''} in ${seconds.toFixed(0)} s (${processorSeconds().toFixed(0)} s of processor time in all):`,
    `${campaign.findings.size} findings`,
  );
}

if (options.target.some((name) => !TARGET_NAMES.some((known) => known === name)))
  fail(`The targets are ${TARGET_NAMES.join(', ')}.`);
const [first, cases, seconds] = [wholeNumber('seed'), wholeNumber('cases'), wholeNumber('seconds')];
const seeds = new Seeds(paths);
const campaign = new Campaign(targetsFor(seeds));
campaign.onFinding = save;
console.log(`Seeds: ${seeds.files.length} captures, ${seeds.shapes.length} kinds of packet`);

// Cutting has an end: each kind of packet once.
const last = Math.min(first + cases, options.target.join() === 'cuts' ? cutCases(seeds).length : Infinity);
const start = performance.now();
const elapsed = (): number => (performance.now() - start) / 1000;
let number = first;
for (; number < last && elapsed() < seconds; number++) for (const name of options.target) campaign.run(name, number);
summarize(number, elapsed());
process.exitCode = campaign.findings.size > 0 ? 1 : 0;
