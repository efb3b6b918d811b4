/** `-T`: a row for each file. */
import { averagesOf, type CaptureSummary, type SectionSummary } from '@dorsal/filetools';
import type { Layout } from './layout.ts';
import type { Info, Settings } from './settings.ts';
import {
  harmless,
  hashTexts,
  NOT_AVAILABLE,
  orderText,
  precisionName,
  secondsText,
  timeText,
  twoDecimals,
} from './values.ts';

type Cell = string | number | undefined;

interface Columns<Source> {
  info: Info;
  titles: string[];
  cells(source: Source, settings: Settings): Cell[];
}

function column(
  info: Info,
  title: string,
  cell: (summary: CaptureSummary, settings: Settings) => Cell,
): Columns<CaptureSummary> {
  return { info, titles: [title], cells: (summary, settings) => [cell(summary, settings)] };
}

function rateColumn(info: 'byteRate' | 'bitRate' | 'packetRate', title: string): Columns<CaptureSummary> {
  return column(info, title, (summary) => (summary.timesKnown ? twoDecimals(averagesOf(summary)[info]) : undefined));
}

function orOneEmpty(cells: string[]): string[] {
  return cells.length > 0 ? cells : [''];
}

const FILE_COLUMNS: readonly Columns<CaptureSummary>[] = [
  column('type', 'File type', ({ format }) => format.name),
  column('encapsulation', 'File encapsulation', ({ encap }) => encap.name),
  column('fileDetails', 'File time precision', ({ precision }) => precisionName(precision)),
  column('sizeLimit', 'Packet size limit', ({ snapLength }) => snapLength ?? '(not set)'),
  column('sizeLimit', 'Packet size limit min (inferred)', ({ inferredSnapLength }) => inferredSnapLength?.min),
  column('sizeLimit', 'Packet size limit max (inferred)', ({ inferredSnapLength }) => inferredSnapLength?.max),
  column('packets', 'Number of packets', ({ packets }) => packets),
  column('fileSize', 'File size (bytes)', ({ fileSize }) => fileSize),
  column('dataSize', 'Data size (bytes)', ({ dataSize }) => dataSize),
  column('duration', 'Capture duration (seconds)', ({ span }) => span && secondsText(span.duration)),
  column('start', 'Start time', ({ span }, settings) => timeText(span?.start, settings)),
  column('end', 'End time', ({ span }, settings) => timeText(span?.end, settings)),
  rateColumn('byteRate', 'Data byte rate (bytes/sec)'),
  rateColumn('bitRate', 'Data bit rate (bits/sec)'),
  column('packetSize', 'Average packet size (bytes)', (summary) => twoDecimals(averagesOf(summary).packetSize)),
  rateColumn('packetRate', 'Average packet rate (packets/sec)'),
  { info: 'hashes', titles: ['SHA256', 'RIPEMD160', 'SHA1'], cells: hashTexts },
  column('order', 'Strict time order', orderText),
];

/** Repeated for each section, so a row can be longer than the header. */
const SECTION_COLUMNS: readonly Columns<SectionSummary>[] = [
  {
    info: 'fileDetails',
    titles: ['Capture hardware', 'Capture oper-sys', 'Capture application'],
    cells: ({ hardware = '', operatingSystem = '', application = '' }) => [hardware, operatingSystem, application],
  },
  { info: 'comments', titles: ['Capture comment'], cells: ({ comments }) => orOneEmpty(comments) },
];

const LAST_COLUMNS: readonly Columns<CaptureSummary>[] = [
  {
    info: 'packetComments',
    titles: ['Packet comments'],
    cells: ({ packetComments }) => orOneEmpty(packetComments.map(({ packet, comment }) => `${packet}: ${comment}`)),
  },
];

function row(cells: Cell[], { quote, separator }: Settings): string {
  const texts = cells.map((cell) => harmless(String(cell ?? NOT_AVAILABLE)));
  const quoted = quote ? texts.map((text) => quote + text.replaceAll(quote, quote + quote) + quote) : texts;
  return `${quoted.join(separator)}\n`;
}

export function tableLayout(settings: Settings): Layout {
  const wanted = ({ info }: { info: Info }): boolean => settings.infos.has(info);
  const cellsOf = <Source>(columns: readonly Columns<Source>[], source: Source): Cell[] =>
    columns.filter(wanted).flatMap(({ cells }) => cells(source, settings));
  const titles = [...FILE_COLUMNS, ...SECTION_COLUMNS, ...LAST_COLUMNS].filter(wanted).flatMap(({ titles }) => titles);
  const file = (summary: CaptureSummary): string => {
    const sections = summary.sections.flatMap((section) => cellsOf(SECTION_COLUMNS, section));
    const cells = [summary.path, cellsOf(FILE_COLUMNS, summary), sections, cellsOf(LAST_COLUMNS, summary)];
    return row(cells.flat(), settings);
  };
  return { opening: settings.header ? row(['File name', ...titles], settings) : '', file, between: '', closing: '' };
}
