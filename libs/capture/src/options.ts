/** The options that dumpcap and tshark share. */
import { type Option, type OptionGroup, parseChoice, parseWholeNumber } from '@dorsal/cli';
import { UsageError } from '@dorsal/system';
import { LARGEST_SNAPSHOT } from '@dorsal/wiretap';
import { type CaptureSettings, currentInterface, type InterfaceSettings, type Query } from './settings.ts';
import { sshExclusion } from './ssh-filter.ts';

export interface WithCapture {
  readonly capture: CaptureSettings;
}

type Row = Omit<Option<WithCapture>, 'apply'>;

const KILOBYTE = 1000;
const LARGEST_BUFFER_MEBIBYTES = 2047;

const count = (text: string, what: string): number => parseWholeNumber(text, what, { min: 1 });

function seconds(text: string, what: string): number {
  if (!(Number(text) > 0)) throw new UsageError(`The ${what} "${text}" isn't a positive number of seconds.`);
  return Number(text);
}

function forDumpcap(row: Row, apply: (capture: CaptureSettings, value: string) => void): Option<WithCapture> {
  return {
    ...row,
    apply({ capture }, value) {
      apply(capture, value);
      capture.interfaceArguments.push(row.short ? `-${row.short}` : `--${row.long}`, ...(row.value ? [value] : []));
    },
  };
}

export function perInterface(row: Row, parse: (value: string) => Partial<InterfaceSettings>): Option<WithCapture> {
  return forDumpcap(row, (capture, value) => Object.assign(currentInterface(capture), parse(value)));
}

export function queryOption(row: Row, query: Query): Option<WithCapture> {
  return forDumpcap(row, ({ queries }) => queries.add(query));
}

export const interfaceOptions: OptionGroup<WithCapture> = {
  title: 'Capturing (-f -s -p -I -B -y apply to the last -i, or before any, to all)',
  options: [
    forDumpcap(
      {
        short: 'i',
        long: 'interface',
        value: 'SOURCE',
        help: 'Capture from an interface (name or number), a FIFO, - or TCP@HOST:PORT; may be repeated',
      },
      ({ interfaces, defaults }, name) => interfaces.push({ ...defaults, name }),
    ),
    perInterface({ short: 'f', value: 'FILTER', help: "Keep only what matches, in libpcap's syntax" }, (filter) => ({
      filter,
    })),
    perInterface(
      { short: 's', long: 'snapshot-length', value: 'BYTES', help: 'Keep only this much of each packet' },
      (text) => ({ snapLength: Math.min(parseWholeNumber(text, 'snapshot length'), LARGEST_SNAPSHOT) || undefined }),
    ),
    perInterface({ short: 'p', long: 'no-promiscuous-mode', help: 'Leave promiscuous mode off' }, () => ({
      isPromiscuous: false,
    })),
    perInterface({ short: 'I', long: 'monitor-mode', help: 'Put a Wi-Fi interface in monitor mode' }, () => ({
      isMonitor: true,
    })),
    perInterface(
      { short: 'B', long: 'buffer-size', value: 'MIB', help: "The size of the kernel's buffer (default 2)" },
      (text) => ({ bufferMebibytes: Math.min(count(text, 'buffer size'), LARGEST_BUFFER_MEBIBYTES) }),
    ),
    perInterface(
      { short: 'y', long: 'linktype', value: 'TYPE', help: 'Use this link type; -L lists them' },
      (linkType) => ({
        linkType,
      }),
    ),
    perInterface({ long: 'time-stamp-type', value: 'TYPE', help: 'Take times from this clock' }, (timestampType) => ({
      timestampType,
    })),
    forDumpcap(
      { long: 'ssh-filter', help: 'Leave out the SSH connection that you are logged in through' },
      (capture) => {
        capture.exclusion = sshExclusion(process.env.SSH_CONNECTION);
      },
    ),
    forDumpcap(
      { long: 'update-interval', value: 'MS', help: 'Pass each packet on within this time (default 100)' },
      (capture, text) => {
        capture.updateMilliseconds = parseWholeNumber(text, 'update interval');
      },
    ),
    queryOption({ short: 'D', long: 'list-interfaces', help: 'List the interfaces, and exit' }, 'interfaces'),
    queryOption(
      { short: 'L', long: 'list-data-link-types', help: "List an interface's link types, and exit" },
      'linkTypes',
    ),
    queryOption({ long: 'list-time-stamp-types', help: "List an interface's clocks, and exit" }, 'timestampTypes'),
  ],
};

type Conditions = Readonly<Record<string, (capture: CaptureSettings, value: string) => unknown>>;

const fileSize: Conditions[string] = ({ files }, text) =>
  Object.assign(files, { bytes: count(text, 'file size') * KILOBYTE });

const STOP_CONDITIONS: Conditions = {
  duration: (capture, text) => Object.assign(capture, { stopSeconds: seconds(text, 'duration') }),
  filesize: fileSize,
  files: ({ files }, text) => Object.assign(files, { isSeries: true, lastFile: count(text, 'number of files') }),
  packets: (capture, text) => Object.assign(capture, { stopPackets: count(text, 'packet count') }),
};

const RING_CONDITIONS: Conditions = {
  duration: ({ files }, text) => Object.assign(files, { seconds: seconds(text, 'duration') }),
  filesize: fileSize,
  files: ({ files }, text) =>
    Object.assign(files, { filesKept: parseWholeNumber(text, 'number of files') || undefined }),
  packets: ({ files }, text) => Object.assign(files, { packets: count(text, 'packet count') }),
  interval: ({ files }, text) => Object.assign(files, { interval: count(text, 'interval') }),
  printname: ({ files }, namesTo) => Object.assign(files, { namesTo }),
  nametimenum: ({ files }, text) =>
    Object.assign(files, { isTimeFirst: parseChoice(text, 'name order', ['1', '2']) === '2' }),
};

function applyCondition(conditions: Conditions, flag: string, capture: CaptureSettings, text: string): void {
  const [, name = text, value] = /^([^:]*):\s*(.+)$/s.exec(text) ?? [];
  if (value === undefined || !Object.hasOwn(conditions, name)) {
    const choices = Object.keys(conditions).map((each) => `${each}:`);
    throw new UsageError(`Invalid or unknown ${flag} flag "${text}"; give a value after ${choices.join(' or ')}`);
  }
  conditions[name](capture, value);
}

export const conditionOptions: OptionGroup<WithCapture> = {
  title: 'Stopping and ring files',
  options: [
    {
      short: 'a',
      long: 'autostop',
      value: 'WHAT:N',
      help: 'Stop at duration:SECONDS, filesize:KB, files:N or packets:N',
      apply: ({ capture }, text) => applyCondition(STOP_CONDITIONS, '-a', capture, text),
    },
    {
      short: 'b',
      long: 'ring-buffer',
      value: 'WHAT:N',
      help: 'Start a new file at duration:SECONDS, interval:SECONDS, filesize:KB or packets:N; keep files:N; list them in printname:FILE',
      apply({ capture }, text) {
        applyCondition(RING_CONDITIONS, '-b', capture, text);
        capture.files.isSeries = true;
      },
    },
  ],
};
