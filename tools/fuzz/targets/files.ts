/** The readers of every file format and kind of compression, and the writer that copies what they yield. */
import { UserError } from '@dorsal/system';
import { type Compression, Copier, createCapture, Encap, FORMATS, MemorySink, openCaptureBytes } from '@dorsal/wiretap';
import { mutate } from '../mutate.ts';
import type { Random } from '../random.ts';
import { captureFile, type Seeds } from '../seeds.ts';
import type { Target, Trial } from '../trial.ts';

const MOST_PACKETS = 6;
const COMPRESSIONS: readonly Compression[] = ['gzip', 'zstd', 'lz4'];
const BLOCK_SIZE = 1 << 12;

/** A seed as it is, or some of its packets in another format. */
function soundFile(seeds: Seeds, random: Random): Buffer {
  if (random.oneIn(3)) return random.pick(seeds.files);
  const { records, index } = random.pick(seeds.shapes);
  const compression = random.oneIn(8) ? random.pick(COMPRESSIONS) : undefined;
  try {
    return captureFile(records.slice(index, index + MOST_PACKETS), random.pick(FORMATS), compression);
  } catch (error) {
    if (error instanceof UserError) return soundFile(seeds, random);
    throw error;
  }
}

/** The first packets are printed too, since a record's times, options and pseudo-header come from the file. */
function read(file: Buffer, trial: Trial): () => void {
  const session = trial.newSession();
  const { print } = trial.printer(session);
  return () => {
    const reader = openCaptureBytes(file, { blockSize: BLOCK_SIZE });
    try {
      const sectionOptions = reader.sections[0];
      const writer = createCapture('memory', { encap: Encap.perPacket, sink: new MemorySink(), sectionOptions });
      const copier = new Copier(reader, writer);
      for (let count = 0, record = reader.next(); record; count++, record = reader.next()) {
        if (count < MOST_PACKETS) print(session.dissect(record));
        copier.write(record);
      }
    } finally {
      reader.close();
    }
  };
}

export function files(seeds: Seeds): Target {
  return (trial) => {
    const sound = soundFile(seeds, trial.random);
    for (let round = 0; round < trial.rounds; round++) {
      const file = mutate(sound, trial.random);
      trial.attempt(file, read(file, trial));
    }
  };
}
