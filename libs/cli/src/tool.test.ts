import { ClosedPipe, Output, UsageError, UserError, versionLine } from '@dorsal/system';
import { expect, test } from 'vitest';
import { helpText } from './help.ts';
import { enable } from './options.ts';
import { executeTool, shownGroups } from './run.ts';

const tool = {
  name: 'demo',
  title: 'Demo',
  summary: 'Show how it goes.',
  usage: '[options] FILE',
  examples: [{ command: `demo ${'long '.repeat(12)}file`, purpose: 'Go on and on' }],
  groups: [
    {
      title: 'Main',
      options: [
        {
          short: '4',
          long: 'four-ways',
          value: 'A.B',
          help: 'Say so much that it does not fit on one line',
          apply() {},
        },
        { short: 'q', help: 'Hush', apply: enable('quiet') },
      ],
    },
    { title: 'Old', options: [{ short: 'n', hidden: true, help: 'Gone', apply() {} }] },
  ],
  defaults: () => ({ quiet: false }),
  run(settings, operands, out) {
    out.line(JSON.stringify([settings, operands]));
    return 3;
  },
};

async function execute(args, run = tool.run) {
  const result = { stdout: '', stderr: '' };
  const out = new Output((bytes) => (result.stdout += Buffer.from(bytes)));
  const code = await executeTool({ ...tool, run }, args, out, (line) => (result.stderr += line));
  return { ...result, code };
}

test('a tool runs with its settings and operands', async () => {
  expect(await execute(['a', '-q'])).toEqual({ stdout: '[{"quiet":true},["a"]]\n', stderr: '', code: 3 });
});

test.each(['-h', '--version'])('%s answers without running the tool', async (flag) => {
  const { stdout, code } = await execute([flag, '--never-read']);
  expect([stdout.split('\n')[0], code]).toEqual([versionLine('Demo'), 0]);
});

test.each([
  [new UsageError('Wrong.'), 1, 'demo: Wrong.'],
  [new UserError('Broken.', 14), 14, 'demo: Broken.'],
  [new ClosedPipe(), 0, ''],
  [Object.assign(new Error('EIO: i/o error, read'), { code: 'EIO' }), 2, 'demo: i/o error'],
  [new TypeError('oops'), 2, 'demo: internal error: oops'],
])('%s gets one line and an exit code, and earlier output is kept', async (error, code, stderr) => {
  const fail = (_settings, _operands, out) => {
    out.line('so far');
    throw error;
  };
  expect(await execute([], fail)).toEqual({ stdout: 'so far\n', stderr, code });
});

test('help is grouped and wrapped, but for its examples', async () => {
  expect(await helpText(tool, shownGroups(tool), 60)).toBe(`${versionLine('Demo')}
Show how it goes.

Usage: demo [options] FILE

Main:
  -4, --four-ways A.B  Say so much that it does not fit on
                       one line
  -q                   Hush

About:
  -h, --help     Show this help
  -v, --version  Show the version

Examples:
  # Go on and on
  ${tool.examples[0].command}`);
});
