import { counter, groupState, outcome, type Packet, type Subject, type Time } from '@dorsal/epan';

/** A control connection. */
export interface FtpSession {
  directory: string;
  /** The last command line, whose success the next reply tells. */
  lastCommand: string;
  user?: { readonly name: string; readonly frame: number };
  /** The key of the data connection announced last. */
  transfer?: number;
}

/** A data connection, as its control connection announced it. */
export interface Transfer {
  directory: string;
  method: string;
  readonly setupFrame: number;
  command?: { readonly text: string; readonly frame: number };
  first?: { readonly frame: number; readonly time: Time };
  last?: { readonly frame: number; readonly time: Time };
  frames: number;
  bytes: number;
}

export const sessions = groupState('ftp', (): FtpSession => ({ directory: '', lastCommand: '' }), 400);

const transferKeys = counter('ftp transfers');
const transfers = groupState(
  'ftp transfer',
  (_, p): { transfer: Transfer; subject?: Subject } => ({
    transfer: { directory: '', method: '', setupFrame: p.number, frames: 0, bytes: 0 },
  }),
  600,
);
const results = outcome<Transfer>('ftp transfer');

declare module '@dorsal/epan' {
  interface ExpectedData {
    /** The key of its transfer. */
    'ftp-data': number;
  }
}

/** Returns the transfer's key. */
export function beginTransfer(p: Packet, method: string, directory: string): number {
  const key = transferKeys.next(p);
  const state = transfers.at(p, key);
  Object.assign(state.transfer, { method, directory });
  state.subject = p.subject(key);
  return key;
}

export function updateTransfer(
  p: Packet,
  key: number | undefined,
  change: (transfer: Transfer) => void,
): Readonly<Transfer> | undefined {
  const state = key === undefined ? undefined : transfers.find(p, key);
  if (!state) return undefined;
  change(state.transfer);
  results.set(p, state.subject, state.transfer);
  return state.transfer;
}

/** A transfer as the first pass left it, if anything became of it. */
export function finalTransfer(p: Packet, key: number): Readonly<Transfer> | undefined {
  return results.get(p, transfers.find(p, key)?.subject);
}

const LONGEST_PATH = 4096;

/** Where a successful CWD leads. */
export function changeDirectory(from: string, path: string): string {
  if (from === '' || path.startsWith('/')) return path;
  const parts = from.replace(/\/$/, '').split('/');
  for (const part of path.split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return parts.join('/').slice(0, LONGEST_PATH) || '/';
}
