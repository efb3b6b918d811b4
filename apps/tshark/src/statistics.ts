/** The options for statistics, exports and the report. Their library is loaded only when one is used. */
import { Answer, type OptionGroup } from '@dorsal/cli';
import type { Host, StatisticsFormat, StatisticsRun } from '@dorsal/stats';
import { UsageError } from '@dorsal/system';

const FORMATS: readonly StatisticsFormat[] = ['text', 'json', 'csv'];

export interface StatisticsSettings {
  statistics: string[];
  statisticsFormat: StatisticsFormat | undefined;
  exports: string[];
  sessionKeysFile: string | undefined;
  reportFile: string | undefined;
}

export function statisticsDefaults(): StatisticsSettings {
  return {
    statistics: [],
    statisticsFormat: undefined,
    exports: [],
    sessionKeysFile: undefined,
    reportFile: undefined,
  };
}

async function listing(heading: string, list: 'statisticNames' | 'exportTypes'): Promise<string> {
  const names = (await import('@dorsal/stats'))[list]();
  return [heading, ...names.map((name) => `     ${name}`)].join('\n');
}

export const statisticsOptions: OptionGroup<StatisticsSettings> = {
  title: 'Statistics and exports',
  options: [
    {
      short: 'z',
      value: 'STATISTIC',
      help: 'Print a statistic at the end; "-z help" lists them',
      apply(settings, value) {
        if (value === 'help') throw new Answer(listing('The statistics that -z takes:', 'statisticNames'));
        settings.statistics.push(value);
      },
    },
    {
      long: 'stats-format',
      value: FORMATS.join('|'),
      help: 'Print the statistics as text tables (the default) or as data',
      apply(settings, value) {
        settings.statisticsFormat = FORMATS.find((format) => format === value);
        if (!settings.statisticsFormat) throw new UsageError(`--stats-format is one of ${FORMATS.join(', ')}.`);
      },
    },
    {
      long: 'export-objects',
      value: 'PROTOCOL,FOLDER',
      help: 'Save the files that a protocol carried; "help" lists the protocols',
      apply(settings, value) {
        if (value === 'help') throw new Answer(listing('The protocols that --export-objects takes:', 'exportTypes'));
        settings.exports.push(value);
      },
    },
    {
      long: 'export-tls-session-keys',
      value: 'FILE',
      help: "Save the keys of the capture's own TLS sessions as a key log",
      apply(settings, value) {
        settings.sessionKeysFile = value;
      },
    },
    {
      long: 'report',
      value: 'FILE',
      help: 'Write an overview of the capture as one HTML page',
      apply(settings, value) {
        settings.reportFile = value;
      },
    },
  ],
};

export function wantsStatistics({ statistics, exports, sessionKeysFile, reportFile }: StatisticsSettings): boolean {
  return statistics.length + exports.length > 0 || sessionKeysFile !== undefined || reportFile !== undefined;
}

/** Call it after the run's other demands. The result takes each packet before the display filter does. */
export async function startStatistics(settings: StatisticsSettings, host: Host): Promise<StatisticsRun | undefined> {
  if (settings.statisticsFormat && settings.statistics.length === 0) {
    throw new UsageError('--stats-format needs a statistic: add -z.');
  }
  if (!wantsStatistics(settings)) return undefined;
  const { StatisticsRun } = await import('@dorsal/stats');
  return new StatisticsRun(host, { ...settings, format: settings.statisticsFormat });
}
