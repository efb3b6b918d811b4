/** The remote administration protocol, MS-RAP, with which older clients list shares and servers. */
import {
  bytes,
  type Field,
  fields,
  none,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
  stringz,
  u8,
  u16,
  untilNul,
} from '@dorsal/epan';
import { readServerType, serverTypeFields } from '../netbios/server-type.ts';
import type { Request } from './message.ts';

const Call = { shareEnum: 0, serverEnum: 104, serverEnumFrom: 215 } as const;
const FUNCTIONS: Readonly<Record<number, string>> = {
  [Call.shareEnum]: 'NetShareEnum',
  1: 'NetShareGetInfo',
  13: 'NetServerGetInfo',
  56: 'NetUserGetInfo',
  63: 'NetWkstaGetInfo',
  69: 'WPrintQEnum',
  70: 'WPrintQGetInfo',
  76: 'WPrintJobEnum',
  77: 'WPrintJobGetInfo',
  81: 'WPrintJobDel',
  82: 'WPrintJobPause',
  83: 'WPrintJobContinue',
  91: 'NetRemoteTOD',
  [Call.serverEnum]: 'NetServerEnum2',
  115: 'SetUserPassword',
  132: 'NetWkstaUserLogon',
  133: 'NetWkstaUserLogoff',
  147: 'WPrintJobSetInfo',
  [Call.serverEnumFrom]: 'NetServerEnum3',
};

const f = fields('lanman', {
  function_code: u16('Function Code', { labels: FUNCTIONS }),
  param_desc: stringz('Parameter Descriptor'),
  ret_desc: stringz('Return Descriptor'),
  level: u16('Detail Level'),
  recv_buf_len: u16('Receive Buffer Length'),
  enumeration_domain: string('Enumeration Domain'),
  param_no_descriptor: bytes('Parameters (no descriptor available)'),
  status: u16('Status', {
    labels: { 0: 'Success', 5: 'User has insufficient privilege', 234: 'Additional data is available' },
  }),
  convert: u16('Convert'),
  entry_count: u16('Entry Count'),
  available_count: u16('Available Entries'),
  share: none('Share'),
  'share.name': string('Share Name'),
  'share.type': u16('Share Type', { labels: ['Directory tree', 'Printer queue', 'Communications device', 'IPC'] }),
  'share.comment': stringz('Share Comment'),
  server: none('Server'),
  'server.name': string('Server Name'),
  'server.major': u8('Major Version'),
  'server.minor': u8('Minor Version'),
  'server.comment': stringz('Server Comment'),
});

/** What a call lists. Level 0 has names alone. */
interface Listing {
  readonly title: string;
  readonly entry: Field;
  readonly name: Field<string>;
  readonly nameSize: number;
  details(r: Reader): void;
  readonly comment: Field;
}

const SERVERS: Listing = {
  title: 'Servers',
  entry: f.server,
  name: f['server.name'],
  nameSize: 16,
  details: (r) => r.showAll(f['server.major'], f['server.minor'], serverTypeFields.server_type),
  comment: f['server.comment'],
};
const LISTINGS: Readonly<Record<number, Listing>> = {
  [Call.shareEnum]: {
    title: 'Available Shares',
    entry: f.share,
    name: f['share.name'],
    nameSize: 13,
    details: (r) => r.skip(1).show(f['share.type']),
    comment: f['share.comment'],
  },
  [Call.serverEnum]: SERVERS,
  [Call.serverEnumFrom]: SERVERS,
};

function showRequest(r: Reader, p: Packet, request: Request): void {
  const parameters = r.read(f.param_desc);
  r.show(f.ret_desc);
  const listing = LISTINGS[request.subcommand ?? -1];
  if (!listing) return;
  request.level = r.read(f.level);
  r.show(f.recv_buf_len);
  if (listing !== SERVERS) return;
  readServerType(r, p);
  if (parameters.endsWith('O')) r.add(f.enumeration_domain, '(Null pointer)', r.pos);
  else r.show(f.enumeration_domain, r.stringzLength());
}

function showEntry(r: Reader, listing: Listing, hasDetails: boolean, converter: number): void {
  const name = untilNul(r.textAt(r.pos, listing.nameSize));
  r.open(listing.entry)?.append(`: ${printable(name)}`);
  r.add(listing.name, name, r.pos, listing.nameSize);
  r.skip(listing.nameSize);
  if (hasDetails) {
    listing.details(r);
    // A pointer of the server's, less the converter, is an offset.
    const offset = (r.u32() & 0xffff) - converter;
    if (offset > 0 && offset < r.length) r.showAt(listing.comment, offset);
  }
  r.close();
}

function showResponse(r: Reader, data: Reader, { subcommand = -1, level }: Request): void {
  r.show(f.status);
  const converter = r.read(f.convert);
  const listing = LISTINGS[subcommand];
  if (!listing || r.remaining === 0) return;
  const length = r.read(f.entry_count);
  r.show(f.available_count);
  if (length === 0 || data.length === 0) return;
  data.group(listing.title);
  for (let left = length; left > 0; left--) showEntry(data, listing, level === 1, converter);
  data.close();
}

declare module '@dorsal/epan' {
  interface CallData {
    lanman: { request: Request; isResponse: boolean; data: Reader };
  }
}

export const lanman = protocol({
  name: 'lanman',
  title: 'Microsoft Windows Lanman Remote API Protocol',
  column: 'LANMAN',
  fields: [f, serverTypeFields],
  unlisted: true,
  dissect(r, p, { request, isResponse, data }) {
    r.little = true;
    if (!isResponse) request.subcommand = r.read(f.function_code);
    else if (request.subcommand !== undefined) r.add(f.function_code, request.subcommand);
    const name = FUNCTIONS[request.subcommand ?? -1] ?? `Unknown Command (${request.subcommand})`;
    p.info?.set(`${name} ${isResponse ? 'Response' : 'Request'}`);
    if (isResponse) showResponse(r, data, request);
    else showRequest(r, p, request);
    if (r.remaining > 0) r.show(f.param_no_descriptor);
  },
});
