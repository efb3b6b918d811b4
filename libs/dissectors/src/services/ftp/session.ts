import { flowState, type Time } from '@dorsal/epan';

/** A control connection. */
export interface FtpSession {
  directory: string;
  /** The last command line, whose success the next reply tells. */
  lastCommand: string;
  user?: { readonly name: string; readonly frame: number };
  /** The data connection announced last. */
  transfer?: Transfer;
}

/** A data connection, as its control connection announced it. */
export interface Transfer {
  readonly directory: string;
  readonly method: string;
  readonly setupFrame: number;
  command?: { readonly text: string; readonly frame: number };
  first?: { readonly frame: number; readonly time: Time };
  last?: { readonly frame: number; readonly time: Time };
  frames: number;
  bytes: number;
}

export const sessions = flowState((): FtpSession => ({ directory: '', lastCommand: '' }), 400);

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
