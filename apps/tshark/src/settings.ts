import { defaultCaptureSettings, type WithCapture } from '@dorsal/capture';
import { Log } from '@dorsal/cli';
import type { DissectionSettings } from '@dorsal/config';
import type { OutputSettings } from '@dorsal/filetools';
import type { FieldsStyle, HexdumpStyle, LayerFilter, TimeStyle } from '@dorsal/output';
import { type PluginSettings, pluginDefaults } from './plugins.ts';
import { type StatisticsSettings, statisticsDefaults } from './statistics.ts';

export const OUTPUT_FORMATS = [
  'text',
  'tabs',
  'ps',
  'fields',
  'pdml',
  'psml',
  'json',
  'jsonraw',
  'ek',
  'parquet',
] as const;

export interface Settings extends DissectionSettings, OutputSettings, StatisticsSettings, WithCapture, PluginSettings {
  input?: string;
  packetLimit?: number;
  twoPass: boolean;
  usesIndex: boolean;
  resetAfter?: number;
  readFilter?: string;
  displayFilter?: string;
  memoryBudget?: number;
  diskBudget?: number;

  outputFormat?: (typeof OUTPUT_FORMATS)[number];
  printsSummary: boolean;
  printsDetails: boolean;
  expanded?: ReadonlySet<string>;
  hexdump?: HexdumpStyle;
  separator: string;
  layers?: LayerFilter;
  mergesKeys: boolean;
  readonly fields: string[];
  /** What `-E` has set. */
  readonly fieldsStyle: Partial<FieldsStyle>;
  time: TimeStyle;
  usesColor: boolean;
  flushesEachPacket: boolean;
  isQuiet: boolean;

  output?: string;
  readonly comments: string[];
  writesNames: boolean;
  isGroupReadable: boolean;
  exportedLayer?: string;

  report?: string;
  mappedProtocols?: string[];
  readonly log: Log;
}

export function defaultSettings(): Settings {
  return {
    adjustments: [],
    capture: defaultCaptureSettings(),
    twoPass: false,
    usesIndex: false,
    printsSummary: false,
    printsDetails: false,
    separator: '',
    mergesKeys: false,
    fields: [],
    fieldsStyle: {},
    time: { format: 'r' },
    usesColor: false,
    flushesEachPacket: false,
    isQuiet: false,
    comments: [],
    writesNames: false,
    isGroupReadable: false,
    log: new Log('tshark'),
    ...statisticsDefaults(),
    ...pluginDefaults(),
  };
}
