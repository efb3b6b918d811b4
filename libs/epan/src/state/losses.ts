/** Counts what a limit made the run give up, so that the user can be told. */
export class Losses {
  private readonly counts = new Map<string, number>();

  /** `what` is a sentence that the count can follow: `Requests forgotten unanswered`. */
  add(what: string, count: number = 1): void {
    this.counts.set(what, (this.counts.get(what) ?? 0) + count);
  }

  /** A line for each kind since the last call. */
  take(): string[] {
    const lines = Array.from(this.counts, ([what, count]) => `${what}: ${count}.`);
    this.counts.clear();
    return lines;
  }
}
