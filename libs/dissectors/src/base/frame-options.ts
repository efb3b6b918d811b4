/** What a pcapng file says of a packet beside its bytes. */
import {
  bytes,
  expert,
  fields,
  flag,
  i8,
  i64,
  interest,
  type Packet,
  printable,
  protocolField,
  type Reader,
  SET,
  string,
  u32,
  u64,
} from '@dorsal/epan';
import { type BlockOption, commentsIn, optionBytes, PacketOption } from '@dorsal/wiretap';

const TC_VERDICTS = ['OK', 'RECLASSIFY', 'SHOT', 'PIPE', 'STOLEN', 'QUEUED', 'REPEAT', 'REDIRECT', 'TRAP'].map(
  (verdict) => `TC_ACT_${verdict}`,
);
const XDP_VERDICTS = ['ABORTED', 'DROP', 'PASS', 'TX', 'REDIRECT'].map((verdict) => `XDP_${verdict}`);

export const optionFields = fields('frame', {
  comments: protocolField('pkt_comment', 'Packet comments'),
  comment: string('Comment', { label: printable }),
  'comment.expert': expert('comment', 'comment', 'Formatted comment'),
  section_number: u32('Section number'),
  interface_id: u32('Interface id'),
  interface_name: string('Interface name'),
  interface_description: string('Interface description'),
  interface_queue: u32('Interface queue'),
  packet_flags: u32('Packet flags', {
    base: 'hex',
    bits: {
      packet_flags_direction: u32('Direction', { base: 'hex', mask: 0x3, labels: ['Unknown', 'Inbound', 'Outbound'] }),
      packet_flags_reception_type: u32('Reception type', {
        mask: 0x1c,
        labels: ['Not specified', 'Unicast', 'Multicast', 'Broadcast', 'Promiscuous'],
      }),
      packet_flags_fcs_length: u32('FCS length', { mask: 0x1e0 }),
      packet_flags_reserved: u32('Reserved', { mask: 0xfe00 }),
      packet_flags_crc_error: flag('CRC error', 0x1000000, SET),
      packet_flags_packet_too_error: flag('Packet too long error', 0x2000000, SET),
      packet_flags_packet_too_short_error: flag('Packet too short error', 0x4000000, SET),
      packet_flags_wrong_inter_frame_gap_error: flag('Wrong interframe gap error', 0x8000000, SET),
      packet_flags_unaligned_frame_error: flag('Unaligned frame error', 0x10000000, SET),
      packet_flags_start_frame_delimiter_error: flag('Start frame delimiter error', 0x20000000, SET),
      packet_flags_preamble_error: flag('Preamble error', 0x40000000, SET),
      packet_flags_symbol_error: flag('Symbol error', 0x80000000, SET),
    },
  }),
  packet_id: u64('Packet id'),
  drop_count: u64('Drop Count'),
  verdict: string('Verdict'),
  'verdict.hw': bytes('Hardware'),
  'verdict.ebpf_tc': i64('eBPF TC', { labels: { '-1': 'TC_ACT_UNSPEC', ...TC_VERDICTS } }),
  'verdict.ebpf_xdp': i64('eBPF XDP', { labels: XDP_VERDICTS }),
  p2p_dir: i8('Point-to-Point Direction', { labels: ['Sent', 'Received'] }),
});
const f = optionFields;

export const anyOption = interest(f);

function optionOf(p: Packet, code: number, size: number): Buffer | undefined {
  const option = p.record.options.find((each) => each.code === code && each.value.length === size);
  return option && optionBytes(option);
}

export function showComments(r: Reader, p: Packet): void {
  const comments = commentsIn(p.record.options);
  if (comments.length === 0) return;
  r.open(f.comments, 0);
  for (const comment of comments) r.expert(f['comment.expert'], r.add(f.comment, comment), printable(comment));
  r.close();
}

function showInterface(r: Reader, p: Packet): void {
  const { interface: link, interfaceId } = p.record;
  if (!link) return;
  const name = link.name ?? link.description ?? 'unknown';
  p.root?.append(` on interface ${printable(name)}, id ${interfaceId}`);
  r.enter(r.add(f.interface_id, interfaceId)?.append(` (${printable(name)})`));
  r.add(f.interface_name, name);
  if (link.description !== undefined) r.add(f.interface_description, link.description);
  r.close();
}

function showVerdicts(r: Reader, verdicts: readonly BlockOption[]): void {
  const names = verdicts.map(({ value }) => ['Hardware', 'eBPF_TC', 'eBPF_XDP'][value[0]] ?? 'Unknown');
  r.enter(r.add(f.verdict, '')?.append(names.map((name, index) => `${name} (${verdicts[index].value[0]})`).join(', ')));
  for (const bytes of verdicts.map(optionBytes)) {
    if (bytes[0] === 0) r.add(f['verdict.hw'], bytes.subarray(1));
    else if (bytes.length === 9)
      r.add(bytes[0] === 1 ? f['verdict.ebpf_tc'] : f['verdict.ebpf_xdp'], bytes.readBigInt64LE(1));
  }
  r.close();
}

/** What comes before the link layer's name. */
export function showOrigin(r: Reader, p: Packet): void {
  const { section, options } = p.record;
  if (section >= 0) r.add(f.section_number, section + 1);
  showInterface(r, p);
  if (options.length === 0) return;
  const [queue, flags, id] = [
    optionOf(p, PacketOption.queue, 4),
    optionOf(p, PacketOption.flags, 4),
    optionOf(p, PacketOption.packetId, 8),
  ];
  const verdicts = options.filter(({ code }) => code === PacketOption.verdict);
  if (queue) r.add(f.interface_queue, queue.readUInt32LE());
  if (flags) r.addUnit(f.packet_flags, flags.readUInt32LE());
  if (flags) p.root?.append(['', ' (inbound)', ' (outbound)', ''][flags[0] & 3]);
  if (id) r.add(f.packet_id, id.readBigUInt64LE());
  if (verdicts.length > 0) showVerdicts(r, verdicts);
}

export function showDropCount(r: Reader, p: Packet): void {
  const drops = optionOf(p, PacketOption.dropCount, 8);
  if (drops) r.add(f.drop_count, drops.readBigUInt64LE());
}

export function showDirection(r: Reader, p: Packet): void {
  const sent = p.record.pseudoHeader?.sent;
  if (sent !== undefined) r.add(f.p2p_dir, sent ? 0 : 1);
}
