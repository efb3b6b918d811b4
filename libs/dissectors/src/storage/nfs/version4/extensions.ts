/** The operations of version 4.2, RFC 7862, and extended attributes, RFC 8276. */
import { fields, hex, none, type Reader, string, u32, u64 } from '@dorsal/epan';
import { array, choice, type Exchange, opaque, text, under, union } from '../../rpc/xdr.ts';
import { f as common, type Step } from '../common.ts';
import {
  change,
  enumerated,
  networkAddress,
  note,
  noted,
  notedState,
  type Operations,
  readData,
  readState,
  readStatus,
  truth,
  v4,
} from './parts.ts';

export const extensionFields = fields('nfs', {
  data_content: u32('data content', { labels: ['DATA', 'HOLE'] }),
  consecutive: truth('copy consecutively?'),
  synchronous: truth('copy synchronous?'),
  source_servers: u32('Source Server count'),
  netloctype: u32('netloc type', { labels: enumerated(1, 'NAME URL NETADDR', 'NL4_') }),
  nl_name: string('net loc name'),
  nl_url: string('net loc url'),
  callback_ids: u32('Callback StateIds'),
  num_offload_status: u32('Number of offload status'),
  contents: none('Contents'),
  'content.type': u32('Content Type', { labels: ['Data', 'Hole'] }),
  'xattr.key': string('Name'),
  'setxattr.options': u32('setxattr options', { labels: ['EITHER', 'CREATE', 'REPLACE'] }),
  'lisxtattr.cookie': u64('cookie'),
  'lisxtattr.maxcount': u32('maxcount'),
  'listxattr.names.count': u32('xattr names count'),
  'lisxtattr.eof': u32('eof'),
});
const f = extensionFields;

function sourceAndTarget(r: Reader, exchange: Exchange): void {
  const [source, target] = [readState(r), readState(r)].map((hash) => hex(hash, 4));
  const [from, to, length] = [v4.offset4, v4.offset4, v4.length4].map((field) => r.read(field));
  note(exchange, ` Src StateID: ${source} Offset: ${from} Len: ${length} Dst StateID: ${target} Offset: ${to}`);
}

const place = [notedState, noted('Offset', v4.offset4)];
const region = [...place, noted('Len', v4.length4)];
const server: Step = choice(f.netloctype, { 1: [text(f.nl_name)], 2: [text(f.nl_url)], 3: [networkAddress] });
const key = text(f['xattr.key']);

export const EXTENSION_OPERATIONS: Operations = {
  ALLOCATE: { call: region },
  DEALLOCATE: { call: region },
  SEEK: { call: [...place, f.data_content], reply: [v4.eof, v4.offset4] },
  CLONE: { call: [sourceAndTarget] },
  COPY: {
    call: [sourceAndTarget, f.consecutive, f.synchronous, under(f.source_servers, server)],
    reply: [under(f.callback_ids, readState), v4.length4, v4.committed, v4.verifier4, f.consecutive, f.synchronous],
  },
  OFFLOAD_CANCEL: { call: [notedState] },
  OFFLOAD_STATUS: { call: [notedState], reply: [v4.length4, under(f.num_offload_status, readStatus)] },
  READ_PLUS: {
    call: [...place, noted('Len', v4.count4)],
    reply: [
      v4.eof,
      array(
        f.contents,
        union(f['content.type'], [
          [v4.offset4, readData],
          [v4.offset4, v4.length4],
        ]),
      ),
    ],
  },
  GETXATTR: { call: [key], reply: [opaque(common.data)] },
  SETXATTR: { call: [f['setxattr.options'], key, opaque(common.data)], reply: [change('cinfo')] },
  LISTXATTRS: {
    call: [f['lisxtattr.cookie'], f['lisxtattr.maxcount']],
    reply: [f['lisxtattr.cookie'], under(f['listxattr.names.count'], key), f['lisxtattr.eof']],
  },
  REMOVEXATTR: { call: [key], reply: [change('cinfo')] },
};
