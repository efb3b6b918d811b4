import { flagsOf, type Tool } from '@dorsal/cli';
import { type Offer, offerOf, shellQuote, shownOptions } from './completion.ts';

function offering(offer: Offer): string {
  if (offer === 'files') return 'compopt -o default 2>/dev/null';
  if (offer === 'folders') return 'compopt -o dirnames 2>/dev/null';
  return offer.length === 0 ? ':' : `COMPREPLY=($(compgen -W ${shellQuote(offer.join(' '))} -- "$word"))`;
}

/** For `share/bash-completion/completions/NAME`. It needs nothing from the bash-completion package. */
export function bashCompletion<S>(tool: Tool<S>): string {
  const options = shownOptions(tool);
  const cases = options
    .filter(({ value }) => value)
    .map((option) => `    ${flagsOf(option).map(shellQuote).join('|')}) ${offering(offerOf(option))}; return ;;`);
  return `# bash completion for ${tool.name}
_${tool.name}() {
  local word=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]}
  COMPREPLY=()
  # bash splits --name=value into three words.
  if [[ $word == = ]]; then word=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]}; fi
  case $previous in
${cases.join('\n')}
  esac
  case $word in
    -*) ${offering(options.flatMap(flagsOf))} ;;
    *) ${offering('files')} ;;
  esac
}
complete -F _${tool.name} ${tool.name}
`;
}
