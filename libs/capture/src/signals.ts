/** `timeout` and terminals can deliver one signal twice; only a later one is the user insisting. */
const INSISTENCE_MS = 1000;
const KILLED_BY_SIGNAL = 130;

/** Calls `stop` at the signals that ask a program to end. One that is repeated later ends it at once. */
export function onStopSignal(stop: () => void): void {
  let firstAt: number | undefined;
  const handle = (): void => {
    firstAt ??= Date.now();
    if (Date.now() - firstAt > INSISTENCE_MS) process.exit(KILLED_BY_SIGNAL);
    stop();
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, handle);
}
