import type { Packet } from '@dorsal/epan';
import { ResultFile } from '../shared/files.ts';
import type { Host, Tap } from '../statistic.ts';
import { Activity } from './activity.ts';
import { pageText } from './page.ts';
import { type Section, startSections } from './sections.ts';

/** `--report FILE`: an overview of the capture as one web page. */
export class Report implements Tap {
  private readonly source: string;
  private readonly file: ResultFile;
  private readonly activity = new Activity();
  private readonly sections: readonly Section[];

  constructor(host: Host, path: string) {
    this.source = host.source;
    this.sections = startSections(host);
    this.file = host.room.keep(new ResultFile(path, host.source));
  }

  packet(p: Packet): void {
    this.activity.packet(p);
    for (const section of this.sections) section.packet(p);
  }

  finish(): void {
    this.file.write(pageText(this.source, this.activity, this.sections));
    this.file.release();
  }
}
