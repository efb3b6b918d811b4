/** The dissectors, and the printers behind them. */
import { catalog } from '@dorsal/dissectors';
import type { Session, TableKey } from '@dorsal/epan';
import type { CaptureRecord } from '@dorsal/wiretap';
import { CARRIERS, converse, recordOf } from '../frames.ts';
import { mutate, noise, swell } from '../mutate.ts';
import type { Place, Seeds } from '../seeds.ts';
import type { Target, Trial } from '../trial.ts';

const MOST_BEFORE = 24;
const MOST_AFTER = 4;
const LONGEST_NOISE = 1400;
const SWELLING_ODDS = 16;
const TURNS = 4;
const CUTS_A_CASE = 512;
/** A key for a protocol that has none, and is reached with `-d`. */
const SPARE_KEY = 253;

function openSession(trial: Trial, { secrets }: Pick<Place, 'secrets'>): Session {
  const session = trial.newSession();
  for (const { type, data } of secrets) session.addSecrets(type, data);
  return session;
}

/** Turns over a few of the switches of a protocol and of those beneath it. */
function shufflePreferences(session: Session, names: readonly string[], { random }: Trial): void {
  for (const name of names) {
    for (const preference of Object.values(session.registry.slots.get(name)?.protocol.preferences ?? {})) {
      if (typeof preference.initial === 'boolean' && random.oneIn(8))
        session.setPreference(preference, !preference.initial);
    }
  }
}

function snapped(record: CaptureRecord, capturedLength: number): CaptureRecord {
  return Object.assign(recordOf(record.bytes(), record), { capturedLength });
}

/** Damages one protocol of a seed packet, between the packets around it, which set up state and then use it. */
export function packets(seeds: Seeds): Target {
  const protocols = [...seeds.sightings];
  return (trial) => {
    const { random } = trial;
    const [name, sightings] = random.pick(protocols);
    const { records, index, offset, secrets } = random.pick(sightings);
    const session = openSession(trial, { secrets });
    const { print } = trial.printer(session);
    shufflePreferences(session, ['ip', 'udp', 'tcp', name], trial);
    for (let round = 0; round < trial.rounds; round++) {
      const damaged = recordOf(mutate(records[index].bytes(), random, offset), records[index]);
      const before = records.slice(Math.max(0, index - random.small(MOST_BEFORE)), index);
      const after = records.slice(index + 1, index + 1 + random.small(MOST_AFTER));
      trial.restart(session);
      for (const record of before) trial.dissect(session, record);
      trial.dissect(session, random.oneIn(8) ? snapped(damaged, random.below(damaged.capturedLength)) : damaged, print);
      for (const record of after) trial.dissect(session, record, print);
    }
  };
}

type Door = readonly [protocol: string, table: string, keys: readonly TableKey[]];

/** Each way to a protocol that `CARRIERS` can build. */
export const DOORS: readonly Door[] = catalog.flatMap(({ facts: { name, joins } }) =>
  Object.entries(joins).flatMap(([table, keys]): Door[] => (table in CARRIERS ? [[name, table, keys]] : [])),
);

/** Sends noise, or a damaged message of a seed, to each protocol in turn. It needs no seed of that protocol. */
export function protocols(seeds: Seeds): Target {
  return (trial) => {
    const { random } = trial;
    const [name, table, keys] = DOORS[trial.number % DOORS.length];
    const session = openSession(trial, { secrets: [] });
    const { print } = trial.printer(session);
    const slot = session.registry.slots.get(name);
    const sightings = seeds.sightings.get(slot?.facts.shownAs ?? name);
    const payload = (): Buffer => {
      if (!sightings || random.oneIn(4)) return noise(8 + random.small(LONGEST_NOISE), random);
      const { records, index, offset } = random.pick(sightings);
      return (random.oneIn(SWELLING_ODDS) ? swell : mutate)(records[index].bytes().subarray(offset), random);
    };
    shufflePreferences(session, [name], trial);
    if (keys.length === 0) session.decodeAs(table, SPARE_KEY, slot);
    for (let round = 0; round < trial.rounds; round += TURNS) {
      trial.restart(session);
      const records = converse(CARRIERS[table], random.pick(keys) ?? SPARE_KEY, random.list(TURNS, payload));
      for (const record of records) trial.dissect(session, record, print);
    }
  };
}

/** A case's work must be bounded, so a long packet takes several. Short lengths, where the headers are, come first. */
export function cutCases({ shapes }: Seeds): (Place & { from: number })[] {
  const casesOf = (place: Place): (Place & { from: number })[] => {
    const length = Math.ceil(place.records[place.index].capturedLength / CUTS_A_CASE);
    return Array.from({ length }, (_, part) => ({ ...place, from: part * CUTS_A_CASE }));
  };
  return shapes.flatMap(casesOf).sort((one, other) => one.from - other.from);
}

/** Cuts seed packets at every length: by the snapshot length, and as if they had been sent so. */
export function cuts(seeds: Seeds): Target {
  const cases = cutCases(seeds);
  return (trial) => {
    const { records, index, secrets, from } = cases[trial.number % cases.length];
    const record = records[index];
    const session = openSession(trial, { secrets });
    const { print } = trial.printer(session);
    for (let length = from; length < Math.min(from + CUTS_A_CASE, record.capturedLength); length++) {
      for (const cut of [snapped(record, length), Object.assign(snapped(record, length), { length })]) {
        trial.restart(session);
        trial.dissect(session, cut, print);
      }
    }
  };
}
