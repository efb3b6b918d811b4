/** Takes a tool from its arguments to its exit code. */
import {
  ClosedPipe,
  describeError,
  ExitCode,
  errorCode,
  Output,
  printError,
  UserError,
  versionText,
} from '@dorsal/system';
import { type OptionGroup, parseOptions } from './options.ts';
import { Answer, type Tool } from './tool.ts';

/** The tool's own groups, and the options that every tool has. */
export function optionGroups<S>(tool: Tool<S>): OptionGroup<S>[] {
  const answer = (text: () => string | Promise<string>) => (): never => {
    throw new Answer(text());
  };
  const help = async (): Promise<string> => (await import('./help.ts')).helpText(tool, shownGroups(tool));
  const options = [
    { short: 'h', long: 'help', help: 'Show this help', apply: answer(help) },
    { short: 'v', long: 'version', help: 'Show the version', apply: answer(() => versionText(tool.title)) },
  ];
  return [...tool.groups, { title: 'About', options }];
}

/** The groups as help, man pages and completion show them. */
export function shownGroups<S>(tool: Tool<S>): OptionGroup<S>[] {
  return optionGroups(tool)
    .map(({ title, options }) => ({ title, options: options.filter(({ hidden }) => !hidden) }))
    .filter(({ options }) => options.length > 0);
}

async function parseAndRun<S>(tool: Tool<S>, args: readonly string[], out: Output): Promise<number> {
  try {
    const settings = tool.defaults();
    const options = optionGroups(tool).flatMap((group) => group.options);
    return await tool.run(settings, parseOptions(options, args, settings), out);
  } catch (thrown) {
    if (!(thrown instanceof Answer)) throw thrown;
    out.line(await thrown.text);
    return ExitCode.ok;
  } finally {
    out.flush();
  }
}

function report(name: string, error: unknown, print: (line: string) => void): number {
  if (error instanceof ClosedPipe) return ExitCode.ok;
  if (error instanceof UserError) {
    print(`${name}: ${error.message}`);
    return error.exitCode;
  }
  print(`${name}: ${errorCode(error) ? '' : 'internal error: '}${describeError(error)}`);
  if (process.env.DORSAL_DEBUG && error instanceof Error) print(error.stack ?? '');
  return ExitCode.failure;
}

/** Returns the exit code; a failure has been reported through `print`. */
export function executeTool<S>(
  tool: Tool<S>,
  args: readonly string[],
  out: Output,
  print: (line: string) => void,
): Promise<number> {
  return parseAndRun(tool, args, out).catch((error: unknown) => report(tool.name, error, print));
}

export function runTool<S>(tool: Tool<S>): void {
  executeTool(tool, process.argv.slice(2), new Output(), printError).then((code) => process.exit(code));
}
