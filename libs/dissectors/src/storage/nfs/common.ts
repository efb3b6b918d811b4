/** What the versions of NFS share. */
import {
  absoluteTime,
  bytes,
  type Field,
  type FieldTable,
  fields,
  none,
  type Reader,
  string,
  Time,
  u32,
} from '@dorsal/epan';
import { type Exchange, type Part, readString, showParts } from '../rpc/xdr.ts';
import { readHandle } from './handle.ts';
import { statusNames, VERSION_4_ERRORS } from './statuses.ts';

export type Step = Part<Exchange>;

export const FILE_TYPES = [
  'Non-File',
  'Regular File',
  'Directory',
  'Block Special Device',
  'Character Special Device',
  'Symbolic Link',
  'Socket',
  'Named Pipe',
];

export const f = fields('nfs', {
  status: u32('Status', { hidden: true, labels: statusNames('OK', 'ERR_', VERSION_4_ERRORS) }),
  name: string('Name'),
  data: bytes('Data'),
  'readlink.data': string('Data'),
  'symlink.to': string('To'),
  'readdir.entry': none('Entry'),
  'readdir.eof': u32('EOF'),
});

type TimeFields = Readonly<Record<'whole' | 'sec' | 'nsec' | 'usec', Field>>;

function timeFields(name: string, title: string = name): TimeFields {
  return fields(`nfs.${name}`, {
    whole: absoluteTime(title, { name: `nfs.${name}` }),
    sec: u32('seconds'),
    nsec: u32('nano seconds'),
    usec: u32('micro seconds'),
  });
}

export const times = { atime: timeFields('atime'), mtime: timeFields('mtime'), ctime: timeFields('ctime') };
export const commonFields: readonly FieldTable[] = [f, ...Object.values(times)];

export function time(parts: TimeFields, fraction: 'nsec' | 'usec'): Step {
  return (r) => {
    r.enter(r.add(parts.whole, new Time(r.u32At(), r.u32At(r.pos + 4) * (fraction === 'usec' ? 1000 : 1)), r.pos, 8));
    r.showAll(parts.sec, parts[fraction]);
    r.close();
  };
}

/** Adds to the Info column and to the protocol's line. */
export function tell({ p }: Exchange, text: string, separator: string = ''): void {
  p.info?.append(`${separator} ${text}`);
  p.root?.append(` ${text}`);
}

/** Reads a number and tells it after a title. */
export function told(title: string, field: Field<number> | Field<bigint>, labels?: readonly string[]): Step {
  return (r, exchange) => {
    const value = r.read<unknown>(field);
    tell(exchange, `${title}${labels?.[Number(value)] ?? value}`);
  };
}

/** The parts that differ between versions only by the size of a handle. */
export function naming(
  size?: number,
): Record<'handle' | 'entry', (title: string, role?: string, separator?: string) => Step> {
  return {
    handle:
      (title, role = 'FH') =>
      (r, exchange) =>
        tell(exchange, `${role}: ${readHandle(r, exchange, title, size)}`, ','),
    entry:
      (title, role = 'DH', separator = ',') =>
      (r, exchange) => {
        r.group(title);
        const directory = readHandle(r, exchange, 'dir', size);
        exchange.memo.name = readString(r, f.name);
        tell(exchange, `${role}: ${directory}/${exchange.memo.name}`, separator);
        r.close();
      },
  };
}

export const linkTarget: Step = (r, exchange) => tell(exchange, `To ${readString(r, f['symlink.to'])}`);
export const linkContents: Step = (r, exchange) => tell(exchange, `Path: ${readString(r, f['readlink.data'])}`);

/** Makes replies that begin with a status: what follows on success, and what follows otherwise. */
export function replies(
  field: Field<number>,
  gap: string,
): (success: readonly Step[], failure?: readonly Step[]) => Step[] {
  return (success, failure = []) => [
    (r: Reader, exchange: Exchange) => {
      const status = r.peek(field);
      r.show(f.status);
      showParts(r, exchange, status === 0 ? success : failure);
      if (status === 0) return;
      const error = `Error: ${(field.options.labels as Record<number, string>)[status] ?? `Unknown error: ${status}`}`;
      exchange.p.info?.append(` ${error}`);
      exchange.p.root?.append(gap + error);
    },
  ];
}
