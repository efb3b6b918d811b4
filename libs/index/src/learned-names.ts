import type { Configuration } from '@dorsal/config';
import type { FirstPass, Session } from '@dorsal/epan';

const NAME = 'host name';

/** Makes the names that a scan learns a shared fact, so that a replay has those of the packets that it leaves out. */
export function shareNames({ names, session }: Configuration): void {
  names.memory = {
    set: (address, name) => session.shared.set(NAME, address, session.ordinal, name),
    get: (address) =>
      (session.shared.get(NAME, address, session.ordinal) ?? latest(session, address)) as string | undefined,
  };
}

/** A second pass starts with all that the first has learned. */
function latest({ firstPass, codec }: Session, address: string): unknown {
  return (firstPass as FirstPass).history?.before(codec, `${NAME}:${address}`, Infinity);
}

/** A name that the file itself gives an address. */
export type StoredName = readonly [address: Uint8Array, name: string];

export function collectInto(names: StoredName[]): (address: Uint8Array, name: string) => void {
  return (address, name) => names.push([Uint8Array.from(address), name]);
}
