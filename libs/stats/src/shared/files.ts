import { closeSync, openSync } from 'node:fs';
import { describeError, UserError, writeAll } from '@dorsal/system';
import { protectInputs } from '@dorsal/wiretap';

/** A file that is opened before the first packet, so that a bad path costs no run. */
export class ResultFile {
  private readonly path: string;
  private readonly fd: number;
  private isOpen = true;

  constructor(path: string, capture: string, mode?: number) {
    protectInputs(path, [capture]);
    this.path = path;
    this.fd = this.attempt(() => openSync(path, 'w', mode));
  }

  write(text: string): void {
    this.attempt(() => writeAll(this.fd, Buffer.from(text)));
  }

  /** Closes it, if that has not been done. */
  release(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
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
