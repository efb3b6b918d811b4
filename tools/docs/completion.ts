/** What the completions of all shells know of a tool. */
import { type Option, shownGroups, type Tool } from '@dorsal/cli';

/** What to offer as an option's value: these words, or paths. */
export type Offer = readonly string[] | 'files' | 'folders';

export function shownOptions<S>(tool: Tool<S>): Option<S>[] {
  return shownGroups(tool).flatMap(({ options }) => options);
}

/** Without a list of choices, the value's name tells: `FILE`, `DIR`, `on|off`. */
export function offerOf<S>({ choices, value = '' }: Option<S>): Offer {
  if (choices) return choices();
  if (/^[a-z\d]+(\|[a-z\d]+)+$/.test(value)) return value.split('|');
  if (/^(\w*FILE|PATH|KEYTAB|SCRIPT)$/.test(value)) return 'files';
  return /^(DIR|FOLDER)$/.test(value) ? 'folders' : [];
}

/** One word for bash or zsh. */
export function shellQuote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
