/** Controls of files and file systems: MS-SMB2 sections 2.2.31 and 2.2.32, and MS-FSCC section 2.3. */
import { fields, flag, none, u32 } from '@dorsal/epan';
import { readControlCode } from '../nt/control-codes.ts';
import { Status } from '../nt/status.ts';
import { CONTROL_DATA, type ShowData } from './control-data.ts';
import { f } from './fields.ts';
import { Blob, type Command, type Message, showHandle, showLayout } from './message.ts';

export const ioctlFields = fields('smb2', {
  max_ioctl_in_size: u32('Max Ioctl In Size'),
  max_ioctl_out_size: u32('Max Ioctl Out Size'),
  'ioctl.flags': u32('Flags', { base: 'hex', bits: { 'ioctl.is_fsctl': flag('Is FSCTL', 1) } }),
  response_flags: u32('Flags', { base: 'hex', name: 'smb2.flags' }),
  'ioctl.in': none('In Data'),
  'ioctl.out': none('Out Data'),
});
const c = ioctlFields;

function showControl(message: Message): void {
  const { r, p, isResponse } = message;
  showLayout(r, 2);
  const name = readControlCode(r, p);
  showHandle(message);
  const input = new Blob(r, 4, 4);
  if (!isResponse) r.show(c.max_ioctl_in_size);
  const output = new Blob(r, 4, 4);
  if (!isResponse) r.show(c.max_ioctl_out_size);
  showLayout(r, isResponse ? c.response_flags : c['ioctl.flags'], 4);
  const [showInput, showOutput] = CONTROL_DATA[name] ?? [];
  const unknown: ShowData = (data) => data.show(f.unknown);
  const parts = [
    () => input.show(c['ioctl.in'], (data) => (showInput ?? unknown)(data, message)),
    () => output.show(c['ioctl.out'], (data) => (showOutput ?? unknown)(data, message)),
  ];
  for (const show of output.offset >= input.offset ? parts : parts.reverse()) show();
}

export const ioctl: Command = { request: showControl, response: showControl, alsoWith: [Status.bufferOverflow] };
