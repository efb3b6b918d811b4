import type { Log } from '@dorsal/cli';
import type { OutputSettings } from '@dorsal/filetools';
import type { ImportOptions, Pair, Transport } from '@dorsal/textimport';

/** The dummy headers as the options ask for them, before those that they imply are added. */
export interface HeaderSettings {
  dissector?: string;
  etherType?: number;
  ipVersion?: 4 | 6;
  addresses?: Pair<Uint8Array>;
  ipProtocol?: number;
  transport?: Transport;
}

export interface Settings extends OutputSettings, HeaderSettings, Omit<ImportOptions, 'headers' | 'now'> {
  encap: number;
  maxLength: number;
  interfaceName: string;
  quiet: boolean;
  log: Log;
}
