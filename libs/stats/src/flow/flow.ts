/** `-z flow,TYPE,ADDRESSES[,FILTER]`. */

import { type Address, fitBytes, LONGEST_COLUMN, type Packet } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import { printedName } from '../shared/names.ts';
import { TcpFlag } from '../shared/tcp-flags.ts';
import { watchMessages } from '../shared/watch.ts';
import type { Host, Statistic } from '../statistic.ts';
import { watchIpAddresses, watchPorts } from '../traffic/innermost.ts';
import { type Arrow, Diagram } from './diagram.ts';

const TCP_FLAG_NAMES = ['FIN', 'SYN', 'RST', 'PSH', 'ACK', 'URG', 'ECE', 'CWR', 'AE'];
const COLUMNS = [
  'frame',
  'time',
  'stream',
  'source',
  'source_port',
  'destination',
  'destination_port',
  'label',
  'comment',
];

type Caption = Pick<Arrow, 'label' | 'comment' | 'srcPort' | 'dstPort' | 'stream'>;

/** Returns a function that gives the arrows of the current packet. */
type Captions = (host: Host) => (p: Packet) => Caption[];

function summaryOf({ info, column }: Packet): Pick<Caption, 'label' | 'comment'> {
  const label = fitBytes(info?.text ?? '', LONGEST_COLUMN);
  return { label, comment: `${column?.text}: ${label}` };
}

const anyPacket: Captions = (host) => {
  const ports = watchPorts(host);
  host.session.demand.columns();
  return (p) => [{ ...summaryOf(p), ...ports() }];
};

const tcpSegments: Captions = (host) => {
  const segments = watchMessages(
    host,
    ['tcp'],
    ['tcp.stream', 'tcp.srcport', 'tcp.dstport', 'tcp.flags', 'tcp.len', 'tcp.seq', 'tcp.ack'],
  );
  return () =>
    segments()
      .filter((segment) => segment.has('tcp.flags'))
      .map((segment) => {
        const flags = segment.number('tcp.flags') ?? 0;
        const length = segment.number('tcp.len');
        const names = TCP_FLAG_NAMES.filter((_, bit) => flags & (1 << bit)).join(', ') || '<None>';
        const ack = flags & TcpFlag.ack ? ` Ack = ${segment.number('tcp.ack')}` : '';
        return {
          label: length ? `${names} - Len: ${length}` : names,
          comment: `Seq = ${segment.number('tcp.seq')}${ack}`,
          stream: segment.number('tcp.stream'),
          srcPort: segment.number('tcp.srcport') ?? 0,
          dstPort: segment.number('tcp.dstport') ?? 0,
        };
      });
};

/** Echo requests and their replies. Outside a tunnel, the type and code stand where a destination port would. */
function echoes(protocol: string, requestType: number): Captions {
  return (host) => {
    const [type, code, request] = ['type', 'code', 'resp_to'].map((name) => `${protocol}.${name}`);
    const messages = watchMessages(host, [protocol], [type, code, request]);
    const ports = watchPorts(host);
    host.session.demand.columns();
    return (p) =>
      messages()
        .filter((message) => message.number(type) === requestType || message.has(request))
        .map((message) => {
          const { srcPort, dstPort } = ports();
          const kind = (message.number(type) ?? 0) * 256 + (message.number(code) ?? 0);
          return { ...summaryOf(p), srcPort, dstPort: dstPort || kind };
        });
  };
}

const CAPTIONS: Readonly<Record<string, Captions>> = {
  any: anyPacket,
  tcp: tcpSegments,
  icmp: echoes('icmp', 8),
  icmpv6: echoes('icmpv6', 128),
};

/** Visits the arrows of a packet. */
export type ArrowWatcher = (p: Packet, visit: (arrow: Arrow, src: Address, dst: Address) => void) => void;

export function watchArrows(host: Host, type: string, addresses: string): ArrowWatcher {
  const captionsOf = CAPTIONS[type](host);
  const innermost = addresses === 'network' ? watchIpAddresses(host) : undefined;
  return (p, visit) => {
    const ends = innermost ? innermost() : p;
    if (!ends || ends.src.kind === 'none' || ends.dst.kind === 'none') return;
    for (const caption of captionsOf(p)) {
      const [src, dst] = [ends.src.toString(), ends.dst.toString()];
      visit({ frame: p.number, time: host.timeText(p), src, dst, ...caption }, ends.src, ends.dst);
    }
  };
}

function flow(type: string): Statistic {
  return {
    name: `flow,${type}`,
    start(host, args) {
      const [kind, ...filter] = args.split(',');
      if (!['', 'standard', 'network'].includes(kind)) {
        throw new UsageError(`flow: the addresses are "standard" or "network", not "${kind}".`);
      }
      const arrows = watchArrows(host, type, kind);
      const diagram = new Diagram(host.room.sequence());
      return {
        filter: filter.join(','),
        packet: (p) => arrows(p, (arrow, src, dst) => diagram.add(arrow, src, dst)),
        print: (out) => diagram.print(out, (address) => printedName(host.session, address)),
        table: () => ({
          columns: COLUMNS,
          rows: mapped(diagram.arrows, (a) => [
            a.frame,
            a.time,
            a.stream,
            a.src,
            a.srcPort,
            a.dst,
            a.dstPort,
            a.label,
            a.comment,
          ]),
        }),
      };
    },
  };
}

export const flows: readonly Statistic[] = Object.keys(CAPTIONS).map(flow);
