/** Conversations, endpoints, findings and flows. There can be millions of each, so rows are written as they are made. */
import { type Address, type Time, ZERO_TIME } from '@dorsal/epan';
import { type JsonObject, type JsonValue, writeCompactJson, writeJsonText } from '@dorsal/output';
import {
  ArrowList,
  type Carrier,
  Conversations,
  carriers,
  conversationFilter,
  Endpoints,
  endpointFilter,
  type FindingKind,
  FindingList,
  mapped,
  portText,
  printedName,
  type TapHost,
  type Traffic,
} from '@dorsal/stats';
import { type Output, Snippet } from '@dorsal/system';
import type { TapKind } from './tap-kind.ts';

const FLOW_TITLES: Readonly<Record<string, string>> = { any: 'All', icmp: 'ICMP', icmpv6: 'ICMPv6', tcp: 'TCP' };

/** What stands before a value, as bytes. */
const first = (name: string): Snippet => new Snippet(`{"${name}":`);
const next = (name: string): Snippet => new Snippet(`,"${name}":`);
const [SADDR, HOST, FRAME] = ['saddr', 'host', 'f'].map(first);
const [DADDR, SPORT, DPORT, PORT, START, STOP, FILTER] = [
  'daddr',
  'sport',
  'dport',
  'port',
  'start',
  'stop',
  'filter',
].map(next);
const [RXF, RXB, TXF, TXB] = ['rxf', 'rxb', 'txf', 'txb'].map(next);
const [COMMA, CLOSE] = Buffer.from(',}');

function rows<Row>(list: Iterable<Row>, write: (out: Output, row: Row) => void): JsonValue {
  return (out) => {
    let count = 0;
    out.text('[');
    for (const row of list) {
      if (count++ > 0) out.byte(COMMA);
      write(out, row);
    }
    out.text(']');
  };
}

function textMember(out: Output, name: Snippet, text: string): void {
  out.snippet(name);
  writeJsonText(out, text);
}

function numberMember(out: Output, name: Snippet, value: number): void {
  out.snippet(name);
  out.integer(value);
}

function timeMember(out: Output, name: Snippet, time: Time): void {
  out.snippet(name);
  writeCompactJson(out, time);
}

function writeTraffic(out: Output, traffic: Traffic): void {
  numberMember(out, RXF, traffic.receivedFrames);
  numberMember(out, RXB, traffic.receivedBytes);
  numberMember(out, TXF, traffic.sentFrames);
  numberMember(out, TXB, traffic.sentBytes);
}

/** Writes the names of ends, and notes whether any has a known place. */
class Ends {
  private hasPlaces = false;
  private readonly host: TapHost;
  private readonly carrier: Carrier;

  constructor(host: TapHost, carrier: Carrier) {
    this.host = host;
    this.carrier = carrier;
  }

  address(out: Output, name: Snippet, address: Address): void {
    const { session } = this.host;
    this.hasPlaces ||= address.kind.startsWith('ip') && session.names.place(address) !== undefined;
    textMember(out, name, printedName(session, address));
  }

  port(out: Output, name: Snippet, port: number): void {
    const { transport } = this.carrier;
    if (transport) textMember(out, name, portText(this.host.session.names, transport, port));
  }

  /** To follow the rows. */
  summary(): JsonObject {
    return { proto: this.carrier.title, geoip: (out) => writeCompactJson(out, this.hasPlaces) };
  }
}

function conversationKind(carrier: Carrier): TapKind {
  return {
    name: `conv:${carrier.title}`,
    title: `Conversation List/${carrier.title}`,
    start(host) {
      const tap = new Conversations(host, carrier);
      const ends = new Ends(host, carrier);
      const convs = rows(tap.ledger.inOrder(), (out, each) => {
        const origin = host.session.firstTime ?? ZERO_TIME;
        ends.address(out, SADDR, each.src);
        ends.address(out, DADDR, each.dst);
        ends.port(out, SPORT, each.srcPort);
        ends.port(out, DPORT, each.dstPort);
        writeTraffic(out, each.traffic);
        timeMember(out, START, each.start.minus(origin));
        timeMember(out, STOP, each.end.minus(origin));
        textMember(out, FILTER, conversationFilter(carrier, each));
        out.byte(CLOSE);
      });
      return { tap, result: () => ({ type: 'conv', convs, ...ends.summary() }) };
    },
  };
}

function endpointKind(carrier: Carrier): TapKind {
  return {
    name: `endpt:${carrier.title}`,
    title: `Endpoint/${carrier.title}`,
    start(host) {
      const tap = new Endpoints(host, carrier);
      const ends = new Ends(host, carrier);
      const hosts = rows(tap.ledger.inOrder(), (out, { address, port, traffic }) => {
        ends.address(out, HOST, address);
        ends.port(out, PORT, port);
        writeTraffic(out, traffic);
        textMember(out, FILTER, endpointFilter(carrier, address, port));
        out.byte(CLOSE);
      });
      return { tap, result: () => ({ type: 'host', hosts, ...ends.summary() }) };
    },
  };
}

export const trafficKinds: readonly TapKind[] = Object.values<Carrier>(carriers).flatMap((carrier) => [
  conversationKind(carrier),
  endpointKind(carrier),
]);

export const expertKind: TapKind = {
  name: 'expert',
  title: 'Expert Information',
  start(host) {
    const tap = new FindingList(host);
    const tails = new WeakMap<FindingKind, Buffer>();
    const details = rows(tap.newestFirst(), (out, [frame, kind]) => {
      let tail = tails.get(kind);
      if (!tail) {
        const { severity: s, group: g, summary: m, protocol: p } = kind;
        tail = Buffer.from(`,${JSON.stringify({ s, g, m, p: p || undefined }).slice(1)}`);
        tails.set(kind, tail);
      }
      numberMember(out, FRAME, frame);
      out.bytes(tail);
    });
    return { tap, result: () => ({ type: 'expert', details }) };
  },
};

export const flowKinds: readonly TapKind[] = Object.entries(FLOW_TITLES).map(([type, title]) => ({
  name: `seqa:${type}`,
  title: `${title} Flows`,
  start(host) {
    const tap = new ArrowList(host, type);
    const result = (): JsonObject => ({
      type: 'flow',
      nodes: mapped(tap.nodes(), (address) => printedName(host.session, address)),
      flows: mapped(tap.arrows, ({ arrow: { time, srcPort, dstPort, comment }, from, to }) => ({
        t: time,
        n: [from, to],
        pn: [srcPort, dstPort],
        c: comment,
      })),
    });
    return { tap, result };
  },
}));
