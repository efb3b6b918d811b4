/** What each layer of `-U` takes from a packet. */
import { PduTag } from '@dorsal/dissectors';
import { itemValue, type Packet, type Reader, type Session, type Slot } from '@dorsal/epan';
import { nameTag, numberTag, originTags, segmentTag, tag } from './tags.ts';

export interface Pdu {
  readonly bytes: Buffer;
  /** How many more bytes it had on the wire. */
  readonly missing?: number;
}

/** Asks the session for what it needs, and then gives the PDUs of the packet that was dissected last. */
export type Tap = (session: Session) => (p: Packet) => Pdu[];

interface HandOver {
  readonly p: Packet;
  readonly r: Reader;
  readonly from: string;
  readonly to: Slot;
  readonly heuristic?: string;
}

/** What leads a reader of the file to the PDU's protocol; the details follow the addresses. */
type Route = readonly [way: Buffer, ...details: Buffer[]];

function tagged(p: Packet, [way, ...details]: Route, payload: Uint8Array): Buffer {
  return Buffer.concat([way, ...originTags(p), ...details, tag(PduTag.end), payload]);
}

/** A variant with a dot in its name is ours alone. */
function byName({ to: { facts }, heuristic }: HandOver): Route {
  if (heuristic !== undefined) return [nameTag(PduTag.heuristic, heuristic)];
  return [nameTag(PduTag.protocol, facts.name.includes('.') ? facts.shownAs : facts.name)];
}

function byPort(handOver: HandOver): Route {
  const { p, from, to, heuristic } = handOver;
  const table = `${from}.port`;
  const port = [p.srcPort, p.dstPort].find((each) => each === p.matchedKey);
  const isByPort = port !== undefined && p.session.registry.table(table).entries.find(port) === to;
  if (!isByPort || heuristic !== undefined || p.flow?.bound === to) return byName(handOver);
  return [nameTag(PduTag.table, table), numberTag(PduTag.tableKey, port)];
}

/** Gathers what the `carriers` hand on, where `route` gives it a route. */
function payloadsOf(
  session: Session,
  carriers: readonly string[],
  route: (handOver: HandOver) => Route | undefined,
): () => Pdu[] {
  const { packet: p, demand } = session;
  const { dispatcher } = p;
  let pdus: Pdu[] = [];
  demand.allLayers();
  dispatcher.onHandOver = (to, r, heuristic) => {
    const from = dispatcher.current?.facts.shownAs;
    if (to.facts.name === 'frame') pdus = [];
    if (from === undefined || !carriers.includes(from) || r.length === 0) return;
    const found = route({ p, r, from, to, heuristic });
    if (found) pdus.push({ bytes: tagged(p, found, r.bytesAt(0, r.captured)), missing: r.length - r.captured });
  };
  return () => pdus;
}

/** Whole packets of these protocols, tunnelled ones too. */
export function packetsOf(...protocols: string[]): Tap {
  return ({ demand }) => {
    const watched = protocols.flatMap((protocol) => demand.field(protocol) ?? []);
    return () => watched.flatMap((each) => each.all()).map((item) => ({ bytes: itemValue(item) as Buffer }));
  };
}

const isData = ({ to }: HandOver): boolean => to.facts.name === 'data';

const unlessData = (handOver: HandOver): Route | undefined => (isData(handOver) ? undefined : byName(handOver));

export const networkPayloads: Tap = (session) => payloadsOf(session, ['ah', 'sctp'], unlessData);

export const transportPayloads: Tap = (session) => {
  const numbers = ['seq', 'nxtseq', 'ack', 'flags', 'urgent_pointer', 'payload'].map((name) =>
    session.demand.field(`tcp.${name}`),
  );
  return payloadsOf(session, ['tcp', 'udp'], (handOver) => {
    const { r, from } = handOver;
    if (isData(handOver)) return byName(handOver);
    if (from === 'udp') return byPort(handOver);
    const items = numbers.map((each) => each?.all().at(-1));
    const [seq, next, ack, flags, urgent] = items.map((item) => Number(item?.value ?? 0));
    const payload = items.at(-1);
    const isReassembled = payload?.source !== r.source;
    const start = isReassembled ? next - r.length : seq + r.base - payload.start;
    return [...byPort(handOver), segmentTag({ seq: start, next, ack, isReassembled, flags, urgent })];
  });
};

/** What TLS and DTLS have decrypted, and the messages of signalling protocols. */
export const applicationMessages: Tap = (session) => {
  const sip = session.demand.event('sip.stream_data');
  const diameter = session.demand.field('diameter');
  const decrypted = payloadsOf(session, ['tls', 'dtls'], unlessData);
  return (p) => {
    const message = (name: string, bytes: Uint8Array): Pdu => ({
      bytes: tagged(p, [nameTag(PduTag.protocol, name)], bytes),
    });
    return [
      ...decrypted(),
      ...sip.all().map(({ value }) => message('sip', value.bytes)),
      ...(diameter?.all() ?? []).map((item) => message('diameter', item.bytes())),
    ];
  };
};
