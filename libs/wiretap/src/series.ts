import { basename } from 'node:path';
import { compressionOfPath } from './io/compression.ts';

const two = (value: number): string => `${value}`.padStart(2, '0');

/** The name of one file of a series: `out_00001_20240301100000.pcap`, in local time. */
export function seriesName(
  path: string,
  index: number,
  seconds: number | undefined,
  isTimeFirst: boolean = false,
): string {
  const pattern = compressionOfPath(path) === 'none' ? /\.[^.]*$/ : /(\.[^.]*)?\.[^.]*$/;
  const suffix = pattern.exec(basename(path))?.[0] ?? '';
  const parts = [`${index % 100_000}`.padStart(5, '0')];
  if (seconds !== undefined) {
    const date = new Date(seconds * 1000);
    const rest = [date.getMonth() + 1, date.getDate(), date.getHours(), date.getMinutes(), date.getSeconds()];
    parts.splice(isTimeFirst ? 0 : 1, 0, date.getFullYear() + rest.map(two).join(''));
  }
  return `${path.slice(0, path.length - suffix.length)}_${parts.join('_')}${suffix}`;
}
