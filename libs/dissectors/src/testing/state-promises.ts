/** What the engine promises of every protocol's state, as a check on any records. */
import { type Item, labelText, type Packet, type Session } from '@dorsal/epan';
import { Driver, Pass, type Records, readTwice, Scan } from '@dorsal/run';
import type { CaptureRecord, Secrets } from '@dorsal/wiretap';

export function recordsOf(list: readonly CaptureRecord[], secrets: readonly Secrets[] = []): Records {
  let next = 0;
  return { secrets, next: () => list[next++], close() {} };
}

export function linesOf(p: Packet): string {
  const lines = [`${p.column?.text} ${p.info?.text}`];
  const visit = (parent: Item): void => {
    for (let item = parent.firstChild; item; item = item.next) {
      // It depends on which packets were shown, not on state.
      if (item.field.name !== 'frame.time_delta_displayed') lines.push(labelText(item, p.names));
      visit(item);
    }
  };
  visit(p.tree.root);
  return lines.join('\n');
}

function readAll(pass: Pass, into: string[] = []): string[] {
  for (let p = pass.next(); p; p = pass.next()) into[p.number - 1] = linesOf(p);
  return into;
}

export function firstDifference(what: string, got: readonly string[], wanted: readonly string[]): string[] {
  const index = wanted.findIndex((lines, at) => lines !== got[at]);
  if (index < 0) return [];
  const [ours, theirs] = [got[index] ?? '', wanted[index]].map((lines) => lines.split('\n'));
  const line = Math.max(
    0,
    theirs.findIndex((text, at) => text !== ours[at]),
  );
  return [`${what}, frame ${index + 1} has "${ours[line]}" for "${theirs[line]}"`];
}

/**
 * Each way in which the packets differ when all state goes to disk after every packet, or when each group is
 * dissected alone; and whatever kept state from going there, or groups from being told apart.
 */
export function brokenPromises(newSession: () => Session, open: () => Records): string[] {
  const problems: string[] = [];
  const run = (budget: number, read: (driver: Driver) => string[]): string[] => {
    const session = newSession();
    session.memoryBudget = budget;
    session.demand.tree();
    session.demand.columns();
    const packets = read(new Driver(session));
    for (const obstacle of session.flows.obstacles) problems.push(`state cannot go to disk: it holds ${obstacle}`);
    if (session.states.size > 0) problems.push('some state is of no declared kind');
    if (session.firstPass?.hindsight.isUsed) problems.push('hindsight stands in for an outcome');
    session.close();
    return packets;
  };
  const once = (driver: Driver): string[] => readAll(new Pass(driver, open()));
  const twice = (driver: Driver): string[] => readAll(readTwice(driver, open(), open));
  const byGroup = (driver: Driver): string[] => {
    const scan = new Scan(driver, open()).finish();
    const packets: string[] = [];
    for (let frame = scan.ordinal; frame > 0; frame--)
      if (scan.groupOf(frame) === frame) readAll(scan.replay(frame, open()), packets);
    return packets;
  };
  const second = run(Infinity, twice);
  problems.push(
    ...firstDifference('without memory', run(0, once), run(Infinity, once)),
    ...firstDifference('in two passes without memory', run(0, twice), second),
    ...firstDifference('with each group alone', run(Infinity, byGroup), second),
  );
  return [...new Set(problems)];
}
