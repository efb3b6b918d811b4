/** What dumpcap says on standard error, in the words that scripts look for. */
import type { CaptureListener, Origin, SourceCounts } from '@dorsal/capture';
import { printError, STDERR, writeAll } from '@dorsal/system';
import type { Settings } from './settings.ts';

const COUNT_INTERVAL_MS = 500;

function listed(origins: readonly Origin[]): string {
  const titles = origins.map(({ title }) => `'${title}'`);
  return titles.length <= 2 ? titles.join(' and ') : `${titles.slice(0, -1).join(', ')}, and ${titles.at(-1)}`;
}

function countsLine({ origin, received, losses: { buffer, driver } }: SourceCounts): string {
  const dropped = buffer + driver;
  const share = received === 0 ? 0 : (100 * received) / (received + dropped);
  const causes = `pcap:${buffer}/dumpcap:0/flushed:0/ps_ifdrop:${driver}`;
  return `Packets received/dropped on interface '${origin.title}': ${received}/${dropped} (${causes}) (${share.toFixed(1)}%)`;
}

export class Reporter implements CaptureListener {
  private shown = 0;
  private shownAt = 0;
  private readonly isSilent: boolean;
  /** tshark names its own files, and counts its own packets. */
  private readonly isChild: boolean;
  private readonly showsCount: boolean;

  constructor({ isQuiet, isSilent, lifeline }: Settings) {
    this.isSilent = isSilent;
    this.isChild = lifeline !== undefined;
    this.showsCount = !isQuiet && !isSilent && !this.isChild;
  }

  begin(origins: readonly Origin[]): void {
    if (!this.isSilent) printError(`Capturing on ${listed(origins)}`);
  }

  readonly file = (path: string): void => {
    if (!this.isSilent && !this.isChild) printError(`File: ${path}`);
  };

  progress(packets: number): void {
    if (!this.showsCount || packets === this.shown || Date.now() - this.shownAt < COUNT_INTERVAL_MS) return;
    this.shown = packets;
    this.shownAt = Date.now();
    try {
      writeAll(STDERR, Buffer.from(`\rPackets: ${packets} `));
    } catch {
      // A terminal that has gone is no reason to lose the capture.
    }
  }

  end(packets: number, counts: readonly SourceCounts[] | undefined): void {
    if (!counts || this.isSilent) return;
    if (!this.isChild) printError(`${this.showsCount ? '\r' : ''}Packets captured: ${packets}`);
    for (const each of counts) {
      const dropped = each.losses.buffer + each.losses.driver;
      if (!this.isChild) printError(countsLine(each));
      else if (dropped > 0) printError(`${dropped} packet${dropped === 1 ? '' : 's'} dropped from ${each.origin.name}`);
    }
  }
}
