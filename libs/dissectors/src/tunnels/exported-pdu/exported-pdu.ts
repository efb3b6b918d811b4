import {
  ANY_PROTOCOL,
  bytes,
  eachTlv,
  type Field,
  fields,
  i32,
  ipv4,
  ipv6,
  type Packet,
  printable,
  protocol,
  type Reader,
  type Slot,
  StreamRequest,
  string,
  u16,
  u32,
} from '@dorsal/epan';
import { Encap } from '@dorsal/wiretap';
import { namesOf } from '../../shared/steps.ts';
import { PDU_TRANSPORTS, PduTag } from './tags.ts';

const PORT_TYPES = ['NONE', 'SCTP', 'TCP', 'UDP', 'DCCP'];

const v = fields('exported_pdu', {
  prot_name: string('Protocol Name'),
  heur_prot_name: string('Heuristic Protocol Name'),
  dis_table_name: string('Dissector Table Name'),
  dis_table_val: u32('Value to use when calling dissector table'),
  ipv4_src: ipv4('IPv4 Src'),
  ipv4_dst: ipv4('IPv4 Dst'),
  ipv6_src: ipv6('IPv6 Src'),
  ipv6_dst: ipv6('IPv6 Dst'),
  port_type: u32('Port Type', { labels: PORT_TYPES }),
  src_port: u32('Src Port'),
  dst_port: u32('Dst Port'),
  ss7_opc: u32('SS7 OPC'),
  ss7_dpc: u32('SS7 DPC'),
  orig_fno: u32('Original Frame Number'),
  col_proto_str: string('Column protocol string'),
  dissector_data: bytes('Dissector Data'),
  p2p_dir: i32('P2P direction', { labels: ['Sent', 'Received'] }),
  'unknown_tag.val': bytes('Unknown tags value'),
});

/** Filters on IP addresses work although the IP header is gone. */
function addressAliases(prefix: string, type: typeof ipv4): Record<'addr' | 'src' | 'dst', Field> {
  return fields(prefix, {
    addr: type('Source or Destination Address', { hidden: true }),
    src: type('Source Address', { hidden: true }),
    dst: type('Destination Address', { hidden: true }),
  });
}
const v4 = addressAliases('ip', ipv4);
const v6 = addressAliases('ipv6', ipv6);

const TAGS: Readonly<Record<number, readonly [name: string, ...values: Field[]]>> = {
  [PduTag.end]: ['End-of-options'],
  10: ['Total length of the options excluding this TLV'],
  11: ['Linktype value'],
  [PduTag.protocol]: ['PDU content dissector name', v.prot_name],
  [PduTag.heuristic]: ['PDU content heuristic dissector name', v.heur_prot_name],
  [PduTag.table]: ['PDU content dissector table name', v.dis_table_name],
  [PduTag.ipv4Src]: ['IPv4 Source Address', v.ipv4_src, v4.addr, v4.src],
  [PduTag.ipv4Dst]: ['IPv4 Destination Address', v.ipv4_dst, v4.addr, v4.dst],
  [PduTag.ipv6Src]: ['IPv6 Source Address', v.ipv6_src, v6.addr, v6.src],
  [PduTag.ipv6Dst]: ['IPv6 Destination Address', v.ipv6_dst, v6.addr, v6.dst],
  [PduTag.portType]: ['Port Type', v.port_type],
  [PduTag.srcPort]: ['Source Port', v.src_port],
  [PduTag.dstPort]: ['Destination Port', v.dst_port],
  28: ['SS7 OPC', v.ss7_opc],
  29: ['SS7 DPC', v.ss7_dpc],
  [PduTag.frame]: ['Original Frame number', v.orig_fno],
  [PduTag.tableKey]: ['Dissector table value', v.dis_table_val],
  [PduTag.column]: ['Column Protocol String', v.col_proto_str],
  [PduTag.tcpSegment]: ['TCP Dissector Data', v.dissector_data],
  35: ['P2P direction', v.p2p_dir],
};

