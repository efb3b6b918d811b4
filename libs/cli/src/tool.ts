import type { Output } from '@dorsal/system';
import type { OptionGroup } from './options.ts';

/** All that is known of a tool before it runs. An app exports one from `tool.ts` and starts it in `main.ts`. */
export interface Tool<Settings> {
  name: string;
  /** As `-v` spells it: `TShark`. */
  title: string;
  summary: string;
  /** What follows the name: `[options] INFILE OUTFILE`. */
  usage: string;
  examples: readonly { command: string; purpose: string }[];
  groups: readonly OptionGroup<Settings>[];
  defaults(): Settings;
  /** Returns the exit code. `out` is flushed afterwards, also on failure. */
  run(settings: Settings, operands: string[], out: Output): number | Promise<number>;
}

/** Thrown by an option that answers by itself, as `-h` does: its text is printed and the tool succeeds. */
export class Answer {
  readonly text: string | Promise<string>;

  constructor(text: string | Promise<string>) {
    this.text = text;
  }
}
