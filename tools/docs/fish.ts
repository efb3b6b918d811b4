import type { Option, Tool } from '@dorsal/cli';
import { type Offer, offerOf, shownOptions } from './completion.ts';

const quote = (text: string): string => `'${text.replace(/[\\']/g, '\\$&')}'`;

function offering(offer: Offer): string {
  if (offer === 'files') return '-r -F';
  if (offer === 'folders') return "-x -a '(__fish_complete_directories)'";
  return offer.length === 0 ? '-x' : `-x -a ${quote(offer.join(' '))}`;
}

function rule<S>(name: string, option: Option<S>): string {
  const { short, long, value, help } = option;
  const parts = [short && `-s ${quote(short)}`, long && `-l ${long}`, value && offering(offerOf(option))];
  return `complete -c ${name} ${parts.filter(Boolean).join(' ')} -d ${quote(help)}\n`;
}

/** For `share/fish/vendor_completions.d/NAME.fish`. */
export function fishCompletion<S>(tool: Tool<S>): string {
  const rules = shownOptions(tool).map((option) => rule(tool.name, option));
  return `# fish completion for ${tool.name}\n${rules.join('')}`;
}
