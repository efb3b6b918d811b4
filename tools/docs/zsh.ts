import { flagsOf, type Option, type Tool } from '@dorsal/cli';
import { type Offer, offerOf, shellQuote, shownOptions } from './completion.ts';

const escaped = (text: string): string => text.replace(/[\\[\]:]/g, '\\$&');

function action(offer: Offer): string {
  if (offer === 'files') return '_files';
  if (offer === 'folders') return '_files -/';
  return offer.length === 0 ? ' ' : `(${offer.map(escaped).join(' ')})`;
}

/** Any option may be repeated, and a value may be attached to its flag. */
function specifications<S>(option: Option<S>): string[] {
  const { value, help } = option;
  return flagsOf(option).map((flag) => {
    if (!value) return `*${flag}[${escaped(help)}]`;
    return `*${flag}${flag.startsWith('--') ? '=' : '+'}[${escaped(help)}]:${escaped(value)}:${action(offerOf(option))}`;
  });
}

/** For `share/zsh/site-functions/_NAME`. */
export function zshCompletion<S>(tool: Tool<S>): string {
  const words = [...shownOptions(tool).flatMap(specifications), '*:file:_files'].map(shellQuote);
  return `#compdef ${tool.name}\n\n${['_arguments -s -S', ...words].join(' \\\n  ')}\n`;
}
