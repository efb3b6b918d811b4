import { type CaptureSummary, summarize } from '@dorsal/filetools';
import { ExitCode, type Output, printError, UserError } from '@dorsal/system';
import { jsonLayout } from './json.ts';
import { longLayout } from './long.ts';
import type { Settings } from './settings.ts';
import { tableLayout } from './table.ts';

const LAYOUTS = { long: longLayout, table: tableLayout, json: jsonLayout };
/** The exit code for a file that ends inside a record, which is still reported. */
const CUT_SHORT = 1;

interface Outcome {
  summary?: CaptureSummary;
  code: number;
}

function complain(message: string): void {
  printError(`capinfos: ${message}`);
}

async function examine(path: string, { infos }: Settings): Promise<Outcome> {
  try {
    const options = { hashes: infos.has('hashes'), packetComments: infos.has('packetComments') };
    const summary = await summarize(path, options);
    const { fault } = summary;
    if (!fault) return { summary, code: ExitCode.ok };
    complain(`An error occurred after reading ${summary.packets} packets from "${path}".`);
    complain(fault.message);
    return fault.cutShort ? { summary, code: CUT_SHORT } : { code: ExitCode.failure };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    complain(error.message);
    return { code: ExitCode.failure };
  }
}

/** Returns the exit code of the last file that had a fault. */
export async function reportFiles(paths: readonly string[], settings: Settings, out: Output): Promise<number> {
  const layout = LAYOUTS[settings.layout](settings);
  let exitCode: number = ExitCode.ok;
  let separator = '';
  out.text(layout.opening);
  for (const path of paths) {
    out.flush();
    const { summary, code } = await examine(path, settings);
    if (summary) {
      out.text(separator + layout.file(summary));
      separator = layout.between;
    }
    if (code === ExitCode.ok) continue;
    exitCode = code;
    if (settings.stopOnError) break;
  }
  out.text(layout.closing);
  return exitCode;
}
