import type { OrderedMap } from '@dorsal/spill';
import { mapped } from '../shared/collections.ts';
import { ResultFile } from '../shared/files.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Host, Tap } from '../statistic.ts';

const OWNER_ONLY = 0o600;

/** The lines of a key log of the TLS sessions in the capture, and of no others. */
export class SessionKeys implements Tap {
  readonly packet: () => void;
  private readonly seen: OrderedMap<string, true>;

  /** `onNew` gets each line as it is first met. */
  constructor(host: Host, onNew?: (line: string) => void) {
    const lines = watchEvent(host, 'tls.session_keys');
    this.seen = host.room.orderedMap();
    this.packet = () =>
      lines((line) => {
        if (this.seen.get(line)) return;
        onNew?.(line);
        this.seen.set(line, true);
      });
  }

  lines(): Iterable<string> {
    return mapped(this.seen.entries(), ([line]) => line);
  }
}

/** `--export-tls-session-keys FILE`. */
export function exportSessionKeys(host: Host, path: string): Tap {
  const file = host.room.keep(new ResultFile(path, host.source, OWNER_ONLY));
  const { packet } = new SessionKeys(host, (line) => file.write(`${line}\n`));
  return { packet, finish: () => file.release() };
}
