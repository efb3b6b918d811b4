import { ResultFile } from '../shared/files.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Host, Tap } from '../statistic.ts';

const OWNER_ONLY = 0o600;

/** `--export-tls-session-keys FILE`: a key log of the sessions in the capture, and of no others. */
export function exportSessionKeys(host: Host, path: string): Tap {
  const lines = watchEvent(host, 'tls.session_keys');
  const file = host.room.keep(new ResultFile(path, host.source, OWNER_ONLY));
  const written = host.room.map<string, true>();
  return {
    packet: () =>
      lines((line) => {
        if (written.get(line)) return;
        file.write(`${line}\n`);
        written.set(line, true);
      }),
    finish: () => file.release(),
  };
}
