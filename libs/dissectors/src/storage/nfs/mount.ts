import { fields, none, type Reader, string, u32 } from '@dorsal/epan';
import { FLAVORS } from '../rpc/authentication.ts';
import { type Procedures, rpcProgram } from '../rpc/program.ts';
import { ProgramNumber } from '../rpc/programs.ts';
import { type Exchange, list, readString, xdrFields } from '../rpc/xdr.ts';
import { FIXED_HANDLE_SIZE, handleFields, readHandle } from './handle.ts';

const STATUSES: Readonly<Record<number, string>> = {
  0: 'OK',
  1: 'ERR_PERM',
  2: 'ERR_NOENT',
  5: 'ERR_IO',
  13: 'ERR_ACCESS',
  20: 'ERR_NOTDIR',
  22: 'ERR_INVAL',
  63: 'ERR_NAMETOOLONG',
  10004: 'ERR_NOTSUPP',
  10006: 'ERR_SERVERFAULT',
};

const f = fields('mount', {
  path: string('Path'),
  status: u32('Status', { labels: STATUSES }),
  flavors: u32('Flavors'),
  flavor: u32('Flavor', { labels: FLAVORS }),
  'dump.entry': none('Mount List Entry'),
  'dump.hostname': string('Hostname'),
  'dump.directory': string('Directory'),
  'export.entry': none('Export List Entry'),
  'export.directory': string('Directory'),
  'export.groups': none('Groups'),
  'export.group': string('Group'),
});

function path(r: Reader, { p, memo }: Exchange): void {
  const text = readString(r, f.path);
  memo.name = `${p.dst}:${text}`;
  p.info?.append(` ${text}`);
}

function succeeded(r: Reader, { p }: Exchange): boolean {
  const status = r.read(f.status);
  if (status !== 0) p.info?.append(` Error:${STATUSES[status] ?? `Unknown (${status})`}`);
  return status === 0;
}

function mounted(r: Reader, exchange: Exchange): void {
  if (!succeeded(r, exchange)) return;
  readHandle(r, exchange, 'fhandle');
  for (let left = r.read(f.flavors); left > 0; left--) r.show(f.flavor);
}

function mountEntry(r: Reader): void {
  const item = r.open(f['dump.entry']);
  const text = `${readString(r, f['dump.hostname'])}:${readString(r, f['dump.directory'])}`;
  item?.append(`: ${text}`);
  r.close();
}

function exportEntry(r: Reader): void {
  const item = r.open(f['export.entry']);
  const directory = readString(r, f['export.directory']);
  let groups = '';
  r.open(f['export.groups']);
  while (r.read(xdrFields.value_follows)) groups += ` ${readString(r, f['export.group'])}`;
  r.close()?.append(groups === '' ? ': empty' : '');
  item?.append(`: ${directory} ->${groups || ' '}`);
  r.close();
}

const V1: Procedures = {
  MNT: [[path], [(r, exchange) => succeeded(r, exchange) && readHandle(r, exchange, 'fhandle', FIXED_HANDLE_SIZE)]],
  DUMP: [[], [list(mountEntry)]],
  UMNT: [[path]],
  EXPORT: [[], [list(exportEntry)]],
  EXPORTALL: [[], [list(exportEntry)]],
};

/** The mount protocol of NFS: RFC 1094 appendix A, and RFC 1813 appendix I. */
export const mount = rpcProgram({
  name: 'mount',
  title: 'Mount Service',
  number: ProgramNumber.mount,
  fields: [f, handleFields],
  versions: { 1: V1, 2: V1, 3: { ...V1, MNT: [[path], [mounted]] } },
});
