/**
 * Checks on real captures that demand never changes an answer, and that no dissector has an internal error:
 * `node tools/run.ts tools/check-demand.ts [--only PREFIX] [--fields COUNT] CAPTURE...`.
 */
import { parseArgs } from 'node:util';
import { catalog } from '@dorsal/dissectors';
import { type Item, itemValue, type Packet, Session, valueText } from '@dorsal/epan';
import { openCapture } from '@dorsal/wiretap';

const MOST_PACKETS = 300;

const { values: options, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string', default: '' }, fields: { type: 'string', default: '40' } },
});
const problems = new Map<string, string>();
const timesChecked = new Map<string, number>();

function dissectAll(path: string, prepare: (session: Session) => (packet: Packet) => void): void {
  const session = new Session(catalog, {
    onInternalError: (error, protocol, frame) =>
      problems.set(
        `${protocol}: ${error}`,
        `${path} frame ${frame}\n${(error as Error).stack?.split('\n', 4).join('\n')}`,
      ),
  });
  const visit = prepare(session);
  const reader = openCapture(path);
  try {
    for (let left = MOST_PACKETS, record = reader.next(); record && left > 0; left--, record = reader.next()) {
      visit(session.dissect(record));
    }
  } finally {
    reader.close();
  }
}

function namesIn(path: string): string[] {
  const names = new Set<string>();
  const collect = (parent: Item): void => {
    for (let item = parent.firstChild; item; item = item.next) {
      names.add(item.field.name);
      collect(item);
    }
  };
  dissectAll(path, (session) => {
    session.demand.tree();
    return (packet) => collect(packet.tree.root);
  });
  return [...names];
}

const shown = (item: Item): string => (item.field.type === 'protocol' ? '' : valueText(item.field, itemValue(item)));

/** By name, then by packet. */
function extract(path: string, names: readonly string[], fully: boolean): string[][] {
  const columns = names.map((): string[] => []);
  dissectAll(path, (session) => {
    if (fully) session.demand.tree();
    if (fully) session.demand.columns();
    const watched = names.map((name) => session.demand.field(name));
    return () => {
      for (const [index, each] of watched.entries()) {
        if (each) columns[index].push(`${each.count}:${each.all().map(shown)}`);
        else problems.set(`${names[index]} is in no protocol's fields`, path);
      }
    };
  });
  return columns;
}

for (const path of paths) {
  const names = namesIn(path)
    .filter((name) => name.startsWith(options.only))
    .sort((one, other) => (timesChecked.get(one) ?? 0) - (timesChecked.get(other) ?? 0))
    .slice(0, Number(options.fields));
  const whole = extract(path, names, true);
  for (const [index, name] of names.entries()) {
    timesChecked.set(name, (timesChecked.get(name) ?? 0) + 1);
    const frame = extract(path, [name], false)[0].findIndex((values, at) => values !== whole[index][at]) + 1;
    if (frame > 0) problems.set(`${name} differs when asked for alone`, `${path} frame ${frame}`);
  }
}
for (const [problem, place] of problems) console.log(`${problem}: ${place}`);
console.log(`${paths.length} captures, ${timesChecked.size} fields, ${problems.size} problems`);
process.exitCode = problems.size > 0 ? 1 : 0;
