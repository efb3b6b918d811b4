/** Where a capture goes: which files, in which format, and how far its reader may lag. */
import { closeSync, existsSync, fstatSync, openSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeError, STDOUT } from '@dorsal/system';
import {
  type BlockOption,
  type ByteSink,
  COMMENT,
  createCapture,
  Encap,
  type Format,
  fileSink,
  nanosecondPcap,
  pcap,
  pcapng,
  SectionOption,
  textOption,
} from '@dorsal/wiretap';
import { CaptureError } from '../errors.ts';
import type { FileRules } from '../settings.ts';
import { operatingSystem, type Source } from '../sources/source.ts';
import { Backlog } from './backlog.ts';
import { CaptureFile } from './file.ts';
import { FileSeries } from './series.ts';

export interface OutputPlan {
  /** A temporary file if there is none. */
  path?: string;
  temporaryFolder?: string;
  format: Format;
  isGroupReadable: boolean;
  readonly comments: string[];
  /** The most that is held for a pipe's reader, before packets are left to the kernel's buffer. */
  backlogBytes: number;
  backlogPackets: number;
}

export function captureFileMode(isGroupReadable: boolean): number {
  return isGroupReadable ? 0o640 : 0o600;
}

function temporaryFile(
  { temporaryFolder = tmpdir(), format, isGroupReadable }: OutputPlan,
  sources: readonly Source[],
): string {
  const label = sources.length > 1 ? `${sources.length}_interfaces` : sources[0].origin.name.replace(/[^\w.-]/g, '_');
  const unique = Math.random().toString(36).slice(2, 8).toUpperCase();
  const path = join(temporaryFolder, `wireshark_${label}${unique}.${format === pcapng ? 'pcapng' : 'pcap'}`);
  try {
    closeSync(openSync(path, 'wx', captureFileMode(isGroupReadable)));
    return path;
  } catch (error) {
    throw new CaptureError(`No temporary file could be made in "${temporaryFolder}": ${describeError(error)}.`);
  }
}

function sectionOptions(sources: readonly Source[], comments: readonly string[]): BlockOption[] {
  const [{ origin, file }] = sources;
  const isRelayed = sources.length === 1 && origin.isPipe && file.format === pcapng;
  const hardware = cpus()
    .slice(0, 1)
    .map(({ model }) => textOption(SectionOption.hardware, model));
  const described = isRelayed
    ? file.sections[0]
    : [...hardware, textOption(SectionOption.operatingSystem, operatingSystem())];
  return [...described, ...comments.map((comment) => textOption(COMMENT, comment))];
}

/** pcap holds one interface, and keeps a pipe's nanoseconds. */
function formatFor({ format }: OutputPlan, sources: readonly Source[]): Format {
  if (sources.length > 1) return pcapng;
  const [{ origin, file }] = sources;
  return format === pcap && origin.isPipe && file.precision > 6 ? nanosecondPcap : format;
}

function isPipe(path: string): boolean {
  if (process.platform === 'win32' || (path !== '-' && !existsSync(path))) return false;
  const stats = path === '-' ? fstatSync(STDOUT) : statSync(path);
  return stats.isFIFO() || (path === '-' && stats.isSocket());
}

export class CaptureOutput {
  readonly series: FileSeries<CaptureFile>;
  private backlog: Backlog | undefined;
  /** The packet count when the backlog was last empty. */
  private caughtUpAt = 0;
  private readonly plan: OutputPlan;
  private readonly wake: () => void;

  constructor(
    plan: OutputPlan,
    rules: FileRules,
    sources: readonly Source[],
    onFile: (path: string) => void,
    wake: () => void,
  ) {
    this.plan = plan;
    this.wake = wake;
    const format = formatFor(plan, sources);
    const [{ file }] = sources;
    const header = {
      format,
      encap: format === pcapng ? Encap.perPacket : file.encap,
      snapLength: file.snapLength,
      sectionOptions: sectionOptions(sources, plan.comments),
      application: 'Dumpcap',
    };
    this.series = new FileSeries(plan.path ?? temporaryFile(plan, sources), rules, (path) => {
      const opened = new CaptureFile(
        createCapture(path, { ...header, compression: 'none', sink: this.sinkFor(path) }),
        sources,
      );
      onFile(path);
      return opened;
    });
  }

  get isBehind(): boolean {
    return (this.backlog?.size ?? 0) > 0;
  }

  /** How many more packets may be written now, given how many have been. */
  room(written: number): number {
    if (!this.isBehind) this.caughtUpAt = written;
    if ((this.backlog?.size ?? 0) >= this.plan.backlogBytes) return 0;
    return this.plan.backlogPackets - (written - this.caughtUpAt);
  }

  private sinkFor(path: string): ByteSink {
    if (!isPipe(path)) return fileSink(path, captureFileMode(this.plan.isGroupReadable));
    const fd = path === '-' ? STDOUT : openSync(path, 'w');
    this.backlog = new Backlog(fd, this.wake);
    return this.backlog;
  }
}
