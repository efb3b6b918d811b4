import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Configuration } from '@dorsal/config';
import type { Session } from '@dorsal/epan';
import { OpenCapture } from '@dorsal/index';
import { differences } from '../../../index/src/testing/promises.ts';

/** How a capture file's packets differ from two passes when each is dissected from checkpoints of an index. */
export function differencesWhenIndexed(file: Buffer, newSession: () => Session): string[] {
  const folder = mkdtempSync(join(tmpdir(), 'dorsal-fixture-'));
  const configure = () => new Configuration(newSession());
  try {
    writeFileSync(join(folder, 'in.pcap'), file);
    const spacing = { packets: 1, bytes: Infinity };
    const capture = new OpenCapture(join(folder, 'in.pcap'), { configure, cache: false, spacing });
    const found = differences(capture, configure, () => 0, { frames: 30, fields: 0, filters: false });
    capture.close();
    return found;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
