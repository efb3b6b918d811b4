/** Dissects frames for a test, and holds every fixture to the engine's two promises on the way. */
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { type Item, itemValue, labelText, type Occurrences, type Packet, Session, valueText } from '@dorsal/epan';
import { CaptureRecord } from '@dorsal/wiretap';
import fc from 'fast-check';
import { expect } from 'vitest';
import { catalog } from '../catalog.ts';
import { pin } from './expected.ts';
import { differencesWhenIndexed } from './indexed.ts';
import { pcapFile, timeOf } from './packets.ts';
import { brokenPromises, recordsOf } from './state-promises.ts';

export interface Setup {
  /** As `frame.encap_type`; Ethernet by default. */
  encap?: number;
  /** By name; a table's value is its rows. */
  preferences?: Record<string, unknown>;
  twoPass?: boolean;
  /** Only this many bytes of each frame are captured. */
  snapLength?: number;
  /** Each frame's time in milliseconds; by default they are ten apart. */
  times?: readonly number[];
  /** The only protocols of the session, which then starts much sooner. */
  only?: readonly string[];
  configure?(session: Session): void;
}

export interface Dissected {
  protocol: string;
  info: string;
  /** Each field's values as `-T pdml` shows them, joined by commas; `''` for a field without a value. */
  fields: Record<string, string>;
  /** The tree as `-V` prints it. */
  text: string;
}

export function newSession({ preferences = {}, only, configure }: Setup = {}): Session {
  const session = new Session(only ? catalog.filter(({ facts }) => only.includes(facts.shownAs)) : catalog, {
    onInternalError(error) {
      throw error;
    },
  });
  for (const [name, value] of Object.entries(preferences)) session.registry.preferenceNamed(name)!.set(session, value);
  configure?.(session);
  return session;
}

export function recordOf(frame: Buffer, index = 0, encap = 1, length = frame.length, ms = index * 10): CaptureRecord {
  const time = timeOf(ms);
  return Object.assign(new CaptureRecord(), { buffer: frame, capturedLength: frame.length, length, encap, ...time });
}

function run<T>(session: Session, records: CaptureRecord[], { twoPass }: Setup, view: (p: Packet) => T): T[] {
  if (twoPass) {
    session.startFirstPass();
    for (const record of records) session.dissect(record);
    session.startSecondPass();
  }
  return records.map((record) => view(session.dissect(record)));
}

const shown = (item: Item) => (item.field.type === 'protocol' ? '' : valueText(item.field, itemValue(item)));

function describe(p: Packet): Dissected {
  const values: Record<string, string[]> = {};
  const lines: string[] = [];
  const visit = (parent: Item, indent: string) => {
    for (let item = parent.firstChild; item; item = item.next) {
      values[item.field.name] ??= [];
      values[item.field.name].push(shown(item));
      const label = labelText(item, p.names);
      if (!item.isHidden) lines.push(indent + (item.isGenerated ? `[${label}]` : label));
      visit(item, `${indent}    `);
    }
  };
  visit(p.tree.root, '');
  const fields = Object.fromEntries(Object.entries(values).map(([name, list]) => [name, list.join(',')]));
  return { protocol: p.column!.text, info: p.info!.text, fields, text: lines.join('\n') };
}

function dissectFully(records: CaptureRecord[], setup: Setup): Dissected[] {
  const session = newSession(setup);
  session.demand.tree();
  session.demand.columns();
  return run(session, records, setup, describe);
}

/** The values of some fields in each packet, with only those asked for or with the whole tree. */
export function extract(records: CaptureRecord[], names: readonly string[], setup: Setup, fully: boolean): string[][] {
  const session = newSession(setup);
  if (fully) {
    session.demand.tree();
    session.demand.columns();
  }
  const watched = names.map((name): Occurrences => {
    const occurrences = session.demand.field(name);
    if (!occurrences) throw new Error(`no protocol lists ${name} in its fields`);
    return occurrences;
  });
  return run(session, records, setup, () =>
    watched.map((each) => `${each.name}=${each.all().map(shown)}×${each.count}`),
  );
}

const checkedAlone = new Set<string>();

/** Demand never changes an answer: each field alone, when first met, and then random subsets. */
function checkDemand(records: CaptureRecord[], packets: Dissected[], setup: Setup): void {
  const names = [...new Set(packets.flatMap(({ fields }) => Object.keys(fields)))];
  const whole = extract(records, names, setup, true);
  const check = (subset: string[]) => {
    expect(extract(records, subset, setup, false)).toEqual(
      whole.map((row) => subset.map((name) => row[names.indexOf(name)])),
    );
  };
  for (const name of names) if (!checkedAlone.has(name) && checkedAlone.add(name)) check([name]);
  fc.assert(fc.property(fc.subarray(names, { minLength: 1, maxLength: 3 }), check), { numRuns: 6 });
}

/** No damage causes an internal error: a frame is cut by the snapshot length, cut on the wire, or has a byte changed. */
function checkDamage(records: CaptureRecord[], setup: Setup): void {
  const damage = fc.record({
    index: fc.nat(records.length - 1),
    place: fc.noBias(fc.nat(0xffff)),
    kind: fc.constantFrom('snap', 'cut', 'byte', 'byte', 'byte'),
    byte: fc.nat(0xff),
  });
  const property = fc.property(damage, ({ index, place, kind, byte }) => {
    const { buffer, encap } = records[index];
    const at = place % Math.max(buffer.length, 1);
    const frame =
      kind === 'byte' ? Buffer.from(buffer).fill(byte, at, Math.min(at + 1, buffer.length)) : buffer.subarray(0, at);
    const damaged = records.with(index, recordOf(frame, index, encap, kind === 'snap' ? buffer.length : frame.length));
    expect(dissectFully(damaged, setup)).toHaveLength(records.length);
  });
  fc.assert(property, { numRuns: Math.ceil(40 / Math.sqrt(records.length)) });
}

/** With DORSAL_FIXTURES set to a folder, Ethernet fixtures are saved there, to compare or to fuzz with. */
function save(frames: Buffer[], { times }: Setup): void {
  const file = pcapFile(frames, 1, times);
  const test = (expect.getState().currentTestName ?? '').replace(/\W+/g, '-').slice(0, 80);
  writeFileSync(
    `${process.env.DORSAL_FIXTURES}/${test}-${createHash('md5').update(file).digest('hex').slice(0, 6)}.pcap`,
    file,
  );
}

export function dissect(frames: Buffer[], setup: Setup = {}): Dissected[] {
  const records = frames.map((frame, index) =>
    recordOf(frame.subarray(0, setup.snapLength), index, setup.encap, frame.length, setup.times?.[index]),
  );
  if (process.env.DORSAL_FIXTURES && setup.encap === undefined) save(frames, setup);
  const packets = dissectFully(records, setup);
  pin(packets);
  // Renewing the expected output and judging mutants must be quick.
  if (process.env.MODE === 'renew' || process.env.MODE === 'mutate') return packets;
  checkDemand(records, packets, setup);
  checkDamage(records, setup);
  expect(
    brokenPromises(
      () => newSession(setup),
      () => recordsOf(records),
    ),
  ).toEqual([]);
  if (frames.length > 1 && setup.encap === undefined && setup.snapLength === undefined)
    expect(differencesWhenIndexed(pcapFile(frames, 1, setup.times), () => newSession(setup))).toEqual([]);
  return packets;
}

export const dissectOne = (frame: Buffer, setup?: Setup): Dissected => dissect([frame], setup)[0];
