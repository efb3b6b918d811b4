import { rpcInterface } from '../interface.ts';
import { array, enumeration, ref, type Shape, struct, TEXT, UINT32, union, unique } from '../ndr.ts';
import { WERROR } from '../windows-types.ts';

const KINDS = ['DISKTREE', 'PRINTQ', 'DEVICE', 'IPC'];
const MARKS = { '': 0, _TEMPORARY: 0x40000000, _HIDDEN: 0x80000000 };
const ShareType = enumeration(
  4,
  Object.fromEntries(
    KINDS.flatMap((kind, number) => Object.entries(MARKS).map(([mark, bit]) => [number + bit, `STYPE_${kind}${mark}`])),
  ),
);

const described = { name: unique(TEXT), type: ShareType, comment: unique(TEXT) };
/** By level. */
const SHARES: readonly Shape[] = [
  { name: unique(TEXT) },
  described,
  {
    ...described,
    permissions: UINT32,
    max_users: UINT32,
    current_users: UINT32,
    path: unique(TEXT),
    password: unique(TEXT),
  },
];

const shares = SHARES.map((shape, level) => struct(`srvsvc_NetShareInfo${level}`, shape));
const ShareInfo = union(
  'srvsvc_NetShareInfo',
  4,
  shares.map((share, level) => ({ [`info${level}`]: unique(share) })),
);
const ShareList = union(
  'srvsvc_NetShareCtr',
  4,
  shares.map((share, level) => ({
    [`ctr${level}`]: unique(struct(`srvsvc_NetShareCtr${level}`, { count: UINT32, array: unique(array(share)) })),
  })),
);

const server_unc = unique(TEXT);
const list = { level: ref(UINT32), ctr: ref(ShareList) };
const resume_handle = unique(UINT32);
const listing: readonly [Shape, Shape] = [
  { server_unc, ...list, max_buffer: UINT32, resume_handle },
  { ...list, totalentries: ref(UINT32), resume_handle, result: WERROR },
];

/** The service that lists shares, MS-SRVS. */
export const srvsvc = rpcInterface({
  name: 'srvsvc',
  title: 'Server Service',
  alias: 'SRVSVC',
  uuid: '4b324fc8-1670-01d3-1278-5a47bf6ee188',
  operations:
    'NetCharDevEnum NetCharDevGetInfo NetCharDevControl NetCharDevQEnum NetCharDevQGetInfo NetCharDevQSetInfo ' +
    'NetCharDevQPurge NetCharDevQPurgeSelf NetConnEnum NetFileEnum NetFileGetInfo NetFileClose NetSessEnum ' +
    'NetSessDel NetShareAdd NetShareEnumAll NetShareGetInfo NetShareSetInfo NetShareDel NetShareDelSticky ' +
    'NetShareCheck NetSrvGetInfo NetSrvSetInfo NetDiskEnum NetServerStatisticsGet NetTransportAdd ' +
    'NetTransportEnum NetTransportDel NetRemoteTOD NetSetServiceBits NetPathType NetPathCanonicalize ' +
    'NetPathCompare NetNameValidate NETRPRNAMECANONICALIZE NetPRNameCompare NetShareEnum NetShareDelStart ' +
    'NetShareDelCommit NetGetFileSecurity NetSetFileSecurity',
  arguments: {
    NetShareEnumAll: listing,
    NetShareEnum: listing,
    NetShareGetInfo: [
      { server_unc, share_name: TEXT, level: UINT32 },
      { info: ref(ShareInfo), result: WERROR },
    ],
  },
});
