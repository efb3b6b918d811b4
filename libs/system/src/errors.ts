export const ExitCode = { ok: 0, usage: 1, failure: 2 } as const;

/** A fault that the user can mend: shown as one message, with no stack trace. */
export class UserError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number = ExitCode.failure) {
    super(message);
    this.exitCode = exitCode;
  }
}

export class UsageError extends UserError {
  constructor(message: string) {
    super(message, ExitCode.usage);
  }
}

/** The reader of our output has gone, as after `| head`: the tool ends quietly. */
export class ClosedPipe extends Error {}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The cause of a failed system call in plain words, without Node's code and call name. */
export function describeError(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z0-9]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
