import { describeError, errorCode, UserError } from '@dorsal/system';

/** A file ends within a record. All that came before it is whole. */
export class CutShort extends UserError {}

export function nameOf(path: string, stream: 'input' | 'output' = 'input'): string {
  return path === '-' ? `standard ${stream}` : `file "${path}"`;
}

export function cannotRead(path: string, error: unknown): UserError {
  const code = errorCode(error);
  if (code === 'ENOENT') return new UserError(`The ${nameOf(path)} doesn't exist.`);
  if (code === 'EACCES') return new UserError(`You don't have permission to read the ${nameOf(path)}.`);
  if (code === 'EISDIR') return new UserError(`"${path}" is a directory (folder), not a file.`);
  return new UserError(`The ${nameOf(path)} could not be read: ${describeError(error)}.`);
}

export function changed(path: string, how: string = 'has changed'): UserError {
  return new UserError(`The ${nameOf(path)} ${how} since it was read. Open it again.`);
}

export function cannotWrite(path: string, error: unknown): UserError {
  return new UserError(`The ${nameOf(path, 'output')} could not be written: ${describeError(error)}.`);
}
