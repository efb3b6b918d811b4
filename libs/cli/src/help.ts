/** The text of `-h`. yargs is slow to load, so this module is imported only when help is asked for. */

import { versionLine } from '@dorsal/system';
import yargs, { type Argv } from 'yargs';
import { flagsOf, type Option, type OptionGroup } from './options.ts';
import type { Tool } from './tool.ts';

const USUAL_WIDTH = 100;
const LEAST_WIDTH = 60;
/** The one group whose names yargs prints as they are given, which lets ours name their values. */
const VERBATIM_GROUP = 'Positionals:';

function layout(width: number): Argv {
  return yargs([]).help(false).version(false).locale('en').wrap(width).parserConfiguration({
    'camel-case-expansion': false,
    'dot-notation': false,
  });
}

function spelling<S>(option: Option<S>): string {
  const value = option.withoutValue ? `[${option.value}]` : option.value;
  return [flagsOf(option).join(', '), ...(option.value ? [value] : [])].join(' ');
}

async function groupText<S>({ title, options }: OptionGroup<S>, width: number): Promise<string> {
  const table = layout(width);
  for (const option of options) table.option(spelling(option), { describe: option.help, group: VERBATIM_GROUP });
  return `${title}:${(await table.getHelp()).slice(VERBATIM_GROUP.length)}`;
}

function terminalWidth(): number {
  return Math.max(LEAST_WIDTH, Math.min(USUAL_WIDTH, process.stdout.columns || USUAL_WIDTH));
}

/** Clients parse the first line and people copy the examples, so neither is wrapped. */
export async function helpText<S>(
  tool: Tool<S>,
  groups: readonly OptionGroup<S>[],
  width: number = terminalWidth(),
): Promise<string> {
  const intro = await layout(width).usage(`${tool.summary}\n\nUsage: ${tool.name} ${tool.usage}`).getHelp();
  const tables = await Promise.all(groups.map((group) => groupText(group, width)));
  const examples = tool.examples.map(({ command, purpose }) => `\n  # ${purpose}\n  ${command}`).join('');
  return [`${versionLine(tool.title)}\n${intro}`, ...tables, ...(examples ? [`Examples:${examples}`] : [])].join(
    '\n\n',
  );
}
