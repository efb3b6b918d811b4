import type { OutputSettings } from '@dorsal/filetools';
import type { Secrets } from '@dorsal/wiretap';
import type { Moment, Shift } from './times.ts';

/** What `-C` cuts from each end of a packet, and how far in from either end. */
export interface Chop {
  front: number;
  back: number;
  frontFromStart: number;
  frontFromEnd: number;
  backFromStart: number;
  backFromEnd: number;
}

export interface Settings extends OutputSettings {
  keepsSelected: boolean;
  from?: Moment;
  until?: Moment;

  duplicateWindow?: number;
  duplicateTime?: Shift;
  ignoredBytes: number;
  dropsVlan: boolean;
  skipsRadiotap: boolean;

  snapLength: number;
  chop?: Chop;
  adjustsLength: boolean;
  shift?: Shift;
  strictShift?: Shift;
  errorRate?: number;
  errorOffset: number;
  seed?: number;
  packetComments: Map<number, string>;
  discardsPacketComments: boolean;

  packetsAFile?: number;
  secondsAFile?: Shift;
  flowFolder?: string;
  encap?: number;
  secrets: Secrets[];
  discardsSecrets: boolean;
  extractsSecrets: boolean;
  comments: string[];
  discardsComments: boolean;
  verbose: boolean;
}
