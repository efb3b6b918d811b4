/** The private mode of ntpd, which ntpdc uses. */
import {
  bitPattern,
  type Field,
  fields,
  ipv4,
  ipv6,
  type Packet,
  type Reader,
  stringz,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { DIRECTIONS, f as header, showExchange, showTimestamp, timestamp, versionAndMode } from './header.ts';
import { itemFields, LAYOUTS } from './private-items.ts';

const RESPONSE = 0x80;
const AUTHENTICATED = 0x80;
const XNTPD = 3;
const Request = { monitorList: 20, longMonitorList: 42 } as const;
/** Where a request's authenticator starts. */
const REQUEST_LENGTH = 184;
const REMOTE_ADDRESS_AT = 16;
/** Keeps these sequence numbers apart from those of control messages. */
const EXCHANGES = 0x10000;

const REQUESTS: Readonly<Record<number, string>> =
  `PEER_LIST PEER_LIST_SUM PEER_INFO PEER_STATS SYS_INFO SYS_STATS IO_STATS MEM_STATS
  LOOP_INFO TIMER_STATS CONFIG UNCONFIG SET_SYS_FLAG CLR_SYS_FLAG MONITOR NOMONITOR GET_RESTRICT RESADDFLAGS RESSUBFLAGS
  UNRESTRICT MON_GETLIST RESET_STATS RESET_PEER REREAD_KEYS DO_DIRTY_HACK DONT_DIRTY_HACK TRUSTKEY UNTRUSTKEY AUTHINFO
  TRAPS ADD_TRAP CLR_TRAP REQUEST_KEY CONTROL_KEY GET_CTLSTATS GET_LEAPINFO GET_CLOCKINFO SET_CLKFUDGE GET_KERNEL
  GET_CLKBUGINFO Unknown SET_PRECISION MON_GETLIST_1 HOSTNAME_ASSOCID IF_STATS IF_RELOAD`.split(/\s+/);
const ERRORS = [
  'No error',
  'incompatible implementation number',
  'unimplemented request code',
  'format error',
  'no data available',
  'unknown',
  'unknown',
  'authentication failure',
];

const f = fields('ntp', {
  flags: u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'priv.flags.r': u8('Response bit', { mask: RESPONSE, labels: DIRECTIONS }),
      'priv.flags.more': u8('More bit', { mask: 0x40 }),
      ...versionAndMode(),
    },
  }),
  'priv.auth_seq': u8('Auth, sequence', {
    bits: { 'priv.auth': u8('Auth bit', { mask: AUTHENTICATED }), 'priv.seq': u8('Sequence number', { mask: 0x7f }) },
  }),
  'priv.impl': u8('Implementation', { labels: { 0: 'UNIV', 2: 'XNTPD_OLD (pre-IPv6)', 3: 'XNTPD' } }),
  'priv.reqcode': u8('Request code', { labels: REQUESTS }),
  'priv.err': u8('Err', { base: 'hex', labels: ERRORS }),
  'priv.numitems': u16('Number of data items'),
  'priv.reserved': u8('Reserved', { base: 'hex' }),
  'priv.itemsize': u16('Size of data item'),
  'priv.item': stringz('Mode7 item', { name: 'ntp.priv.mode7.item' }),
  'priv.tstamp': timestamp('Authentication timestamp'),
});

const m = fields('ntp.priv.monlist', {
  avgint: u32('avgint'),
  lsint: u32('lsint'),
  restr: u32('restr', { base: 'hex' }),
  count: u32('count'),
  remote_address: ipv4('remote address'),
  local_address: ipv4('local address'),
  flags: u32('flags', { base: 'hex' }),
  port: u16('port'),
  mode: u8('mode'),
  version: u8('version'),
  ipv6: u32('ipv6', { base: 'hex' }),
  unused: u32('unused', { base: 'hex' }),
  addr6: ipv6('ipv6 remote addr'),
  daddr6: ipv6('ipv6 local addr'),
});

export const privateFields = [f, m, itemFields];

const MONITOR_START = [m.avgint, m.lsint, m.restr, m.count, m.remote_address];
const MONITOR_END = [m.port, m.mode, m.version, m.ipv6, m.unused, m.addr6];
const MONITOR_LAYOUTS: Readonly<Record<number, readonly Field[]>> = {
  [Request.monitorList]: [...MONITOR_START, ...MONITOR_END],
  [Request.longMonitorList]: [...MONITOR_START, m.local_address, m.flags, ...MONITOR_END, m.daddr6],
};

/** Reads a word of a four-bit code and a twelve-bit number, and returns the number. */
function readSplitWord(r: Reader, high: Field<number>, low: Field<number>): number {
  const word = r.u16();
  r.add(high, word >> 12, r.pos - 2, 1)?.prepend(`${bitPattern(word >> 8, 0xf0, 8)} = `);
  r.add(low, word & 0xfff, r.pos - 2, 2)?.prepend(`${bitPattern(word >> 8, 0x0f, 8)}  ${bitPattern(word, 0xff, 8)} = `);
  return word & 0xfff;
}

function itemLabel(r: Reader, request: number): string {
  if (!(request in MONITOR_LAYOUTS)) return `${REQUESTS[request] ?? 'Unknown'} Item`;
  const portAt = request === Request.monitorList ? 20 : 28;
  return r.captured < portAt + 2
    ? 'Monlist item'
    : `Monlist item: address: ${r.ipv4At(REMOTE_ADDRESS_AT)}:${r.u16At(portAt)}`;
}

/** Older servers send shorter items, and a monitored IPv4 host has no IPv6 addresses. */
function showItem(r: Reader, request: number): void {
  r.enter(r.add(f['priv.item'], request in MONITOR_LAYOUTS ? 'Monlist Item' : '', 0, r.captured));
  r.parent?.setLabel(itemLabel(r, request));
  for (const field of MONITOR_LAYOUTS[request] ?? LAYOUTS[request] ?? []) {
    if (r.remaining < field.size) break;
    if (field.type === 'absolute_time') showTimestamp(r, field);
    else r.show(field);
    if (field === m.unused && r.u32At(r.pos - 8) === 0) break;
  }
  r.close();
}

export function dissectPrivate(r: Reader, p: Packet): void {
  const isResponse = (r.read(f.flags) & RESPONSE) !== 0;
  const sequence = r.read(f['priv.auth_seq']);
  const implementation = r.read(f['priv.impl']);
  const request = r.read(f['priv.reqcode']);
  p.info?.append(`, ${DIRECTIONS[Number(isResponse)]}, ${REQUESTS[request] ?? 'Unknown'}`);
  showExchange(r, p, EXCHANGES + (sequence & ~AUTHENTICATED), isResponse);
  if (implementation !== XNTPD) return;
  const items = readSplitWord(r, f['priv.err'], f['priv.numitems']);
  const size = readSplitWord(r, f['priv.reserved'], f['priv.itemsize']);
  for (let index = 0; index < items && size > 0; index++) showItem(r.take(size), request);
  if (isResponse || !(sequence & AUTHENTICATED)) return;
  showTimestamp(r.seek(REQUEST_LENGTH), f['priv.tstamp']);
  r.showAll(header.keyid, header.mac);
}
