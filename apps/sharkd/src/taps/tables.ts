/** The taps that are one of tshark's statistics, in another layout. */
import { parseIpAddress, Time } from '@dorsal/epan';
import { decimals, type JsonObject, type JsonValue, writeMembers } from '@dorsal/output';
import {
  type Cell,
  mapped,
  printedName,
  recordsOf,
  SipSummary,
  startStatistic,
  type TableRecord,
  type TapHost,
} from '@dorsal/stats';
import type { TapKind } from './tap-kind.ts';

type Layout = (records: Iterable<TableRecord>, host: TapHost) => JsonObject;

function tabled(name: string, title: string, statistic: string, layout: Layout, hasArguments = false): TapKind {
  return {
    name,
    title,
    hasArguments,
    start(host, args) {
      const tap = startStatistic(host, args === '' ? statistic : `${statistic},${args}`);
      return { tap, result: () => layout(recordsOf(tap.table?.()), host) };
    },
  };
}

const secondsOf = (cell: Cell): number => (cell instanceof Time ? cell.toSeconds() : Number(cell ?? 0));
const fixed = (cell: Cell, digits: number): JsonValue | undefined =>
  cell === undefined ? undefined : decimals(secondsOf(cell), digits);

function topicMembers({ name, depth, count, average, min, max, ...rates }: TableRecord): JsonObject {
  const extreme = (cell: Cell): JsonValue | undefined =>
    fixed(cell, Number.isInteger(min) && Number.isInteger(max) ? 0 : 6);
  return {
    name: name as string,
    count: count as number,
    avg: fixed(average, 2),
    min: extreme(min),
    max: extreme(max),
    rate: fixed(rates.rate_ms, 4),
    perc: fixed(rates.percent, depth === 0 ? 0 : 2),
    burstrate: fixed(rates.burst_rate, 4),
    bursttime: fixed(rates.burst_start, 3),
  };
}

/** Nests topics that come parents first. It keeps no stack, since a capture decides how deep they go. */
function nestedTopics(records: Iterable<TableRecord>): JsonValue {
  return (out) => {
    let open = -1;
    const closeTo = (depth: number): void => {
      out.text('}');
      for (; open > depth; open--) out.text(']}');
    };
    out.text('[');
    for (const record of records) {
      const depth = record.depth as number;
      if (depth <= open) closeTo(depth);
      out.text(depth <= open ? ',{' : open < 0 ? '{' : ',"sub":[{');
      writeMembers(out, topicMembers(record));
      open = depth;
    }
    if (open >= 0) closeTo(0);
    out.text(']');
  };
}

export const topicKinds: readonly TapKind[] = Object.entries({
  dns: 'DNS',
  http_srv: 'HTTP/Load Distribution',
  http: 'HTTP/Packet Counter',
  http_seq: 'HTTP/Request Sequences',
  http_req: 'HTTP/Requests',
  http2: 'HTTP2',
}).map(([name, title]) =>
  tabled(`stat:${name}`, title, `${name},tree`, (records) => ({
    tap: `stats:${name}`,
    type: 'stats',
    name: title,
    stats: nestedTopics(records),
  })),
);

/** Its name, the field of its rows' indexes, and the heading of their names. */
type ServiceTable = readonly [name: string, field?: string, heading?: string];

function serviceTimes(name: string, title: string, tables: readonly ServiceTable[], hasArguments = false): TapKind {
  const layout: Layout = (records) => {
    const all = [...records];
    const tableOf = ([n, field, c]: ServiceTable): JsonObject => {
      const own = tables.length === 1 ? all : all.filter(({ table }) => table === field);
      const f = field ?? ((own[0]?.table as string | undefined) || undefined);
      const r = own.map(({ procedure, index, calls, min, max, sum }) => ({
        n: procedure as string,
        idx: f === undefined ? undefined : (index as number),
        num: calls as number,
        min: min as Time,
        max: max as Time,
        tot: sum as Time,
      }));
      return { n, f, c, r };
    };
    return { type: 'srt', tables: tables.map(tableOf) };
  };
  return tabled(`srt:${name}`, `Service Response Time/${title}`, `${name},srt`, layout, hasArguments);
}

