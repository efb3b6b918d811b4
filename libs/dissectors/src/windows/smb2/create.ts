/** Opening and closing files, and their leases: MS-SMB2, sections 2.2.13 to 2.2.16 and 2.2.23 to 2.2.25. */
import {
  bytes,
  type Field,
  fields,
  flag,
  guid,
  none,
  printable,
  type Reader,
  string,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { bitsOf } from '../nt/bits.ts';
import { showSecurityDescriptor } from '../nt/security-descriptor.ts';
import { NT_STATUS } from '../nt/status.ts';
import { fileTime } from '../nt/time.ts';
import { CREATE_ACTIONS, DISPOSITIONS, eachEntry, file, IMPERSONATION_LEVELS } from '../smb/file-fields.ts';
import { f, flagsOf, HEX, TIMES, UNSOLICITED, WIDE } from './fields.ts';
import { showExtendedAttributes } from './information.ts';
import { Blob, type Command, type Message, sessionOf, showHandle, showLayout } from './message.ts';

const SUMMARY = { summary: 'set' } as const;

export const createFields = fields('smb2', {
  'impersonation.level': u32('Impersonation level', { labels: IMPERSONATION_LEVELS }),
  create_flags: u64('Create Flags', HEX),
  'create.disposition': u32('Disposition', { labels: DISPOSITIONS }),
  'create.rep_flags': u8('Response Flags', {
    ...SUMMARY,
    ...flagsOf('create.rep_flags', { reparse_point: [1, 'ReparsePoint'] }),
  }),
  'create.action': u32('Create Action', { labels: CREATE_ACTIONS }),
  'create.extrainfo': none('ExtraInfo'),
  'create.chain_offset': u32('Chain Offset', HEX),
  'create.chain_data': none('Data'),
  tag: string('Tag'),
  'app_instance.struct_size': u16('Struct Size'),
  'app_instance.reserved': u16('Reserved', HEX),
  'app_instance.app_guid': guid('Application Guid'),
  full_ea: none('SMB2_FILE_FULL_EA_INFO', { name: 'smb2.file_full_ea_info' }),
  mxac_status: u32('Query Status', { base: 'hex', labels: NT_STATUS }),
  mxac_timestamp: fileTime('Timestamp'),
  twrp_timestamp: fileTime('Timestamp'),
  qfid_fid: bytes('Opaque File ID', { size: 32 }),
  dhnq_buffer_reserved: u64('Reserved', HEX),
  'dh2x.timeout': u32('Timeout'),
  'dh2x.flags': u32('Flags', { ...SUMMARY, ...flagsOf('dh2x.flags', { persistent_handle: [2, 'Persistent Handle'] }) }),
  'dh2x.reserved': u64('Reserved', HEX),
  'dh2x.create_guid': guid('Create Guid'),
  'close.flags': u16('Close Flags', flagsOf('close', { pq_attrib: [1, 'PostQuery Attrib'] })),
});
const c = createFields;

export const leaseFields = fields('smb2.lease', {
  lease_key: guid('Lease Key'),
  lease_state: u32('Lease State', {
    ...SUMMARY,
    ...flagsOf('lease_state', {
      read_caching: [1, 'Read Caching'],
      handle_caching: [2, 'Handle Caching'],
      write_caching: [4, 'Write Caching'],
    }),
  }),
  lease_flags: u32('Lease Flags', {
    ...SUMMARY,
    ...flagsOf('lease_state', {
      break_ack_required: [1, 'Break Ack Required'],
      break_in_progress: [2, 'Break In Progress'],
      parent_lease_key_set: [4, 'Parent Lease Key Set'],
    }),
  }),
  lease_duration: u64('Lease Duration', HEX),
  parent_lease_key: guid('Parent Lease Key'),
  lease_oplock: u16('Lease Epoch', HEX),
  lease_reserved: u16('Lease Reserved', HEX),
  lease_break_reason: u32('Lease Break Reason', HEX),
  access_mask_hint: u32('Access Mask Hint', HEX),
  share_mask_hint: u32('Share Mask Hint', HEX),
});
const l = leaseFields;

export const appleFields = fields('smb2.aapl', {
  command_code: u32('Command code', { labels: { 1: 'Server query', 2: 'Resolve ID' } }),
  reserved: u32('Reserved', HEX),
  query_bitmask: u64('Query bitmask', {
    ...SUMMARY,
    ...flagsOf('bitmask', {
      server_caps: [1, 'Server capabilities'],
      volume_caps: [2, 'Volume capabilities'],
      model_info: [4, 'Model information'],
    }),
  }),
  caps: u64('Client/Server capabilities', {
    ...SUMMARY,
    bits: {
      ...bitsOf('caps', {
        supports_read_dir_addr: [1, 'Supports READDIRATTR'],
        supports_osx_copyfile: [2, 'Supports macOS copyfile'],
        unix_based: [4, 'UNIX-based'],
      }),
      supports_nfs_ace: flag('Supports NFS ACE', 8),
    },
    base: 'hex',
  }),
  volume_caps: u64('Volume capabilities', {
    ...SUMMARY,
    ...flagsOf('volume_caps', {
      supports_resolve_id: [1, 'Supports Resolve ID'],
      case_sensitive: [2, 'Case sensitive'],
      supports_full_sync: [4, 'Supports full sync'],
    }),
  }),
  model_string: string('Model string', WIDE),
});
const a = appleFields;

type ShowData = (r: Reader, message: Message) => void;

/** Data beneath a line of its own, whose text the line above repeats. */
function titled(head: string | Field, show: ShowData, prefix: string = ''): ShowData {
  return (r, message) => {
    r.parent?.append(`: ${prefix}${typeof head === 'string' ? head : head.title}`);
    if (typeof head === 'string') r.group(head, r.length);
    else r.open(head, r.length);
    show(r, message);
    r.close();
  };
}

const GUID_SIZE = 16;
const LEASE_V1_SIZE = 32;

function lease(r: Reader, message: Message): void {
  const isShort = r.length === LEASE_V1_SIZE;
  titled(isShort ? 'LEASE_V1' : 'LEASE_V2', () => {
    r.showAll(l.lease_key, l.lease_state, l.lease_flags, l.lease_duration);
    if (!isShort) r.showAll(l.parent_lease_key, l.lease_oplock, l.lease_reserved);
  })(r, message);
}

function appleResponse(r: Reader): void {
  r.showAll(a.command_code, a.reserved);
  const present = Number(r.read(a.query_bitmask) & 7n);
  if (present & 1) r.show(a.caps);
  if (present & 2) r.show(a.volume_caps);
  if (present & 4) r.show(a.model_string, r.skip(4).u32());
}

const handle: ShowData = (r, message) => showHandle({ ...message, r, request: {} });
const allocation: ShowData = (r) => r.show(f.allocation_size);

/** By tag: its name, and how its data is shown in a request and in a response. */
const CONTEXTS: ReadonlyMap<string, readonly [name: string, request?: ShowData, response?: ShowData]> = new Map([
  ['ExtA', ['SMB2_CREATE_EA_BUFFER', titled(c.full_ea, showExtendedAttributes)]],
  ['SecD', ['SMB2_CREATE_SD_BUFFER', titled('SMB2_SEC_INFO_00', (r) => showSecurityDescriptor(r))]],
  ['AlSi', ['SMB2_CREATE_ALLOCATION_SIZE', allocation]],
  [
    'MxAc',
    [
      'SMB2_CREATE_QUERY_MAXIMAL_ACCESS_REQUEST',
      (r) => showLayout(r, c.mxac_timestamp),
      titled('MxAc INFO', (r) => r.showAll(c.mxac_status, file.access_mask)),
    ],
  ],
  ['DHnQ', ['SMB2_CREATE_DURABLE_HANDLE_REQUEST', handle, (r) => r.show(c.dhnq_buffer_reserved)]],
  ['DHnC', ['SMB2_CREATE_DURABLE_HANDLE_RECONNECT', handle]],
  [
    'DH2Q',
    [
      'SMB2_CREATE_DURABLE_HANDLE_REQUEST_V2',
      titled('DH2Q Request', (r) =>
        r.showAll(c['dh2x.timeout'], c['dh2x.flags'], c['dh2x.reserved'], c['dh2x.create_guid']),
      ),
      titled('DH2Q Response', (r) => r.showAll(c['dh2x.timeout'], c['dh2x.flags'])),
    ],
  ],
  [
    'DH2C',
    [
      'SMB2_CREATE_DURABLE_HANDLE_RECONNECT_V2',
      titled('DH2C Request', (r, message) => {
        handle(r, message);
        r.showAll(c['dh2x.create_guid'], c['dh2x.flags']);
      }),
    ],
  ],
  [
    'TWrp',
    [
      'SMB2_CREATE_TIMEWARP_TOKEN',
      (r) => {
        r.parent?.append(': Timestamp');
        showLayout(r, c.twrp_timestamp);
      },
    ],
  ],
  [
    '6aa6bc45-a7ef-4af7-9008-fa462e144d74',
    [
      'SMB2_CREATE_APP_INSTANCE_ID',
      titled(
        'APP INSTANCE ID',
        (r) => r.showAll(c['app_instance.struct_size'], c['app_instance.reserved'], c['app_instance.app_guid']),
        'CREATE ',
      ),
    ],
  ],
  ['QFid', ['SMB2_CREATE_QUERY_ON_DISK_ID', undefined, titled('QFid INFO', (r) => r.show(c.qfid_fid))]],
  ['RqLs', ['SMB2_CREATE_REQUEST_LEASE', lease, lease]],
  [
    'AAPL',
    [
      'SMB2_AAPL_CREATE_CONTEXT',
      titled('AAPL Create Context request', (r) => r.showAll(a.command_code, a.reserved, a.query_bitmask, a.caps)),
      titled('AAPL Create Context response', appleResponse),
    ],
  ],
]);

function showContexts(blob: Blob, message: Message): void {
  blob.show(c['create.extrainfo'], (list, listItem) =>
    eachEntry(list, (r) => {
      const item = r.group('Chain Element', r.length);
      r.show(c['create.chain_offset']);
      const name = new Blob(r, 2, 2);
      const data = new Blob(r.skip(2), 2, 4);
      const tag = name.showText(c.tag, name.contents.length === GUID_SIZE ? 'guid' : 'ascii');
      const [title = '<invalid>', ...ways] = CONTEXTS.get(tag) ?? [];
      listItem?.append(` ${title}`);
      item?.append(`: ${title} "${printable(tag)}"`);
      data.show(c['create.chain_data'], (contents) => ways[Number(message.isResponse)]?.(contents, message));
      r.close();
    }),
  );
}

export const create: Command = {
  request(message) {
    const { r, p, request } = message;
    showLayout(
      r.skip(1),
      f['create.oplock'],
      c['impersonation.level'],
      c.create_flags,
      8,
      file.access_mask,
      f.file_attribute,
      file.share_access,
      c['create.disposition'],
      file.create_options,
    );
    const name = new Blob(r, 2, 2);
    const contexts = new Blob(r, 4, 4);
    request.name = name.showText(f.filename);
    p.info?.append(` File: ${printable(request.name)}`);
    showContexts(contexts, message);
  },
  response(message) {
    const { r, request, treeId } = message;
    showLayout(
      r,
      f['create.oplock'],
      c['create.rep_flags'],
      c['create.action'],
      ...TIMES,
      f.allocation_size,
      f.eof,
      f.file_attribute,
      4,
    );
    const share = sessionOf(message).trees.get(treeId)?.name ?? '';
    showHandle(message, { share, name: request.name });
    showContexts(new Blob(r, 4, 4), message);
  },
};

export const close: Command = {
  request(message) {
    message.r.show(c['close.flags']);
    message.r.skip(4);
    showHandle(message, 'close');
  },
  response: ({ r }) => showLayout(r, c['close.flags'], 4, ...TIMES, f.allocation_size, f.eof, f.file_attribute),
};

const MESSAGE_ID_AT = 24;
const BreakSize = { oplock: 24, leaseAcknowledgement: 36 } as const;

const isNotification = (r: Reader): boolean => r.bigAt(MESSAGE_ID_AT) === UNSOLICITED;

function showBreak(message: Message): void {
  const { r } = message;
  const size = r.u16At(r.pos - 2);
  if (size === BreakSize.oplock) {
    showLayout(r, f['create.oplock'], 1, 4);
    showHandle(message, isNotification(r) ? 'notice' : 'use');
  } else if (size === BreakSize.leaseAcknowledgement) {
    showLayout(r, 2, l.lease_flags, l.lease_key, l.lease_state, l.lease_duration);
  } else {
    r.showAll(l.lease_oplock, l.lease_flags, l.lease_key);
    r.show(l.lease_state)?.prepend('Current ');
    r.show(l.lease_state)?.prepend('New ');
    r.showAll(l.lease_break_reason, l.access_mask_hint, l.share_mask_hint);
  }
}

function breakTitle({ r, isResponse }: Message): string {
  const size = r.u16At();
  if (!isResponse) return `${size === BreakSize.oplock ? 'Oplock' : 'Lease'} Break Acknowledgment`;
  if (size === BreakSize.oplock) return `Oplock Break ${isNotification(r) ? 'Notification' : 'Response'}`;
  return size === BreakSize.leaseAcknowledgement ? 'Lease Break Response' : 'Lease Break Notification';
}

export const oplockBreak: Command = { title: breakTitle, request: showBreak, response: showBreak };
