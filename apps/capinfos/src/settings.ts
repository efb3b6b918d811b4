/** What can be asked for, in the order of a report. */
export const DEFAULT_INFOS = [
  'type',
  'encapsulation',
  'fileDetails',
  'sizeLimit',
  'packets',
  'fileSize',
  'dataSize',
  'duration',
  'start',
  'end',
  'byteRate',
  'bitRate',
  'packetSize',
  'packetRate',
  'hashes',
  'order',
  'comments',
  'interfaces',
  'names',
  'secrets',
] as const;

/** Packet comments came after the release that we match, so they are shown only on request. */
export type Info = (typeof DEFAULT_INFOS)[number] | 'packetComments';

export interface Settings {
  infos: Set<Info>;
  /** Until one info is asked for by name, all are shown. */
  chosen: boolean;
  layout: 'long' | 'table' | 'json';
  machineReadable: boolean;
  timesAsSeconds: boolean;
  header: boolean;
  separator: string;
  quote: string;
  stopOnError: boolean;
}
