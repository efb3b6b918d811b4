import { expect, onTestFinished, test, vi } from 'vitest';
import { Progress } from './progress.ts';

test.each([
  [4e6, 'a.pcap: 75%'],
  [0, 'a.pcap: 3 MB'],
])('progress towards %d bytes shows after two seconds, and is wiped', (total, line) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const shown: string[] = [];
  const progress = new Progress('a.pcap', total, (text) => shown.push(text));
  progress.update(1e6);
  vi.advanceTimersByTime(2000);
  progress.update(3e6);
  progress.clear();
  expect(shown).toEqual([`\r\x1b[K${line}`, '\r\x1b[K']);
});
