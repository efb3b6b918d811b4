/** The input and the output of control codes: MS-SMB2 sections 2.2.31 and 2.2.32, and MS-FSCC section 2.3. */
import {
  bytes,
  type Field,
  fields,
  flag,
  guid,
  hex,
  ipv4,
  ipv6,
  none,
  printable,
  type Reader,
  string,
  stringz,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { bitsOf } from '../nt/bits.ts';
import { showReferralRequest, showReferrals } from '../nt/dfs.ts';
import { eachEntry } from '../smb/file-fields.ts';
import { offerToPipe } from '../smb/pipe-data.ts';
import { f, HEX, WIDE } from './fields.ts';
import { type Message, SMB2_PIPE, showLayout } from './message.ts';
import { sessionFields as s } from './session.ts';

const Family = { ipv4: 2, ipv6: 23 } as const;
const SYMBOLIC_LINK = 0xa000000c;
const OPAQUE = { format: (): string => 'Opaque Data' };

function speedText(speed: number): string {
  const [unit, prefix] = (
    [
      [1e9, 'G'],
      [1e6, 'M'],
      [1e3, 'K'],
    ] as const
  ).find(([size]) => speed >= size) ?? [1, ''];
  return `${(speed / unit).toFixed(1)} ${prefix}Bits/s`;
}

export const controlDataFields = fields('smb2', {
  FILE_OBJECTID_BUFFER: none('FILE_OBJECTID_BUFFER'),
  object_id: guid('ObjectId'),
  birth_volume_id: guid('BirthVolumeId'),
  birth_object_id: guid('BirthObjectId'),
  domain_id: guid('DomainId'),
  'ioctl.network_interfaces.next_offset': u32('Next Offset', HEX),
  'ioctl.network_interfaces.index': u32('Interface Index'),
  'ioctl.network_interfaces.capabilities': u32('Interface Cababilities', {
    ...HEX,
    summary: 'set',
    bits: bitsOf('ioctl.network_interfaces.capabilities', {
      rdma: [2, 'RDMA', 'This interface supports RDMA', 'This interface does not support RDMA'],
      rss: [1, 'RSS', 'This interface supports RSS', 'This interface does not support RSS'],
    }),
  }),
  'ioctl.network_interfaces.rss_queue_count': u32('RSS Queue Count'),
  'ioctl.network_interfaces.link_speed': u64('Link Speed', {
    format: (speed) => `${speed}, ${speedText(Number(speed))}`,
  }),
  'windows.sockaddr.family': u16('Socket Family'),
  'windows.sockaddr.port': u16('Socket Port'),
  'windows.sockaddr.in.addr': ipv4('Socket IPv4'),
  'windows.sockaddr.in6.flow_info': u32('IPv6 Flow Info', HEX),
  'windows.sockaddr.in6.addr': ipv6('Socket IPv6'),
  'windows.sockaddr.in6.scope_id': u32('IPv6 Scope ID'),
  'ioctl.enumerate_snapshots.num_snapshots': u32('Number of snapshots'),
  'ioctl.enumerate_snapshots.num_snapshots_returned': u32('Number of snapshots returned'),
  'ioctl.enumerate_snapshots.array_size': u32('Array size'),
  'ioctl.enumerate_snapshots.snapshot': stringz('Snapshot', WIDE),
  'ioctl.resiliency.timeout': u32('Timeout'),
  'ioctl.resiliency.reserved': u32('Reserved'),
  'fsctl.set_sparse': flag('SetSparse', 0xff),
  'fsctl.range_offset': u64('File Offset'),
  'fsctl.range_length': u64('Length'),
  'fsctl.cchunk.resume_key': bytes('ResumeKey', { size: 24, ...OPAQUE }),
  'fsctl.cchunk.count': u32('Chunk Count'),
  'fsctl.cchunk.src_offset': u64('Source Offset'),
  'fsctl.cchunk.dst_offset': u64('Target Offset'),
  'fsctl.cchunk.xfer_len': u32('Transfer Length'),
  'fsctl.cchunk.chunks_written': u32('Chunks Written'),
  'fsctl.cchunk.bytes_written': u32('Chunk Bytes Written'),
  'fsctl.cchunk.total_written': u32('Total Bytes Written'),
  'fsctl.odx.size': u32('Size'),
  'fsctl.odx.flags': u32('Flags', HEX),
  'fsctl.odx.token_ttl': u32('TokenTimeToLive'),
  'fsctl.odx.file_offset': u64('FileOffset'),
  'fsctl.odx.copy_length': u64('CopyLength'),
  'fsctl.odx.xfer_length': u64('TransferLength'),
  'fsctl.odx.token_offset': u64('TokenOffset'),
  'fsctl.odx.token.type': u32('TokenType', HEX),
  'fsctl.odx.token.idlen': u16('TokenIdLength'),
  'fsctl.odx.token.id': bytes('TokenId', OPAQUE),
  compression_format: u16('Compression Format', {
    labels: ['NONE', 'DEFAULT', 'LZNT1'].map((name) => `COMPRESSION_FORMAT_${name}`),
  }),
  qfr_length: u64('Length'),
  qfr_usage: u32('Desired Usage', { ...HEX, labels: { 1: 'FILE_REGION_USAGE_VALID_CACHED_DATA' } }),
  qfr_flags: u32('Flags', HEX),
  qfr_tot_region_entry_count: u32('Total Region Entry Count', HEX),
  qfr_region_entry_count: u32('Region Entry Count', HEX),
  reparse_data_buffer: none('Reparse Data Buffer'),
  reparse_tag: u32('Reparse Tag', {
    ...HEX,
    labels: {
      2684354563: 'REPARSE_TAG_MOUNT_POINT',
      2147483658: 'REPARSE_TAG_DFS',
      [SYMBOLIC_LINK]: 'REPARSE_TAG_SYMLINK',
      2147483666: 'REPARSE_TAG_DFSR',
      2147483668: 'REPARSE_TAG_NFS',
    },
  }),
  reparse_data_length: u16('Reparse Data Length'),
  'symlink.flags': u32('Flags'),
  'symlink.substitute_name': string('Substitute Name', WIDE),
  'symlink.print_name': string('Print Name', WIDE),
});
const c = controlDataFields;

export type ShowData = (r: Reader, message: Message) => void;

const layout =
  (...parts: (Field | number)[]): ShowData =>
  (r) =>
    showLayout(r, ...parts);

/** A heading, and then entries until the data ends. */
const entries =
  (heading: (Field | number)[], title: string, ...parts: (Field | number)[]): ShowData =>
  (r) => {
    showLayout(r, ...heading);
    while (r.remaining > 0) {
      r.group(title);
      showLayout(r, ...parts);
      r.close();
    }
  };

const pipe: ShowData = (r, { p, request }) => offerToPipe(r, p, request.file, SMB2_PIPE);

function pipeWait(r: Reader, { p }: Message): void {
  const NAME_AT = 14;
  const name = r.textAt(NAME_AT, r.u32At(8), 'utf16le');
  p.info?.append(` Pipe: ${printable(name)}`);
}

export function objectId(r: Reader): void {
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

/** Returns what labels say of it. */
function readSocketAddress(r: Reader): string {
  const item = r.group('Socket Address');
  const family = r.read(c['windows.sockaddr.family']);
  let text = '';
  r.show(c['windows.sockaddr.port']);
  if (family === Family.ipv4) text = `, IPv4: ${r.read(c['windows.sockaddr.in.addr'])}`;
  if (family === Family.ipv6) {
    r.show(c['windows.sockaddr.in6.flow_info']);
    text = `, IPv6: ${r.read(c['windows.sockaddr.in6.addr'])}`;
    r.show(c['windows.sockaddr.in6.scope_id']);
  }
  item?.append(text);
  r.close();
  return text;
}

function networkInterfaces(list: Reader): void {
  const { parent } = list;
  eachEntry(list, (r) => {
    const item = r.group('Network Interface', r.length);
    r.showAll(c['ioctl.network_interfaces.next_offset'], c['ioctl.network_interfaces.index']);
    const capabilities = r.read(c['ioctl.network_interfaces.capabilities']);
    const abilities = `${capabilities & 2 ? ', RDMA' : ''}${capabilities & 1 ? ', RSS' : ''}`;
    r.show(c['ioctl.network_interfaces.rss_queue_count']);
    const speed = Number(r.read(c['ioctl.network_interfaces.link_speed']));
    const address = readSocketAddress(r);
    parent?.append(abilities);
    item?.append(`${abilities}, ${speedText(speed)}${address}`);
    r.seek(r.length).close();
  });
}

function snapshots(r: Reader): void {
  r.show(c['ioctl.enumerate_snapshots.num_snapshots']);
  const length = r.read(c['ioctl.enumerate_snapshots.num_snapshots_returned']);
  r.show(c['ioctl.enumerate_snapshots.array_size']);
  for (let left = length; left > 0; left--) r.show(c['ioctl.enumerate_snapshots.snapshot']);
}

function linkName(r: Reader, field: Field, pairAt: number): void {
  r.enter(r.showAt(field, r.pos + r.u16At(pairAt), r.u16At(pairAt + 2)));
  r.showAt(f['olb.offset'], pairAt, 2);
  r.showAt(f['olb.length'], pairAt + 2, 2);
  r.close();
}

function reparsePoint(r: Reader): void {
  r.open(c.reparse_data_buffer, r.length);
  const tag = r.read(c.reparse_tag);
  const length = r.read(c.reparse_data_length);
  showLayout(r, 2);
  if (tag === SYMBOLIC_LINK) {
    const pairs = r.pos;
    r.skip(8).show(c['symlink.flags']);
    linkName(r, c['symlink.substitute_name'], pairs);
    linkName(r, c['symlink.print_name'], pairs + 4);
  } else r.show(f.unknown, length);
  r.close();
}

/** The fixed part of a copy that is left to the storage, and then its token. */
const withToken =
  (...parts: Field[]): ShowData =>
  (r) => {
    r.showAll(...parts);
    r.little = false;
    const type = r.u32At();
    r.group()?.setLabel(`Token (IdType ${hex(type)})`);
    showLayout(r, c['fsctl.odx.token.type'], 2);
    r.show(c['fsctl.odx.token.id'], r.read(c['fsctl.odx.token.idlen']));
    r.close();
  };

const ranges = entries([], 'Range', c['fsctl.range_offset'], c['fsctl.range_length']);
const region = [f.file_offset, c.qfr_length, c.qfr_usage, 4];
const offload = [c['fsctl.odx.size'], c['fsctl.odx.flags']];
const offloadRange = [c['fsctl.odx.file_offset'], c['fsctl.odx.copy_length']];
const copy = [
  entries(
    [c['fsctl.cchunk.resume_key'], c['fsctl.cchunk.count'], 4],
    'Chunk',
    c['fsctl.cchunk.src_offset'],
    c['fsctl.cchunk.dst_offset'],
    c['fsctl.cchunk.xfer_len'],
    4,
  ),
  layout(c['fsctl.cchunk.chunks_written'], c['fsctl.cchunk.bytes_written'], c['fsctl.cchunk.total_written']),
] as const;

/** By the name of a control code. */
export const CONTROL_DATA: Readonly<Record<string, readonly [input?: ShowData, output?: ShowData]>> = {
  FSCTL_DFS_GET_REFERRALS: [(r, { p }) => showReferralRequest(r, p), showReferrals],
  FSCTL_GET_COMPRESSION: [undefined, layout(c.compression_format)],
  FSCTL_SET_COMPRESSION: [layout(c.compression_format)],
  FSCTL_GET_OBJECT_ID: [undefined, objectId],
  FSCTL_CREATE_OR_GET_OBJECT_ID: [undefined, objectId],
  FSCTL_SET_OBJECT_ID: [objectId],
  FSCTL_GET_REPARSE_POINT: [undefined, reparsePoint],
  FSCTL_SET_REPARSE_POINT: [reparsePoint],
  FSCTL_SET_SPARSE: [layout(c['fsctl.set_sparse'])],
  FSCTL_SET_ZERO_DATA: [ranges],
  FSCTL_QUERY_ALLOCATED_RANGES: [ranges, ranges],
  FSCTL_QUERY_FILE_REGIONS: [
    layout(...region),
    entries([c.qfr_flags, c.qfr_tot_region_entry_count, c.qfr_region_entry_count, 4], 'Entry', ...region),
  ],
  FSCTL_OFFLOAD_READ: [
    layout(...offload, c['fsctl.odx.token_ttl'], 4, ...offloadRange),
    withToken(...offload, c['fsctl.odx.xfer_length']),
  ],
  FSCTL_OFFLOAD_WRITE: [
    withToken(...offload, ...offloadRange, c['fsctl.odx.token_offset']),
    layout(...offload, c['fsctl.odx.xfer_length']),
  ],
  FSCTL_PIPE_WAIT: [pipeWait],
  FSCTL_PIPE_TRANSCEIVE: [pipe, pipe],
  FSCTL_SRV_REQUEST_RESUME_KEY: [undefined, layout(c['fsctl.cchunk.resume_key'], 4)],
  FSCTL_SRV_COPYCHUNK: copy,
  FSCTL_SRV_COPYCHUNK_WRITE: copy,
  FSCTL_SRV_ENUMERATE_SNAPSHOTS: [undefined, snapshots],
  FSCTL_LMR_REQUEST_RESILIENCY: [layout(c['ioctl.resiliency.timeout'], c['ioctl.resiliency.reserved'])],
  FSCTL_QUERY_NETWORK_INTERFACE_INFO: [undefined, networkInterfaces],
  FSCTL_VALIDATE_NEGOTIATE_INFO: [offeredDialects, chosenDialect],
};
