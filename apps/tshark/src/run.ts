import { askDumpcap } from '@dorsal/capture';
import type { Log } from '@dorsal/cli';
import { type Configuration, colorRules, type Extension, openConfiguration } from '@dorsal/config';
import { compileFilter, type Filter } from '@dorsal/dfilter';
import { catalog } from '@dorsal/dissectors';
import { timeColumn } from '@dorsal/output';
import { Driver } from '@dorsal/run';
import { ExitCode, type Output, UsageError } from '@dorsal/system';
import { ruleFields } from './coloring.ts';
import { Pipeline } from './pipeline.ts';
import { loadPlugins } from './plugins.ts';
import { makePrinter } from './printing.ts';
import { checkReading, readFile } from './reading.ts';
import type { Settings } from './settings.ts';
import { startStatistics } from './statistics.ts';
import { checkWriting } from './writing.ts';

function newConfiguration(settings: Settings, extensions: readonly Extension[]): Configuration {
  const configuration = openConfiguration(catalog, settings, extensions);
  const { session } = configuration;
  session.memoryBudget = settings.memoryBudget ?? session.memoryBudget;
  session.spill.diskBudget = settings.diskBudget ?? Infinity;
  return configuration;
}

export async function run(settings: Settings, operands: string[], out: Output): Promise<number> {
  const { input, report } = settings;
  if (settings.capture.queries.size > 0) return askDumpcap(settings.capture);
  const plugins = await loadPlugins(settings, out);
  const configure = (log: Log): Configuration => newConfiguration({ ...settings, log }, plugins.extensions);
  const index = settings.usesIndex ? new (await import('./indexed.ts')).IndexReading(settings, configure) : undefined;
  const configuration = index?.configuration ?? configure(settings.log);
  const { session, general } = configuration;
  if (report !== undefined) {
    (await import('./reports.ts')).printReport(report, configuration, settings, out);
    return ExitCode.ok;
  }
  checkReading(settings);
  checkWriting(settings);
  const filterWords = input === undefined ? [] : operands;
  if (filterWords.length > 0 && settings.displayFilter !== undefined) {
    throw new UsageError('Display filters were specified both with "-Y" and with additional command-line arguments.');
  }
  const compile = (text: string | undefined): Filter | undefined =>
    text ? compileFilter(text, session, general) : undefined;
  const findRule = settings.usesColor
    ? colorRules(configuration.folders.lines('colorfilters'), session, general)
    : undefined;
  const printer = await makePrinter(settings, configuration, out, findRule);
  const readFilter = compile(settings.readFilter);
  const filterText = settings.displayFilter ?? filterWords.join(' ');
  const filter = compile(filterText);
  // Which frames a message came from is known only if its protocol runs.
  if (settings.twoPass && filter && settings.output !== undefined) session.demand.allLayers();
  const listeners = [...(findRule ? [ruleFields(session, findRule)] : []), ...plugins.start()];
  const statistics = await startStatistics(settings, {
    session,
    source: input ?? settings.capture.interfaces.map(({ name }) => name).join(', '),
    timeFormat: settings.time.format,
    timeText: timeColumn(settings.time),
    compileFilter: (text) => compileFilter(text, session, general),
  });
  if (statistics) listeners.push(statistics);
  const driver = new Driver(session, { resetAfter: settings.resetAfter, ownsProcess: true });
  const pipeline = new Pipeline(driver, { filter, printer, listeners }, settings, out);
  if (input === undefined) return (await import('./live.ts')).readLive(operands, pipeline, settings, configuration);
  const fromIndex = index?.passOf(filterText, printer !== undefined);
  readFile(input, pipeline, settings, configuration, { readFilter, fromIndex });
  return ExitCode.ok;
}
