/** `npm run mutate [-- [--patience SECONDS] [--tests GLOB] PATH...]`: see docs/testing.md. */
import { parseArgs } from 'node:util';
import { setup as writeAssets } from '../build/assets.ts';
import { buildCopy } from './bundle.ts';
import { campaign } from './campaign.ts';
import type { Verdict } from './judge.ts';

const CORE = [
  'libs/epan/src/engine',
  'libs/epan/src/state',
  'libs/epan/src/facts',
  'libs/epan/src/streams',
  'libs/epan/src/helpers',
  'libs/spill',
  'libs/run',
  'libs/dissectors/src/transport/tcp',
  'libs/dfilter',
];
const LEAST_PERCENT = 85;

const isDead = (verdict: Verdict): boolean => verdict === 'killed' || verdict === 'endless';
const percentOf = (verdicts: readonly Verdict[]): number => (100 * verdicts.filter(isDead).length) / verdicts.length;

function score(verdicts: readonly Verdict[]): string {
  const share = `${verdicts.filter(isDead).length}/${verdicts.length}`;
  return `${share.padStart(11)} ${percentOf(verdicts).toFixed(1).padStart(5)}%`;
}

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

const { values, positionals } = parseArgs({
  options: { patience: { type: 'string', default: '0.4' }, tests: { type: 'string' } },
  allowPositionals: true,
});
const patience = Number(values.patience) * 1000;
if (!(patience > 0 && patience <= 3_600_000)) refuse('--patience takes a number of seconds, up to 3600.');
writeAssets();
const copy = await buildCopy(positionals.length > 0 ? positionals : CORE, values.tests);
const { mutants } = copy;
if (mutants.length === 0) refuse(`There is nothing to mutate in ${positionals.join(', ')}.`);

const verdicts = await campaign(copy, patience, {
  onSurvey({ tests, unusable }) {
    for (const test of unusable) console.error(`Left out, as it fails here without a mutant: ${test}`);
    console.error(`${mutants.length} mutants, ${tests.length} tests`);
  },
  onVerdict(sofar) {
    if (sofar.length % 250 === 0) console.error(`${score(sofar)} after ${Math.round(process.uptime())} s`);
  },
});

const judged = mutants.map((mutant, id) => ({ ...mutant, verdict: verdicts[id] }));
for (const { file, line, change, verdict } of judged) {
  if (!isDead(verdict)) console.log(`${file}:${line}: ${verdict}: ${change}`);
}
console.log();
for (const [file, own] of Map.groupBy(judged, ({ file }) => file)) {
  console.log(`${score(own.map(({ verdict }) => verdict))}  ${file}`);
}
const tally = [...Map.groupBy(verdicts, (verdict) => verdict)].map(([verdict, { length }]) => `${length} ${verdict}`);
console.log(`${score(verdicts)}  in all (${tally.join(', ')}), in ${Math.round(process.uptime())} s`);
if (percentOf(verdicts) < LEAST_PERCENT) process.exitCode = 1;
