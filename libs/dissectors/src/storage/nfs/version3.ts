/** NFS version 3, RFC 1813. */
import type { Field, Reader } from '@dorsal/epan';
import type { Procedures } from '../rpc/program.ts';
import { type Exchange, group, list, opaque, readString, showParts } from '../rpc/xdr.ts';
import { askedRights, grantedRights } from './access.ts';
import {
  FILE_TYPES,
  f,
  linkContents,
  linkTarget,
  naming,
  replies,
  type Step,
  tell,
  time,
  times,
  told,
} from './common.ts';
import { readHandle } from './handle.ts';
import { CREATE_MODES, PRESENCE, pathLimits, STABILITIES, sizes, TIME_SETTINGS, usage, v3 } from './version3-fields.ts';

const CLIENT_TIME = 2;
const EXCLUSIVE = 2;
const DEVICE_TYPES = [3, 4];
const SPECIAL_TYPES = [6, 7];

const { handle, entry } = naming();
const reply = replies(v3.status3, '  ');
const [atime, mtime, ctime] = Object.values(times).map((each) => time(each, 'nsec'));

function device(title: string): Step {
  return (r) => {
    const item = r.group('', 8);
    const text = `${title}: ${r.read(v3.specdata1)},${r.read(v3.specdata2)}`;
    item?.setLabel(text);
    r.close();
  };
}

const REST_OF_ATTRIBUTES = [
  v3['fattr3.size'],
  v3['fattr3.used'],
  device('rdev'),
  v3['fattr3.fsid'],
  v3['fattr3.fileid'],
  atime,
  mtime,
  ctime,
];

/** Returns a summary, which the lines above repeat. */
function readAttributes(r: Reader, exchange: Exchange, title: string): string {
  const item = r.group(title);
  const type = r.read(v3['fattr3.type']);
  const mode = r.read(v3.mode3) & 0o7777;
  r.show(v3['fattr3.nlink']);
  const summary = ` ${FILE_TYPES[type] ?? `Unknown Type: 0x${type.toString(16)}`} mode: ${mode.toString(8).padStart(4, '0')} uid: ${r.read(v3['fattr3.uid'])} gid: ${r.read(v3['fattr3.gid'])}`;
  showParts(r, exchange, REST_OF_ATTRIBUTES);
  item?.append(` ${summary}`);
  r.close();
  return summary;
}

/** Parts that are there only if a word before them says so. */
function maybe(title: string, presence: Field<number>, ...parts: Step[]): Step {
  return group(title, (r, exchange) => r.read(presence) && showParts(r, exchange, parts));
}

function attributesAfter(title: string): Step {
  return maybe(title, v3.attributes_follow, (r, exchange) => {
    const summary = readAttributes(r, exchange, 'attributes');
    r.parent?.append(` ${summary}`);
  });
}

/** The attributes before and after a change, for a client's cache. */
function change(title: string): Step {
  return group(
    title,
    maybe('before', v3.attributes_follow, group('attributes', v3['wcc_attr.size'], mtime, ctime)),
    attributesAfter('after'),
  );
}

function setting(title: string, part: Step, choice: Field<number> = v3.set_it): Step {
  const isTime = choice === v3.set_time;
  return group(title, (r, exchange) => {
    const how = r.read(choice);
    r.parent?.append(`: ${(isTime ? TIME_SETTINGS : PRESENCE)[how] ?? 'Unknown'}`);
    if (isTime ? how === CLIENT_TIME : how !== 0) showParts(r, exchange, [part]);
  });
}

const SETTINGS = [
  setting('mode', v3.mode3),
  setting('uid', v3.uid3),
  setting('gid', v3.gid3),
  setting('size', v3.set_size),
  setting('atime', atime, v3.set_time),
  setting('mtime', mtime, v3.set_time),
];
const settings = (title: string): Step => group(title, ...SETTINGS);
const handleAfter = (title: string): Step =>
  maybe(title, v3.handle_follow, (r, exchange) => readHandle(r, exchange, 'handle'));

function creation(r: Reader, exchange: Exchange): void {
  const mode = r.read(v3.createmode);
  tell(exchange, `Mode: ${CREATE_MODES[mode] ?? `Unknown mode: ${mode}`}`);
  showParts(r, exchange, [mode === EXCLUSIVE ? v3.verifier : settings('obj_attributes')]);
}