const f = fields('exported_pdu', {
  tag: u16('Tag', { labels: namesOf(TAGS) }),
  tag_len: u16('Length'),
  exported_pdu: bytes('Exported PDU'),
});

/** Each tag's value. */
type Tags = Map<number, unknown>;

function readTags(r: Reader): Tags {
  const tags: Tags = new Map();
  eachTlv(r, { typeSize: 2, lengthSize: 2, end: PduTag.end }, (element, tag, length) => {
    const [, field = v['unknown_tag.val'], ...aliases] = TAGS[tag] ?? [];
    element.open(f.tag)?.setLength(element.captured);
    element.skip(2).show(f.tag_len);
    tags.set(tag, length > 0 ? element.peek(field) : undefined);
    for (const alias of aliases) element.showAt(alias, element.pos);
    element.close();
  });
  return tags;
}

/** Some protocols have a way in for each transport, under one name. */
function protocolNamed(p: Packet, name: string): Slot | undefined {
  const { slots, tables } = p.session.registry;
  const named = slots.get(name);
  const members = [...(tables.get(`${p.transport}.port`)?.members ?? [])];
  return named && members.includes(named) ? named : (members.find(({ facts }) => facts.shownAs === name) ?? named);
}

function nextProtocol(p: Packet, tags: Tags): Slot | undefined {
  const { tables, heuristics } = p.session.registry;
  const [table, heuristic, name] = [PduTag.table, PduTag.heuristic, PduTag.protocol].map(
    (tag) => tags.get(tag) as string | undefined,
  );
  if (table !== undefined) {
    p.matchedKey = Number(tags.get(PduTag.tableKey) ?? 0);
    return tables.get(table)?.entries.find(p.matchedKey);
  }
  if (heuristic === undefined) return name === undefined ? undefined : protocolNamed(p, name);
  const known = [...heuristics.values()].flatMap(({ entries }) => entries).find((entry) => entry.name === heuristic);
  // A heuristic is named after its protocol and then its carrier.
  return known?.slot ?? protocolNamed(p, heuristic.replace(/_[^_]*$/, ''));
}

function restoreEnds(p: Packet, tags: Tags): void {
  const number = (tag: number): number => Number(tags.get(tag) ?? 0) & 0xffff;
  p.src = (tags.get(PduTag.ipv4Src) ?? tags.get(PduTag.ipv6Src) ?? p.src) as Packet['src'];
  p.dst = (tags.get(PduTag.ipv4Dst) ?? tags.get(PduTag.ipv6Dst) ?? p.dst) as Packet['dst'];
  const transport = PDU_TRANSPORTS[number(PduTag.portType)];
  if (transport) p.enterFlow(transport, number(PduTag.srcPort), number(PduTag.dstPort));
}

/** A message without the layers below it, as `tshark -U` and `text2pcap -P` write it. */
export const exportedPdu = protocol({
  name: 'exported_pdu',
  title: 'EXPORTED_PDU',
  column: 'Exported PDU',
  short: 'exported_pdu',
  fields: [f, v, v4, v6],
  joins: { wtap_encap: [Encap.upperPdu] },
  calls: [ANY_PROTOCOL],
  dissect(r, p) {
    const tags = readTags(r);
    if (!tags.has(PduTag.end)) r.check(r.pos, 4);
    p.root?.setLength(Math.min(r.pos, r.captured));
    r.showAt(f.exported_pdu, r.pos, r.available);
    restoreEnds(p, tags);
    const next = nextProtocol(p, tags);
    if (!next) return;
    p.column?.set(printable(`${tags.get(PduTag.column) ?? ''}`));
    // TLS passes over an unfinished record, which a later PDU repeats whole.
    if (next.facts.name === 'tls') r.stream = new StreamRequest();
    p.dispatcher.offer(next, r, undefined);
  },
});
