/** Parallel NFS, RFC 8881 sections 12 and 13. Layouts of other types than files stay opaque. */
import { bytes, type Field, fields, type Reader, u32, u64 } from '@dorsal/epan';
import { choice, type Exchange, each, listed, opaque, readOpaque, showParts, under } from '../../rpc/xdr.ts';
import type { Step } from '../common.ts';
import { readHandle } from '../handle.ts';
import { bitmapOf } from './bitmap.ts';
import { enumerated, HEX, networkAddress, type Operations, readState, time4, truth, v4 } from './parts.ts';

const FILES_LAYOUT = 1;
const STRIPE_SIZE = 0xffffffc0;

export const layoutFields = fields('nfs', {
  layoutavail: truth('layout available?'),
  iomode: u32('IO mode', { labels: enumerated(1, 'READ RW ANY', 'IOMODE_') }),
  minlength4: u64('min length'),
  retclose4: truth('return on close?'),
  layout: bytes('layout'),
  deviceid: bytes('device ID', { size: 16 }),
  nfl_util: u32('nfl_util', HEX),
  'nfl_util.stripe_size': u32('stripe size'),
  'nfl_util.commit_thru_mds': u32('commit thru mds'),
  'nfl_util.dense': u32('dense layout'),
  nfl_first_stripe_index: u32('first stripe to use index'),
  nfl_fhs: u32('file handles', HEX),
  deviceidx: u32('device index'),
  devinfo: bytes('device info'),
  notify_mask: u32('notify_mask', HEX),
  notify_type: u32('notify_type', { labels: enumerated(1, 'Change Delete') }),
  reclaim4: truth('reclaim'),
  newoffset: truth('new offset?'),
  newtime: truth('new time?'),
  newsize: truth('new size?'),
  layoutupdate: bytes('layout update'),
  returntype: u32('return type', { labels: enumerated(1, 'FILE FSID ALL', 'RETURN_') }),
  lrf_body_content: bytes('lrf_body_content'),
  lrs_present: truth('StateID present?'),
});
const f = layoutFields;

function striping(r: Reader): void {
  const word = r.u32At();
  r.open(f.nfl_util);
  r.add(f['nfl_util.stripe_size'], (word & STRIPE_SIZE) >>> 0, r.pos, 4);
  r.add(f['nfl_util.commit_thru_mds'], (word >> 1) & 1, r.pos, 4);
  r.add(f['nfl_util.dense'], word & 1, r.pos, 4);
  r.skip(4).close();
}

/** A type of layout, and a body that `ofFiles` describes if the type is that of files. */
function typed(other: Field<Uint8Array>, ...ofFiles: Step[]): Step {
  return (r: Reader, exchange: Exchange) =>
    r.read(v4.layouttype) === FILES_LAYOUT ? showParts(r.take(r.u32()), exchange, ofFiles) : readOpaque(r, other);
}

const layout = typed(
  f.layout,
  f.deviceid,
  striping,
  f.nfl_first_stripe_index,
  v4.offset4,
  under(f.nfl_fhs, (r, exchange) => readHandle(r, exchange, 'lo_filehandle')),
);
const notifications = bitmapOf(f.notify_mask, f.notify_type);
const extent = [v4.offset4, v4.length4];

export const LAYOUT_OPERATIONS: Operations = {
  LAYOUTGET: {
    call: [f.layoutavail, v4.layouttype, f.iomode, ...extent, f.minlength4, readState, v4.maxcount],
    reply: [f.retclose4, readState, listed('Layout Segment', ...extent, f.iomode, layout)],
  },
  GETDEVINFO: {
    call: [f.deviceid, v4.layouttype, v4.maxcount, notifications],
    reply: [typed(f.devinfo, each(f.deviceidx), each(each(networkAddress))), notifications],
  },
  LAYOUTCOMMIT: {
    call: [
      ...extent,
      f.reclaim4,
      readState,
      choice(f.newoffset, [[], [v4.offset4]]),
      choice(f.newtime, [[], [time4]]),
      v4.layouttype,
      opaque(f.layoutupdate),
    ],
    reply: [choice(f.newsize, [[], [v4.length4]])],
  },
  LAYOUTRETURN: {
    call: [
      f.reclaim4,
      v4.layouttype,
      f.iomode,
      choice(f.returntype, { 1: [...extent, readState, opaque(f.lrf_body_content)] }),
    ],
    reply: [choice(f.lrs_present, [[], [readState]])],
  },
};