function node(r: Reader, exchange: Exchange): void {
  const type = r.read(v3.type);
  tell(exchange, FILE_TYPES[type] ?? `Unknown type: ${type}`);
  if (DEVICE_TYPES.includes(type)) showParts(r, exchange, [settings('dev_attributes'), device('spec')]);
  else if (SPECIAL_TYPES.includes(type)) showParts(r, exchange, [settings('pipe_attributes')]);
}

function directoryEntries(prefix: 'readdir.entry3' | 'readdirplus.entry', ...more: Step[]): Step[] {
  const member: Step = (r, exchange) => {
    const item = r.open(f['readdir.entry']);
    r.show(v3[`${prefix}.fileid`]);
    const name = readString(r, v3[`${prefix}.name`]);
    exchange.memo.name = name;
    item?.append(`: name ${name}`);
    exchange.p.info?.append(` ${name}`);
    showParts(r, exchange, [v3[`${prefix}.cookie`], ...more]);
    r.close();
  };
  return reply([directory, v3.verifier, list(member), f['readdir.eof']], [directory]);
}

function timeDelta(r: Reader): void {
  r.open(v3.dtime);
  r.showAll(v3['dtime.sec'], v3['dtime.nsec']);
  r.close();
}

/** A handle that the protocol's line words differently from the Info column. */
function listedHandle(separator: string, role: string): Step {
  return (r, exchange) => {
    const { p } = exchange;
    const hash = readHandle(r, exchange, 'object');
    p.info?.append(`, FH: ${hash}`);
    p.root?.append(`${separator} ${role}: ${hash}`);
  };
}

/** A reply that has the first parts whether or not it succeeds. */
const always = (first: Step[], ...onSuccess: Step[]): Step[] => reply([...first, ...onSuccess], first);

const object = attributesAfter('obj_attributes');
const directory = attributesAfter('dir_attributes');
const file = attributesAfter('file_attributes');
const created = reply([handleAfter('obj'), object, change('dir_wcc')], [change('dir_wcc')]);
const offset = told('Offset: ', v3.offset3);
const length = told('Len: ', v3.count3);

export const VERSION_3: Procedures = {
  GETATTR: [
    [handle('object')],
    reply([(r, exchange) => tell(exchange, readAttributes(r, exchange, 'obj_attributes'))]),
  ],
  SETATTR: [
    [handle('object'), settings('new_attributes'), setting('guard', ctime, v3.sattrguard3)],
    always([change('obj_wcc')]),
  ],
  LOOKUP: [[entry('what')], reply([handle('object'), object, directory], [directory])],
  ACCESS: [[listedHandle(',', 'FH'), askedRights], always([object], grantedRights)],
  READLINK: [[handle('object')], always([attributesAfter('symlink_attributes')], linkContents)],
  READ: [[handle('file'), offset, length], always([file], length, v3['read.eof'], opaque(f.data))],
  WRITE: [
    [handle('file'), offset, length, told('', v3['write.stable'], STABILITIES), opaque(f.data)],
    always([change('file_wcc')], length, told('', v3['write.committed'], STABILITIES), v3.verifier),
  ],
  CREATE: [[entry('where'), creation], created],
  MKDIR: [[entry('where'), settings('attributes')], created],
  SYMLINK: [[entry('where', 'From DH'), settings('symlink_attributes'), linkTarget], created],
  MKNOD: [[entry('where', 'FH'), node], created],
  REMOVE: [[entry('object')], always([change('dir_wcc')])],
  RMDIR: [[entry('object')], always([change('dir_wcc')])],
  RENAME: [[entry('from', 'From DH'), entry('to', 'To DH', '')], always([change('fromdir_wcc'), change('todir_wcc')])],
  LINK: [[handle('file', 'From DH'), entry('link', 'To DH', '')], always([file, change('linkdir_wcc')])],
  READDIR: [[handle('dir'), v3.cookie3, v3.verifier, v3.count3], directoryEntries('readdir.entry3')],
  READDIRPLUS: [
    [handle('dir'), v3.cookie3, v3.verifier, v3.count3_dircount, v3.count3_maxcount],
    directoryEntries('readdirplus.entry', attributesAfter('name_attributes'), handleAfter('name_handle')),
  ],
  FSSTAT: [[listedHandle('', 'DH')], always([object], ...Object.values(usage))],
  FSINFO: [[listedHandle('', 'DH')], always([object], ...Object.values(sizes), timeDelta, v3['fsinfo.properties'])],
  PATHCONF: [[listedHandle('', 'DH')], always([object], ...Object.values(pathLimits))],
  COMMIT: [[handle('file'), v3.offset3, v3.count3], always([change('file_wcc')], v3.verifier)],
};
