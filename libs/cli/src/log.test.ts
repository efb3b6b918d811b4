import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@dorsal/testing';
import { expect, test } from 'vitest';
import { Log, logOptions } from './log.ts';
import { parseOptions } from './options.ts';

function logAll(...args) {
  const lines = [];
  const log = new Log('tool', (line) => lines.push(line.slice('tool: '.length)));
  parseOptions(logOptions.options, args, { log });
  for (const level of ['noisy', 'debug', 'message', 'warning', 'critical']) log.write(level, level);
  return lines.join(' ');
}

test.each([
  [[], 'message warning critical'],
  [['--log-level=WARNING'], 'warning critical'],
  [['--log-domains=!Main'], 'critical'],
  [['--log-domains=Other,main'], 'message warning critical'],
  [['--log-debug=Main'], 'debug message warning critical'],
  [['--log-noisy=Other'], 'message warning critical'],
])('%j shows %s', (args, shown) => {
  expect(logAll(...args)).toBe(shown);
});

test('the fatal message is the last in the log file', () => {
  const path = join(scratchFolder(), 'log');
  expect(() => logAll('--log-fatal=warning', '--log-file', path)).toThrow('"warning"');
  expect(readFileSync(path, 'utf8')).toBe('tool: message\ntool: warning\n');
});
