import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { bashCompletion, fishCompletion, manPage, zshCompletion } from './index.ts';
import { sampleTool } from './testing/sample-tool.ts';

test.each([manPage, bashCompletion, zshCompletion, fishCompletion])('%o has -h and no hidden option', (generate) => {
  expect(generate(sampleTool)).toContain('help');
  expect(generate(sampleTool)).not.toMatch(/secret|Old/);
});

describe('the man page', () => {
  const page = manPage(sampleTool, ['other', 'sample']);

  test('has the usual sections', () => {
    const titles = [...page.matchAll(/^\.SH "(.*)"/gm)].map(([, title]) => title);
    expect(titles).toEqual(['NAME', 'SYNOPSIS', 'OPTIONS', 'EXAMPLES', 'EXIT STATUS', 'SEE ALSO']);
    expect(page).toContain('\nsample \\- Try things\n');
    expect(page).toContain('.TP\n\\fB\\-F\\fR, \\fB\\-\\-format\\fR [\\fIFORMAT\\fR]\nChoose.\n');
    expect(page).toMatch(/\n\\fBother\\fR\(1\)\n$/);
  });

  test('keeps text from being read as roff', () => {
    expect(page).toContain('sample \\-f \\(aq\\(haa\\ed\\(aq in');
    expect(page).toContain('\n\\&.Start with a dot:');
    expect(page).toContain('.SS "The \\(dqmain\\(dq ones"');
    expect(page).toContain('\\[u00B5]');
  });
});

test.each([
  [['--f'], '--format'],
  [['-F', 'pc'], 'pcap pcapng'],
  [['--format', '=', 's'], 'snoop'],
  [['--format', '='], 'pcap pcapng snoop'],
  [['-u', ''], 's hms'],
  [['-c', ''], ''],
  [['-r', ''], '-o default'],
  [['--into', ''], '-o dirnames'],
  [['-q', ''], '-o default'],
])('bash completes %j with %j', (words, offered) => {
  const script = `${bashCompletion(sampleTool)}
    compopt() { echo -n "$@"; }
    COMP_WORDS=(sample "$@") COMP_CWORD=$#; _sample; echo -n "\${COMPREPLY[@]}"`;
  expect(execFileSync('bash', ['-c', script, 'bash', ...words]).toString()).toBe(offered);
});

test('zsh is given one specification a flag', () => {
  const script = `_arguments() { printf '%s\\n' "$@"; }\n${zshCompletion(sampleTool)}`;
  expect(execFileSync('bash', ['-c', script]).toString().split('\n')).toEqual(
    expect.arrayContaining([
      "*--quiet[Don't \\[ever\\] say\\: $(much) µ]",
      '*-r+[Read]:FILE:_files',
      '*--into=[Write]:DIR:_files -/',
      '*-F+[Choose]:FORMAT:(pcap pcapng snoop)',
      '*-c+[Count]:NUMBER\\:TEXT: ',
    ]),
  );
});

test('fish is given one rule an option', () => {
  expect(fishCompletion(sampleTool).split('\n')).toEqual(
    expect.arrayContaining([
      "complete -c sample -s 'q' -l quiet -d 'Don\\'t [ever] say: $(much) µ'",
      "complete -c sample -s 'r' -r -F -d 'Read'",
      "complete -c sample -s 'u' -x -a 's hms' -d 'Units'",
      "complete -c sample -s 'c' -x -d 'Count'",
    ]),
  );
});
