/** The codes that control files and file systems, MS-FSCC section 2.3. */
import { fields, hex, type Packet, type Reader, u32 } from '@dorsal/epan';

const HEX = { base: 'hex' } as const;

const CODES: Readonly<Record<string, number>> = {
  DFS_GET_REFERRALS: 0x060194,
  DFS_GET_REFERRALS_EX: 0x0601b0,
  IS_VOLUME_MOUNTED: 0x090028,
  IS_PATHNAME_VALID: 0x09002c,
  GET_COMPRESSION: 0x09003c,
  FILESYSTEM_GET_STATISTICS: 0x090060,
  GET_NTFS_VOLUME_DATA: 0x090064,
  GET_RETRIEVAL_POINTERS: 0x090073,
  IS_VOLUME_DIRTY: 0x090078,
  FIND_FILES_BY_SID: 0x09008f,
  GET_OBJECT_ID: 0x09009c,
  SET_REPARSE_POINT: 0x0900a4,
  GET_REPARSE_POINT: 0x0900a8,
  CREATE_OR_GET_OBJECT_ID: 0x0900c0,
  SET_SPARSE: 0x0900c4,
  GET_INTEGRITY_INFORMATION: 0x09027c,
  QUERY_FILE_REGIONS: 0x090284,
  QUERY_SHARED_VIRTUAL_DISK_SUPPORT: 0x090300,
  SVHDX_SYNC_TUNNEL_REQUEST: 0x090304,
  GET_EXTERNAL_BACKING: 0x090310,
  STORAGE_QOS_CONTROL: 0x090350,
  SVHDX_ASYNC_TUNNEL_REQUEST: 0x090364,
  QUERY_ALLOCATED_RANGES: 0x0940cf,
  OFFLOAD_READ: 0x094264,
  SET_OBJECT_ID: 0x098098,
  DELETE_OBJECT_ID: 0x0980a0,
  DELETE_REPARSE_POINT: 0x0980ac,
  SET_OBJECT_ID_EXTENDED: 0x0980bc,
  SET_ZERO_DATA: 0x0980c8,
  FILE_LEVEL_TRIM: 0x098208,
  OFFLOAD_WRITE: 0x098268,
  SET_COMPRESSION: 0x09c040,
  SET_INTEGRITY_INFORMATION: 0x09c280,
  PIPE_WAIT: 0x110018,
  PIPE_PEEK: 0x11400c,
  PIPE_TRANSCEIVE: 0x11c017,
  SRV_REQUEST_RESUME_KEY: 0x140078,
  LMR_REQUEST_RESILIENCY: 0x1401d4,
  QUERY_NETWORK_INTERFACE_INFO: 0x1401fc,
  VALIDATE_NEGOTIATE_INFO: 0x140204,
  SRV_ENUMERATE_SNAPSHOTS: 0x144064,
  SRV_COPYCHUNK: 0x1440f2,
  SRV_READ_HASH: 0x1441bb,
  SRV_COPYCHUNK_WRITE: 0x1480f2,
};

const NAMES = Object.fromEntries(Object.entries(CODES).map(([name, code]) => [code, `FSCTL_${name}`]));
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

/** Shows a code, tells it in the Info column, and returns its name. */
export function readControlCode(r: Reader, p: Packet): string {
  const code = r.read(controlFields.function);
  const device = DEVICES[code >>> 16] ?? `Unknown (${hex(code >>> 16, 8)})`;
  const name = NAMES[code] ?? `${device} Function:${hex((code >> 2) & 0xfff, 4)}`;
  p.info?.append(` ${name}`);
  return name;
}
