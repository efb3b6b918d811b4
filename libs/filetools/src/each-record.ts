import { Progress } from '@dorsal/cli';
import { UserError } from '@dorsal/system';
import type { CaptureReader, CaptureRecord } from '@dorsal/wiretap';

const RECORDS_A_PROGRESS_STEP = 4096;

/**
 * Visits each record, with progress on a terminal, until `visit` returns false. A fault in the input ends that and
 * is returned, so that the caller can finish what it has made; a fault of `visit` is thrown.
 */
export function eachRecord(reader: CaptureReader, visit: (record: CaptureRecord) => unknown): UserError | undefined {
  const progress = new Progress(reader.path, reader.size);
  let isReading = true;
  try {
    for (let count = 1, record = reader.next(); record; count++, record = reader.next()) {
      isReading = false;
      if (visit(record) === false) break;
      isReading = true;
      if (count % RECORDS_A_PROGRESS_STEP === 0) progress.update(reader.bytesRead);
    }
    return undefined;
  } catch (error) {
    if (isReading && error instanceof UserError) return error;
    throw error;
  } finally {
    progress.clear();
  }
}
