/** Every statistic that `-z` offers. */
import { flows } from './flow/flow.ts';
import { followers } from './follow/follow.ts';
import { ioStat } from './intervals/io-stat.ts';
import { diameterTimes, radiusDelays } from './protocols/accounting.ts';
import { credentials } from './protocols/credentials.ts';
import { dcerpcTimes } from './protocols/dcerpc.ts';
import { dhcpTypes } from './protocols/dhcp.ts';
import { dnsTree } from './protocols/dns.ts';
import { http2Frames } from './protocols/http/http2.ts';
import { httpSequences } from './protocols/http/sequences.ts';
import { httpSummary } from './protocols/http/summary.ts';
import { httpPackets, httpRequests, httpServers } from './protocols/http/trees.ts';
import { icmpStatistics } from './protocols/icmp.ts';
import { rpcPrograms, rpcTimes } from './protocols/rpc.ts';
import { rtpStreams } from './protocols/rtp.ts';
import { sctpChunks } from './protocols/sctp.ts';
import { sipSummary } from './protocols/sip.ts';
import { snmpTimes } from './protocols/snmp.ts';
import { windowsStatistics } from './protocols/windows.ts';
import type { Statistic } from './statistic.ts';
import { addressStatistics } from './traffic/addresses.ts';
import { carriers } from './traffic/carriers.ts';
import { columnInfo } from './traffic/column-info.ts';
import { conversations } from './traffic/conversations.ts';
import { endpoints } from './traffic/endpoints.ts';
import { expert } from './traffic/expert.ts';
import { hierarchy } from './traffic/hierarchy.ts';
import { hosts } from './traffic/hosts.ts';
import { packetLengths } from './traffic/lengths.ts';

export const statistics: readonly Statistic[] = [
  hierarchy,
  ioStat,
  expert,
  packetLengths,
  hosts,
  columnInfo,
  ...Object.values(carriers).flatMap((carrier) => [conversations(carrier), endpoints(carrier)]),
  ...addressStatistics,
  ...flows,
  ...followers,
  ...icmpStatistics,
  sctpChunks,
  credentials,
  snmpTimes,
  ...windowsStatistics,
  dcerpcTimes,
  rpcPrograms,
  rpcTimes,
  radiusDelays,
  diameterTimes,
  sipSummary,
  rtpStreams,
  dhcpTypes,
  dnsTree,
  httpSummary,
  httpPackets,
  httpRequests,
  httpServers,
  httpSequences,
  http2Frames,
];
