/** `-X read_format`. */
import { statSync } from 'node:fs';
import { UsageError, UserError } from '@dorsal/system';
import { openCapture } from '@dorsal/wiretap';

/** The reference's name for each reader, and the names that `-F` gives to the formats that it reads. */
const READERS: ReadonlyMap<string, RegExp> = new Map([
  ['Cinco NetXray/Sniffer (Windows)', /^(netxray|ngwsniffer)/],
  ['Endace ERF capture', /^erf$/],
  ['HP-UX nettl trace', /^nettl$/],
  ['InfoVista 5View capture', /^5views$/],
  ['K12 text file', /^k12text$/],
  ['Microsoft Network Monitor', /^netmon/],
  ['Novell LANalyzer', /^lanalyzer$/],
  ['Sniffer (DOS)', /^ngsniffer$/],
  ['Snoop, Shomiti/Finisar Surveyor', /^snoop$/],
  ['Symbian OS btsnoop', /^btsnoop$/],
  ['TamoSoft CommView NCF', /^commview-ncf$/],
  ['TamoSoft CommView NCFX', /^commview-ncfx$/],
  ['Viavi Observer', /^observer$/],
  ['Visual Networks traffic capture', /^visual$/],
  ['Wireshark/... - pcapng', /^pcapng$/],
  ['Wireshark/tcpdump/... - pcap', /pcap$/],
]);

export function parseReadFormat(name: string): string {
  if (READERS.has(name)) return name;
  const list = [...READERS.keys()].map((each) => `\n    ${each}`).join('');
  throw new UsageError(`"${name}" isn't a valid read file format type. The types are:${list}`);
}

export function checkReadFormat({ readFormat, input }: { readFormat?: string; input?: string }): void {
  if (readFormat === undefined) return;
  if (input === undefined || input === '-' || statSync(input, { throwIfNoEntry: false })?.isFIFO())
    throw new UsageError('-X read_format is for a file that -r names, not for a pipe or an interface.');
  const reader = openCapture(input);
  reader.close();
  if (!READERS.get(readFormat)?.test(reader.format.name))
    throw new UserError(`The file "${input}" isn't in the format "${readFormat}": it is ${reader.format.name}.`);
}
