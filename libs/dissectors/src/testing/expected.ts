/** Holds what a protocol's tests dissect to the `-V` output that is checked in beside them. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, beforeEach, expect, type RunnerTask } from 'vitest';

interface Frame {
  protocol: string;
  info: string;
  fields: Record<string, string>;
  text: string;
}

const MOST_COLUMNS = 200;
const MOST_LINES = 1200;
const OUTSIDE = '(outside any test)';
const HINT = 'If this is meant, `npm run expected` renews the expected output';

/** What carries nearly every fixture is spelt out only in the tests of its own family. */
const CARRIERS: [label: RegExp, family: RegExp][] = [
  [/^(Frame \d+:|Ethernet II,)/, /\/link\//],
  [/^Internet Protocol Version/, /\/network\//],
  [/^Transmission Control Protocol/, /\/transport\/(mp)?tcp\//],
  [/^User Datagram Protocol/, /\/transport\/udp/],
];

/** What the running test has dissected so far; undefined where nothing is compared. */
let fixtures: Frame[][] | undefined;
let propertyDepth = 0;

export function pin(frames: Frame[]): void {
  // A property's fixtures depend on the seed.
  if (propertyDepth === 0) fixtures?.push(frames);
}

/** Leaves the running test out of the expected output: its fixtures differ from run to run, or it is a table. */
export function unpinned(): void {
  fixtures = undefined;
}

const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 6);

/** What is cut still counts, by its digest. */
function bounded(lines: string[]): string {
  const kept = lines
    .slice(0, MOST_LINES)
    .map((line) =>
      line.length > MOST_COLUMNS ? `${line.slice(0, MOST_COLUMNS).toWellFormed()}… ${digest(line)}` : line,
    );
  const rest = lines.slice(MOST_LINES);
  if (rest.length > 0) kept.push(`… ${rest.length} more lines, ${digest(rest.join('\n'))}`);
  // Editors and git would change control characters.
  return kept.join('\n').replace(/[^\P{Cc}\n]/gu, (control) => JSON.stringify(control).slice(1, -1));
}

/** A subtree that has been spelt out before is folded into its label and a digest. */
function fold(subtree: string, depth: number, seen: Set<string>, earlier: string): string[] {
  const [label, ...children] = subtree.split(new RegExp(`\\n(?! {${depth * 4 + 5}})`));
  if (children.length === 0) return [label];
  if (seen.has(subtree) || earlier.includes(subtree)) return [`${label} … ${digest(subtree)}`];
  seen.add(subtree);
  return [label, ...children.flatMap((child) => fold(child, depth + 1, seen, earlier))];
}

/** `frame.protocols`, and then the others that have fields in the frame. */
function protocolsOf({ fields }: Frame): string {
  const listed = (fields['frame.protocols'] ?? '').split(':');
  const owners = new Set(Object.keys(fields).map((name) => name.split('.')[0]));
  return [listed.join(':'), ...[...owners].filter((name) => !listed.includes(name)).sort()].join(' ');
}

function render(all: Frame[][], testPath: string, earlier: string): string {
  const omitted = CARRIERS.filter(([, family]) => !family.test(testPath));
  const seen = new Set<string>();
  const lines = all.flatMap((frames, fixture) =>
    frames.flatMap((frame, index) => [
      `--- ${fixture + 1}.${index + 1} ${protocolsOf(frame)}`,
      `${frame.protocol} | ${frame.info}`,
      ...frame.text
        .split(/\n(?! )/)
        .filter((subtree) => !omitted.some(([label]) => label.test(subtree)))
        .flatMap((subtree) => fold(subtree, 0, seen, earlier)),
    ]),
  );
  return bounded(lines);
}

/** By the name of its test, each part of an expected file. */
function read(path: string): Map<string, string> {
  const parts = (existsSync(path) ? readFileSync(path, 'utf8') : '').split(/^=== (.*)\n/m).slice(1);
  const sections = new Map<string, string>();
  for (let at = 0; at < parts.length; at += 2) sections.set(parts[at], parts[at + 1].replace(/\n\n?$/, ''));
  return sections;
}

function write(path: string, names: string[], sections: Map<string, string>): void {
  const parts = names.filter((name) => sections.get(name)).map((name) => `=== ${name}\n${sections.get(name)}\n`);
  if (parts.length > 0) writeFileSync(path, parts.join('\n'));
  else rmSync(path, { force: true });
}

/** Gives each test of a suite a name that no other has. */
function nameTests(tasks: RunnerTask[], prefix = '', names = new Map<RunnerTask, string>()): Map<RunnerTask, string> {
  for (const task of tasks) {
    let name =
      prefix +
      task.name
        .replace(/[\s\p{C}]+/gu, ' ')
        .slice(0, 120)
        .trim();
    while ([...names.values()].includes(name)) name += '+';
    if (task.type === 'suite') nameTests(task.tasks, `${name} > `, names);
    else names.set(task, name);
  }
  return names;
}

/** Call it before each test file. Nothing is written unless vitest runs with `--mode renew`. */
export function holdToExpected(testPath: string): void {
  fixtures = undefined;
  if (!testPath.includes('/libs/dissectors/')) return;
  const path = testPath.replace(/\.test\.ts$/, '.expected.txt');
  const isRenewing = process.env.MODE === 'renew';
  const sections = read(path);
  let names: Map<RunnerTask, string>;
  let known: string[];

  const settle = (name: string, hasFailed = false) => {
    if (!fixtures?.length && !sections.has(name)) return unpinned();
    const earlier = known.slice(0, known.indexOf(name)).map((each) => sections.get(each));
    const actual = render(fixtures ?? [], testPath, earlier.join('\n'));
    fixtures = undefined;
    if (hasFailed) return;
    if (isRenewing) sections.set(name, actual);
    else expect(actual, HINT).toBe(sections.get(name) ?? '');
  };

  fixtures = [];
  fc.configureGlobal({
    ...fc.readConfigureGlobal(),
    beforeEach: () => void propertyDepth++,
    afterEach: () => void propertyDepth--,
  });
  // biome-ignore lint/correctness/noEmptyPattern: vitest wants a pattern here
  beforeAll(({}, file) => {
    names = nameTests(file.tasks);
    known = [OUTSIDE, ...names.values()];
    settle(OUTSIDE);
  });
  beforeEach(() => {
    propertyDepth = 0;
    fixtures = [];
  });
  afterEach(({ task }) => settle(names.get(task)!, task.result?.state === 'fail'));
  afterAll(() => {
    const stale = [...sections.keys()].filter((name) => !known.includes(name));
    if (isRenewing) write(path, known, sections);
    else expect(stale, HINT).toEqual([]);
  });
}