export const serviceTimeKinds: readonly TapKind[] = [
  serviceTimes('dcerpc', 'DCERPC', [['DCERPC']], true),
  serviceTimes('diameter', 'Diameter', [['Diameter Requests']]),
  serviceTimes('kerberos', 'Kerberos', [['Kerberos', 'kerberos.msg_type']]),
  serviceTimes('ldap', 'LDAP', [['LDAP Commands', 'ldap.protocolOp']]),
  serviceTimes('rpc', 'RPC', [['RPC']], true),
  serviceTimes('smb', 'SMB', [
    ['SMB Commands', 'smb.cmd', 'Commands'],
    ['Transaction2 Sub-Commands', 'smb.trans2.cmd', 'Transaction2 Commands'],
    ['NT Transaction Sub-Commands', 'smb.nt.function', 'NT Transaction Sub-Commands'],
  ]),
  serviceTimes('smb2', 'SMB2', [['SMB2', 'smb2.cmd', 'Commands']]),
  serviceTimes('snmp', 'SNMP', [['SNMP Commands', 'snmp.data']]),
];

function delayMembers(record: TableRecord): JsonObject {
  const { type, answered, min, max, mean, ...counts } = record;
  return {
    type: type as string,
    num: answered as number,
    min: min as Time,
    max: max as Time,
    tot: decimals(secondsOf(mean) * Number(answered), 9),
    min_frame: counts.min_frame as number,
    max_frame: counts.max_frame as number,
    open_req: counts.open_requests as number,
    disc_rsp: counts.discarded_responses as number,
    req_dup: counts.duplicate_requests as number,
    rsp_dup: counts.duplicate_responses as number,
  };
}

export const delayKinds: readonly TapKind[] = [
  tabled('rtd:radius', 'Response Time Delay/RADIUS', 'radius,rtd', (records) => ({
    type: 'rtd',
    stats: [...records].filter(({ answered }) => answered !== 0).map(delayMembers),
  })),
];

function plainTables(headings: readonly string[], tables: Readonly<Record<string, Iterable<JsonValue>>>): JsonObject {
  return {
    type: 'nstat',
    fields: headings.map((c) => ({ c })),
    tables: Object.entries(tables).map(([t, i]) => ({ t, i })),
  };
}

const sipKind: TapKind = {
  name: 'nstat:sip,stat',
  title: 'SIP Statistics',
  start(host) {
    const tap = new SipSummary(host, '');
    const rowsOf = (kind: 'requests' | 'responses'): Iterable<JsonValue> =>
      mapped(tap.tallies(kind), ({ name, count, resent, setup }) => [
        ...[name, count, resent],
        ...setup.map((milliseconds) => decimals(milliseconds / 1000, 6)),
      ]);
    const headings = [
      'Request Method / Response Code',
      'Count',
      'Resent',
      'Min Setup (s)',
      'Avg Setup (s)',
      'Max Setup (s)',
    ];
    return {
      tap,
      result: () => plainTables(headings, { 'SIP Requests': rowsOf('requests'), 'SIP Responses': rowsOf('responses') }),
    };
  },
};

export const tableKinds: readonly TapKind[] = [
  tabled('nstat:dhcp,stat', 'DHCP (BOOTP) Statistics', 'dhcp,stat', (records) =>
    plainTables(['DHCP Message Type', 'Packets'], {
      'DHCP Statistics': mapped(records, ({ type, packets }) => [type as string, packets as number]),
    }),
  ),
  tabled('nstat:rpc,programs', 'ONC-RPC Programs', 'rpc,programs', (records) =>
    plainTables(['Program', 'Program Num', 'Version', 'Calls', 'Min SRT (s)', 'Max SRT (s)', 'Avg SRT (s)'], {
      'ONC-RPC Program Statistics': mapped(records, ({ program, number, version, calls, min, max, mean }) => [
        ...[program as string, number as number, version as number, calls as number],
        ...[min, max, mean].map((time) => decimals(secondsOf(time), 6)),
      ]),
    }),
  ),
  sipKind,
];

function streamMembers(record: TableRecord, { session }: TapHost): JsonObject {
  const { source, destination, packets, lost } = record;
  const nameOf = (text: Cell): string => {
    const address = parseIpAddress(`${text}`);
    return address ? printedName(session, address) : `${text}`;
  };
  return {
    ssrc: record.ssrc as number,
    payload: record.payload as string,
    saddr: nameOf(source),
    sport: record.source_port as number,
    daddr: nameOf(destination),
    dport: record.destination_port as number,
    pkts: packets as number,
    max_delta: fixed(record.delta_max_ms ?? 0, 6),
    max_jitter: fixed(record.jitter_max_ms ?? 0, 6),
    mean_jitter: fixed(record.jitter_mean_ms ?? 0, 6),
    expectednr: Number(packets) + Number(lost),
    totalnr: packets as number,
    problem: record.has_problems as boolean,
    ipver: `${source}`.includes(':') ? 6 : 4,
  };
}

export const rtpKind: TapKind = tabled('rtp-streams', 'RTP streams', 'rtp,streams', (records, host) => ({
  type: 'rtp-streams',
  streams: mapped(records, (record) => streamMembers(record, host)),
}));
