/** `--index`. It is loaded only when it is used. */
import { statSync } from 'node:fs';
import { Log } from '@dorsal/cli';
import type { Configuration } from '@dorsal/config';
import { hasPlugins, isPrivate, OpenCapture, type Selection, sharedWarnings, type View } from '@dorsal/index';
import { Bits, type PagePool } from '@dorsal/spill';
import { UsageError, UserError } from '@dorsal/system';
import type { CaptureReader, FileDescription } from '@dorsal/wiretap';
import type { Packets, ReadOptions } from './reading.ts';
import type { Settings } from './settings.ts';
import { wantsStatistics } from './statistics.ts';

/** `--color` adds them after dissection. */
const RULE_FIELDS = ['frame.coloring_rule.name', 'frame.coloring_rule.string'];

function isPipe(path: string): boolean {
  try {
    const stats = statSync(path);
    return path === '-' || !(stats.isFile() || stats.isDirectory());
  } catch {
    // The reader says what is wrong with it.
    return path === '-';
  }
}

function checkedInput({ input, readFilter, resetAfter }: Settings): string {
  if (input === undefined) throw new UsageError('--index is for a file that -r names, not for a live capture.');
  if (readFilter !== undefined) throw new UsageError('--index cannot number the packets anew, as -R does. Use -Y.');
  if (resetAfter !== undefined) throw new UsageError('--index cannot forget state, as -M does.');
  if (isPipe(input)) throw new UserError('--index needs a file, not a pipe or standard input. Save it first.');
  return input;
}

/** The file of `-w` was begun from what a reader knows at the start. It goes on from all that a first pass finds. */
function catchUp(reader: FileDescription, { encap, snapLength, interfaces, secrets }: FileDescription): void {
  Object.assign(reader, { encap, snapLength });
  for (const link of interfaces.slice(reader.interfaces.length)) reader.interfaces.push(link);
  for (const each of secrets.slice(reader.secrets.length)) reader.secrets.push(each);
}

/** The frames that the selected ones were reassembled from. */
function piecesOf(selection: Selection, view: View, pool: PagePool): Bits {
  const { demand, packet, afterPacket } = view.session;
  const pieces = new Bits(pool);
  // The view also dissects frames that it does not give.
  const startList = (): void => {
    packet.tree.dependencies = [];
    afterPacket.push(startList);
  };
  demand.allLayers();
  startList();
  for (const { tree } of view.packets(selection)) for (const frame of tree.dependencies ?? []) pieces.add(frame);
  view.close();
  return pieces;
}

function* framesWhere(count: number, holds: (frame: number) => boolean): Generator<number> {
  for (let frame = 1; frame <= count; frame++) if (holds(frame)) yield frame;
}

/** A run whose packets come from a view of the index. */
export class IndexReading {
  /** The view's: it takes the demands of the printer, the file and the statistics. */
  readonly configuration: Configuration;
  private readonly path: string;
  private readonly settings: Settings;
  private readonly configure: () => Configuration;

  /** `configure` makes a session that warns through a log. */
  constructor(settings: Settings, configure: (log: Log) => Configuration) {
    const newListener = sharedWarnings((message) => settings.log.write('warning', message));
    this.path = checkedInput(settings);
    this.settings = settings;
    this.configure = () => {
      const warn = newListener();
      return configure(Object.assign(new Log('tshark'), { write: (_: string, message: string) => warn(message) }));
    };
    this.configuration = this.configure();
  }

  /** Undefined if only two passes give their answer, or if no index could be kept. */
  passOf(filter: string, prints: boolean): ReadOptions['fromIndex'] {
    const { configuration, settings } = this;
    const dependsOnPasses = (settings.packetLimit ?? settings.diskBudget) !== undefined || settings.writesNames;
    if (dependsOnPasses || hasPlugins(configuration) || isPrivate(configuration)) return undefined;
    return (reader) => this.read(reader, filter, this.needsRecords(prints));
  }

  /** The capture stays open until the process ends, as statistics ask it for names while they print. */
  private read(reader: CaptureReader, filter: string, withRecords: boolean): Packets | undefined {
    const { configuration, settings } = this;
    const forView: Configuration[] = [];
    const capture = new OpenCapture(this.path, {
      configure: () => forView.pop() ?? this.configure(),
      cache: { onFailure: (message) => settings.log.write('warning', message) },
      ownsProcess: true,
    });
    capture.readAll();
    capture.save();
    const { landmarks, place } = capture.file;
    // Two passes never meet the keys that follow the last packet.
    if (landmarks.secrets.some((offset) => offset > place)) return void capture.close();
    catchUp(reader, capture.file);
    reader.close();

    const selection = filter === '' ? undefined : capture.select(filter);
    const { pool } = configuration.session.spill;
    const needed =
      selection && settings.output !== undefined ? piecesOf(selection, capture.newView(), pool) : undefined;
    const frames =
      selection && needed
        ? framesWhere(capture.count, (frame) => selection.has(frame) || needed.has(frame))
        : selection;
    forView.push(configuration);
    const packets = capture.newView().packets(this.needsAll ? undefined : frames, { withRecords });
    return {
      fault: capture.fault,
      next: () => packets.next().value,
      get isNeeded() {
        return needed?.has(configuration.session.packet.number) === true;
      },
      close: () => packets.return(undefined),
    };
  }

  /** Those that do not pass the filter too. */
  private get needsAll(): boolean {
    const { watched } = this.configuration.session.demand;
    return wantsStatistics(this.settings) || (this.settings.usesColor && RULE_FIELDS.some((name) => watched.has(name)));
  }

  /** The index has the values of some fields, but no bytes, no places in them, and no columns or learned names. */
  private needsRecords(prints: boolean): boolean {
    const { output, outputFormat, fields } = this.settings;
    return (
      (prints && outputFormat !== 'fields' && outputFormat !== 'parquet') ||
      output !== undefined ||
      fields.some((name) => name.startsWith('_ws.col.')) ||
      (this.configuration.names.learnsFromPackets && wantsStatistics(this.settings))
    );
  }
}
