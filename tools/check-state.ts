/**
 * Checks on real captures that neither the memory budget nor dissecting a group alone changes an answer:
 * `node tools/run.ts tools/check-state.ts [--packets COUNT] [-o NAME:VALUE]... CAPTURE...`.
 */
import { parseArgs } from 'node:util';
import { Configuration } from '@dorsal/config';
import { catalog } from '@dorsal/dissectors';
import { Session } from '@dorsal/epan';
import { UserError } from '@dorsal/system';
import { type CaptureReader, CaptureRecord, openCapture, type Secrets } from '@dorsal/wiretap';
import { brokenPromises, recordsOf } from '../libs/dissectors/src/testing/state-promises.ts';

const { values: options, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: { packets: { type: 'string', default: '300' }, o: { type: 'string', short: 'o', multiple: true } },
});

function newSession(): Session {
  const session = new Session(catalog);
  const configuration = new Configuration(session);
  for (const preference of options.o ?? []) configuration.setPreference(preference);
  return session;
}

/** What comes before a fault of the file. */
function load(path: string): [CaptureRecord[], Secrets[]] {
  const records: CaptureRecord[] = [];
  let reader: CaptureReader | undefined;
  try {
    reader = openCapture(path);
    for (let record = reader.next(); record && records.length < Number(options.packets); record = reader.next()) {
      const copy = Object.assign(new CaptureRecord(), record);
      copy.pseudoHeader = record.pseudoHeader && { ...record.pseudoHeader };
      copy.setBytes(Buffer.from(record.bytes()));
      records.push(copy);
    }
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
  reader?.close();
  return [records, reader?.secrets ?? []];
}

let count = 0;
for (const path of paths) {
  const [records, secrets] = load(path);
  for (const problem of brokenPromises(newSession, () => recordsOf(records, secrets))) {
    console.log(`${path}: ${problem}`);
    count++;
  }
}
console.log(`${paths.length} captures, ${count} problems`);
process.exitCode = count > 0 ? 1 : 0;
