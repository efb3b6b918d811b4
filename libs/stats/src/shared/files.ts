import { closeSync, openSync } from 'node:fs';
import { describeError, UserError, writeAll } from '@dorsal/system';
import { protectInputs } from '@dorsal/wiretap';

/** A file that is opened before the first packet, so that a bad path costs no run. */
export class ResultFile {
  private readonly path: string;
  private readonly fd: number;

  constructor(path: string, capture: string, mode?: number) {
    protectInputs(path, [capture]);
    this.path = path;
    this.fd = this.attempt(() => openSync(path, 'w', mode));
  }

  write(text: string): void {
    this.attempt(() => writeAll(this.fd, Buffer.from(text)));
  }

  close(): void {
    this.attempt(() => closeSync(this.fd));
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new UserError(`The file "${this.path}" could not be written: ${describeError(error)}.`);
    }
  }
}
