/** The default report: a labelled line for each info. */
import { averagesOf, type CaptureSummary, type InterfaceSummary, type SectionSummary } from '@dorsal/filetools';
import type { Layout } from './layout.ts';
import type { Info, Settings } from './settings.ts';
import {
  harmless,
  hashTexts,
  NOT_AVAILABLE,
  orderText,
  precisionName,
  scaled,
  secondsText,
  timeText,
  twoDecimals,
} from './values.ts';

const LABEL_WIDTH = 21;
const INDENT = ' '.repeat(LABEL_WIDTH);

function line(label: string, value: string): string {
  return `${label}: `.padEnd(LABEL_WIDTH) + value;
}

function oneLine(text: string): string {
  return text.replace(/[\r\n]/g, ' ');
}

function textLines(label: string, texts: (string | undefined)[]): string[] {
  return texts.flatMap((text) => (text ? [line(label, oneLine(text))] : []));
}

function countLines(what: string, count: number): string[] {
  return count > 0 ? [`Number of ${what} in file: ${count}`] : [];
}

function precisionText(precision: number): string {
  return `${precisionName(precision)} (${precision})`;
}

function fileLines(summary: CaptureSummary, { infos, machineReadable }: Settings): string[] {
  const { format, compression, encap, packetsByEncap, snapLength, inferredSnapLength } = summary;
  const spelling = machineReadable ? 'name' : 'title';
  const lines = [line('File name', summary.path)];
  if (infos.has('type')) {
    lines.push(line('File type', format[spelling] + (compression ? ` (${compression} compressed)` : '')));
  }
  if (infos.has('encapsulation')) {
    lines.push(line('File encapsulation', encap[spelling]));
    if (packetsByEncap) lines.push('Encapsulation in use by packets (# of pkts):');
    for (const used of packetsByEncap ?? []) lines.push(`${INDENT}${used.encap.title} (${used.packets})`);
  }
  if (infos.has('fileDetails')) lines.push(`File timestamp precision:  ${precisionText(summary.precision)}`);
  if (infos.has('sizeLimit')) {
    lines.push(line('Packet size limit', `file hdr: ${snapLength ? `${snapLength} bytes` : '(not set)'}`));
  }
  // The reference shows this line whatever was asked for.
  if (inferredSnapLength) {
    const { min, max } = inferredSnapLength;
    lines.push(line('Packet size limit', `inferred: ${min} bytes${min === max ? '' : ` - ${max} bytes (range)`}`));
  }
  return lines;
}

function figureLines(summary: CaptureSummary, settings: Settings): string[] {
  const { machineReadable: exact, infos } = settings;
  const { span, timesKnown: timed } = summary;
  const { byteRate, bitRate, packetRate, packetSize } = averagesOf(summary);
  const size = (bytes: number): string => (exact ? `${bytes} bytes` : scaled(bytes, 'bytes', 'B'));
  const rate = (value: number, unit: string, short?: string): string => {
    if (!exact) return scaled(value, `${unit}/s`, short);
    return value > 0 ? `${twoDecimals(value)} ${unit}/sec` : NOT_AVAILABLE;
  };
  const [sha256, ripemd160, sha1] = hashTexts(summary);
  const rows: [Info, string, string | false][] = [
    ['packets', 'Number of packets', exact ? String(summary.packets) : scaled(summary.packets, '')],
    ['fileSize', 'File size', size(summary.fileSize)],
    ['dataSize', 'Data size', size(summary.dataSize)],
    ['duration', 'Capture duration', timed && (span ? `${secondsText(span.duration)} seconds` : NOT_AVAILABLE)],
    ['start', 'First packet time', timed && timeText(span?.start, settings)],
    ['end', 'Last packet time', timed && timeText(span?.end, settings)],
    ['byteRate', 'Data byte rate', timed && rate(byteRate, 'bytes', 'Bps')],
    ['bitRate', 'Data bit rate', timed && rate(bitRate, 'bits', 'bps')],
    ['packetSize', 'Average packet size', `${twoDecimals(packetSize)} bytes`],
    ['packetRate', 'Average packet rate', timed && rate(packetRate, 'packets')],
    ['hashes', 'SHA256', sha256],
    ['hashes', 'RIPEMD160', ripemd160],
    ['hashes', 'SHA1', sha1],
    ['order', 'Strict time order', orderText(summary)],
  ];
  return rows.flatMap(([info, label, value]) => (infos.has(info) && value ? [line(label, value)] : []));
}

function interfaceLines(link: InterfaceSummary, index: number): string[] {
  const { encap, resolution } = link;
  const rows: [string, string | number | undefined][] = [
    ['Name', link.name],
    ['Description', link.description],
    ['Encapsulation', `${encap.title} (${encap.id} - ${encap.name})`],
    ['Hardware', link.hardware],
    ['Speed', link.speed],
    ['Capture length', link.snapLength],
    ['FCS length', link.fcsLength],
    ['Time precision', precisionText(link.precision)],
    ['Time ticks per second', link.ticksPerSecond],
    ['Time resolution', resolution === undefined ? undefined : `0x${resolution.toString(16).padStart(2, '0')}`],
    ['Timestamp offset', link.timeOffset],
    ['Filter string', link.filter],
    ['BPF filter length', link.filterInstructions],
    ['Operating system', link.operatingSystem],
    ['Comment', link.comment],
    ['Number of stat entries', link.statistics],
    ['Number of packets', link.packets],
  ];
  const known = rows.filter(([, value]) => value !== undefined);
  return [`Interface #${index} info:`, ...known.map(([label, value]) => `${INDENT}${label} = ${value}`)];
}

/** As in the reference, the interfaces and counts under each section are those of the whole file. */
function sectionLines(section: SectionSummary, summary: CaptureSummary, { infos }: Settings): string[] {
  const { interfaces } = summary;
  const groups: [Info, string[]][] = [
    ['fileDetails', textLines('Capture hardware', [section.hardware])],
    ['fileDetails', textLines('Capture oper-sys', [section.operatingSystem])],
    ['fileDetails', textLines('Capture application', [section.application])],
    ['comments', textLines('Capture comment', section.comments)],
    ['interfaces', countLines('interfaces', interfaces.length)],
    ['interfaces', interfaces.flatMap(interfaceLines)],
    ['names', countLines('resolved IPv4 addresses', summary.namedIpv4)],
    ['names', countLines('resolved IPv6 addresses', summary.namedIpv6)],
    ['secrets', countLines('decryption secrets', summary.secrets)],
  ];
  return groups.flatMap(([info, lines]) => (infos.has(info) ? lines : []));
}

function report(summary: CaptureSummary, settings: Settings): string {
  const { sections, packetComments } = summary;
  const lines = [
    fileLines(summary, settings),
    figureLines(summary, settings),
    sections.flatMap((section, index) => [
      ...(sections.length > 1 ? [`Section ${index}:`, ''] : []),
      ...sectionLines(section, summary, settings),
    ]),
    packetComments.map(({ packet, comment }) => `Packet ${packet} Comment:    ${oneLine(comment)}`),
  ];
  return `${harmless(lines.flat().join('\n'))}\n`;
}

export function longLayout(settings: Settings): Layout {
  return { opening: '', file: (summary) => report(summary, settings), between: '\n', closing: '' };
}
