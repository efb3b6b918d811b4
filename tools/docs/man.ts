import { flagsOf, type Option, shownGroups, type Tool } from '@dorsal/cli';
import { DORSAL_VERSION } from '@dorsal/system';

/** roff would turn these into typographic characters, which a shell does not take. */
const GLYPHS: Readonly<Record<string, string>> = {
  '\\': '\\e',
  '-': '\\-',
  "'": '\\(aq',
  '"': '\\(dq',
  '`': '\\(ga',
  '^': '\\(ha',
  '~': '\\(ti',
};

function roff(text: string): string {
  return text
    .replace(/[-\\'"`^~]/g, (character) => GLYPHS[character])
    .replace(
      /\P{ASCII}/gu,
      (character) => `\\[u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]`,
    )
    .replace(/^\./gm, '\\&.');
}

const bold = (text: string): string => `\\fB${roff(text)}\\fR`;
const italic = (text: string): string => `\\fI${roff(text)}\\fR`;
const sentence = (text: string): string => roff(text.replace(/\.?$/, '.'));

function optionEntry<S>(option: Option<S>): string[] {
  const flags = flagsOf(option).map(bold).join(', ');
  const value = option.withoutValue ? `[${italic(option.value ?? '')}]` : italic(option.value ?? '');
  return ['.TP', option.value ? `${flags} ${value}` : flags, sentence(option.help)];
}

function exampleEntry({ command, purpose }: { command: string; purpose: string }): string[] {
  return ['.PP', `${roff(purpose)}:`, '.RS', '.nf', roff(command), '.fi', '.RE'];
}

/** For `share/man/man1/NAME.1`. It has no date, so that builds are reproducible. `suite` names the related tools. */
export function manPage<S>(tool: Tool<S>, suite: readonly string[] = []): string {
  const { name, summary, usage, examples } = tool;
  const others = suite.filter((other) => other !== name).map((other) => `${bold(other)}(1)`);
  const sections: Record<string, string[]> = {
    NAME: [`${name} \\- ${roff(summary.replace(/\.$/, ''))}`],
    SYNOPSIS: [`${bold(name)} ${roff(usage)}`],
    OPTIONS: shownGroups(tool).flatMap(({ title, options }) => [
      `.SS "${roff(title)}"`,
      ...options.flatMap(optionEntry),
    ]),
    EXAMPLES: examples.flatMap(exampleEntry),
    'EXIT STATUS': ['0 on success. Otherwise it is not 0, and standard error gives the cause.'],
    'SEE ALSO': others.length > 0 ? [others.join(', ')] : [],
  };
  const body = Object.entries(sections).flatMap(([title, lines]) =>
    lines.length > 0 ? [`.SH "${title}"`, ...lines] : [],
  );
  const heading = `.TH ${name.toUpperCase()} 1 "" "Dorsal ${DORSAL_VERSION}" "Dorsal Manual"`;
  return `${[heading, '.nh', '.ad l', ...body].join('\n')}\n`;
}
