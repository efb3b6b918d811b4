/** Controls of files and file systems: MS-SMB2 sections 2.2.31 and 2.2.32, and MS-FSCC section 2.3. */
import { fields, flag, guid, hex, none, printable, type Reader, stringz, u16, u32 } from '@dorsal/epan';
import { Status } from '../nt/status.ts';
import { offerToPipe } from '../smb/files.ts';
import { f, HEX, WIDE } from './fields.ts';
import { Blob, type Command, type Message, showHandle, showLayout } from './message.ts';
import { sessionFields as s } from './session.ts';

export const ioctlFields = fields('smb2', {
  max_ioctl_in_size: u32('Max Ioctl In Size'),
  max_ioctl_out_size: u32('Max Ioctl Out Size'),
  'ioctl.flags': u32('Flags', { base: 'hex', bits: { 'ioctl.is_fsctl': flag('Is FSCTL', 1) } }),
  response_flags: u32('Flags', { base: 'hex', name: 'smb2.ioctl.flags' }),
  'ioctl.in': none('In Data'),
  'ioctl.out': none('Out Data'),
  FILE_OBJECTID_BUFFER: none('FILE_OBJECTID_BUFFER'),
  object_id: guid('ObjectId'),
  birth_volume_id: guid('BirthVolumeId'),
  birth_object_id: guid('BirthObjectId'),
  domain_id: guid('DomainId'),
  max_referral_level: u16('Max Referral Level', { name: 'smb.max_referral_level' }),
  referral_file: stringz('File Name', { name: 'smb.file', ...WIDE }),
});
const c = ioctlFields;

type ShowData = (r: Reader, message: Message) => void;

const pipe: ShowData = (r, { p, request }) => offerToPipe(r, p, request.file);

function objectId(r: Reader): void {
  r.open(c.FILE_OBJECTID_BUFFER, 64);
  r.showAll(c.object_id, c.birth_volume_id, c.birth_object_id, c.domain_id);
  r.close();
}

function offeredDialects(r: Reader): void {
  r.showAll(s.capabilities, s.client_guid, s.sec_mode);
  for (let left = r.skip(1).read(s.dialect_count); left > 0; left--) r.show(s.dialect);
}

function chosenDialect(r: Reader): void {
  r.showAll(s.capabilities, s.server_guid, s.sec_mode);
  r.skip(1).show(s.dialect);
}

function referralRequest(r: Reader, { p }: Message): void {
  r.show(c.max_referral_level);
  const name = r.read(c.referral_file);
  p.info?.append(`, File: ${printable(name)}`);
}

/** By control code: its name after `FSCTL_`, and how its input and its output are shown. */
const CONTROLS: ReadonlyMap<number, readonly [name: string, input?: ShowData, output?: ShowData]> = new Map([
  [0x060194, ['DFS_GET_REFERRALS', referralRequest]],
  [0x0601b0, ['DFS_GET_REFERRALS_EX']],
  [0x09003c, ['GET_COMPRESSION']],
  [0x090064, ['GET_NTFS_VOLUME_DATA']],
  [0x090073, ['GET_RETRIEVAL_POINTERS']],
  [0x09009c, ['GET_OBJECT_ID', undefined, objectId]],
  [0x0900a4, ['SET_REPARSE_POINT']],
  [0x0900a8, ['GET_REPARSE_POINT']],
  [0x0900c0, ['CREATE_OR_GET_OBJECT_ID', undefined, objectId]],
  [0x0900c4, ['SET_SPARSE']],
  [0x090284, ['QUERY_FILE_REGIONS']],
  [0x0940cf, ['QUERY_ALLOCATED_RANGES']],
  [0x094264, ['OFFLOAD_READ']],
  [0x0980c8, ['SET_ZERO_DATA']],
  [0x098208, ['FILE_LEVEL_TRIM']],
  [0x098268, ['OFFLOAD_WRITE']],
  [0x09c040, ['SET_COMPRESSION']],
  [0x110018, ['PIPE_WAIT']],
  [0x11400c, ['PIPE_PEEK']],
  [0x11c017, ['PIPE_TRANSCEIVE', pipe, pipe]],
  [0x140078, ['SRV_REQUEST_RESUME_KEY']],
  [0x1401d4, ['LMR_REQUEST_RESILIENCY']],
  [0x1401fc, ['QUERY_NETWORK_INTERFACE_INFO']],
  [0x140204, ['VALIDATE_NEGOTIATE_INFO', offeredDialects, chosenDialect]],
  [0x144064, ['SRV_ENUMERATE_SNAPSHOTS']],
  [0x1440f2, ['SRV_COPYCHUNK']],
  [0x1441bb, ['SRV_READ_HASH']],
  [0x1480f2, ['SRV_COPYCHUNK_WRITE']],
]);

const NAMES = Object.fromEntries([...CONTROLS].map(([code, [name]]) => [code, `FSCTL_${name}`]));
const DEVICES: Readonly<Record<number, string>> = {
  6: 'DFS',
  7: 'DISK',
  9: 'FILE_SYSTEM',
  17: 'NAMED_PIPE',
  20: 'NETWORK_FILE_SYSTEM',
};

export const controlFields = fields('smb2.ioctl', {
  function: u32('Function', {
    base: 'hex',
    labels: NAMES,
    bits: {
      'function.device': u32('Device', { ...HEX, mask: 0xffff0000, labels: DEVICES }),
      'function.access': u32('Access', {
        ...HEX,
        mask: 0xc000,
        labels: ['FILE_ANY_ACCESS', 'FILE_READ_ACCESS', 'FILE_WRITE_ACCESS', 'FILE_READ_WRITE_ACCESS'],
      }),
      'function.function': u32('Function', { ...HEX, mask: 0x3ffc }),
      'function.method': u32('Method', {
        ...HEX,
        mask: 0x3,
        labels: ['METHOD_BUFFERED', 'METHOD_IN_DIRECT', 'METHOD_OUT_DIRECT', 'METHOD_NEITHER'],
      }),
    },
  }),
});

function showControl(message: Message): void {
  const { r, p, isResponse } = message;
  showLayout(r, 2);
  const code = r.read(controlFields.function);
  p.info?.append(
    ` ${NAMES[code] ?? `${DEVICES[code >>> 16] ?? `Unknown (${hex(code >>> 16, 8)})`} Function:${hex((code >> 2) & 0xfff, 4)}`}`,
  );
  showHandle(message);
  const input = new Blob(r, 4, 4);
  if (!isResponse) r.show(c.max_ioctl_in_size);
  const output = new Blob(r, 4, 4);
  if (!isResponse) r.show(c.max_ioctl_out_size);
  showLayout(r, isResponse ? c.response_flags : c['ioctl.flags'], 4);
  const [, showInput, showOutput] = CONTROLS.get(code) ?? [];
  const unknown: ShowData = (data) => data.show(f.unknown);
  const parts = [
    () => input.show(c['ioctl.in'], (data) => (showInput ?? unknown)(data, message)),
    () => output.show(c['ioctl.out'], (data) => (showOutput ?? unknown)(data, message)),
  ];
  for (const show of output.offset >= input.offset ? parts : parts.reverse()) show();
}

export const ioctl: Command = { request: showControl, response: showControl, alsoWith: [Status.bufferOverflow] };
