import {
  count,
  type Field,
  flowState,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  readChecksum,
} from '@dorsal/epan';
import { echoed, ifMore, repeated, runSteps, type Step, type Steps } from '../../shared/steps.ts';
import { CHUNK_TYPES, checksum, DataFlag, f, type InitFields, init, initAck } from './fields.ts';
import { eachPadded, showCauses, showParameters, sized, types } from './parameters.ts';
import { fragmentFields, reassemble } from './reassembly.ts';

const Chunk = { data: 0, sack: 3, abort: 6, shutdownComplete: 14 } as const;
const SEGMENTS = ['middle', 'last', 'first', 'complete'];
const NO_ASSOCIATION = 0xffff;

const options = preferences('sctp', { relative_tsns: pref.toggle('Count TSNs from the first that is seen', true) });

/** By direction. */
const firstTsns = flowState((): (number | undefined)[] => [undefined, undefined]);

/** Shows the TSN at `pos`, which counts what goes in `direction`, and returns it as shown first. */
function readTsn(r: Reader, p: Packet, direction: number, relative: Field<number>, absolute: Field<number>): number {
  if (!p.preference(options.relative_tsns)) return r.read(absolute);
  const first = firstTsns.of(p);
  first[direction] ??= r.u32At();
  const tsn = (r.u32At() - first[direction]) >>> 0;
  r.add(relative, tsn, r.pos, 4);
  r.show(absolute);
  return tsn;
}

function handOver(r: Reader, p: Packet, payloadProtocol: number): void {
  const { srcPort, dstPort, src, dst, flow, transport } = p;
  const isTaken =
    p.dispatch('sctp.ppi', payloadProtocol, r) ||
    p.dispatch('sctp.port', Math.min(srcPort, dstPort), r) ||
    p.dispatch('sctp.port', Math.max(srcPort, dstPort), r);
  if (isTaken) p.info?.append(' ').fence();
  else p.call('data', r);
  // Further chunks belong to this association, whatever the payload held.
  Object.assign(p, { srcPort, dstPort, src, dst, flow, transport });
}

function showData(r: Reader, p: Packet): void {
  const [flags, absolute] = [r.u8At(1), r.u32At()];
  const tsn = readTsn(r, p, p.direction, f.data_tsn, f.data_tsn_raw);
  const [stream, sequence, payloadProtocol] = [r.read(f.data_sid), r.read(f.data_ssn), r.read(f.data_payload_proto_id)];
  const segment = SEGMENTS[flags & (DataFlag.first | DataFlag.last)];
  p.info?.append(`(TSN=${tsn}) `);
  r.parent?.append(
    ` (${flags & DataFlag.unordered ? 'unordered' : 'ordered'}, ${segment} segment, TSN: ${tsn}, SID: ${stream}, `,
  );
  r.parent?.append(`SSN: ${sequence}, PPID: ${payloadProtocol}, payload length: ${count(r.remaining, 'byte')})`);
  const message = segment === 'complete' ? r : reassemble(r, p, absolute, flags);
  if (message) handOver(message, p, payloadProtocol);
  else p.info?.append('(Message Fragment) ');
}

function initiation(own: InitFields): Step {
  return (r) => {
    r.showBits(own.tag, f.initiate_tag);
    r.show(own.credit);
    const [outbound, inbound] = [r.read(own.outbound), r.read(own.inbound)];
    r.show(own.tsn);
    r.parent?.append(` (Outbound streams: ${outbound}, inbound streams: ${inbound})`);
  };
}

/** Returns how many TSNs the block covers. */
function readGapBlock(r: Reader, base: number): number {
  const [start, end] = [r.u16At(), r.u16At(r.pos + 2)];
  r.group('', 4)?.setLabel(`Gap Acknowledgement for TSN ${base + start} to ${base + end}`);
  r.enter(r.show(f.sack_gap_block_start));
  r.add(f.sack_gap_block_start_tsn, (base + start) >>> 0);
  r.close();
  r.enter(r.show(f.sack_gap_block_end));
  r.add(f.sack_gap_block_end_tsn, (base + end) >>> 0);
  r.close();
  r.close();
  return Math.max(0, end + 1 - start);
}

function showSack(r: Reader, p: Packet): void {
  const absolute = r.u32At();
  const tsn = readTsn(r, p, 1 - p.direction, f.sack_cumulative_tsn_ack, f.sack_cumulative_tsn_ack_raw);
  const credit = r.read(f.sack_a_rwnd);
  const [gaps, duplicates] = [r.read(f.sack_number_of_gap_blocks), r.read(f.sack_number_of_duplicated_tsns)];
  let covered = 0;
  for (let index = 0; index < gaps; index++) covered += readGapBlock(r, tsn);
  const furthest = gaps > 0 ? r.u16At(r.pos - 2) : 0;
  if (covered > 0) r.add(f.sack_number_of_tsns_gap_acked, covered);
  for (let index = 0; index < duplicates; index++) r.show(f.sack_duplicate_tsn);
  p.info?.append(`(Ack=${tsn}${furthest ? `+${furthest}` : ''}, Arwnd=${credit}) `);
  r.parent?.append(` (Cumulative TSN: ${absolute}, a_rwnd: ${credit}, gaps: ${gaps}, duplicate TSNs: ${duplicates})`);
}

const FLAGS: Readonly<Record<number, Field>> = {
  [Chunk.data]: f.dataFlags,
  [Chunk.sack]: f.sackFlags,
  [Chunk.abort]: f.abortFlags,
  [Chunk.shutdownComplete]: f.completeFlags,
};

const CHUNKS: Readonly<Record<number, Steps>> = {
  [Chunk.data]: [showData],
  1: [initiation(init), showParameters],
  2: [initiation(initAck), showParameters],
  [Chunk.sack]: [showSack],
  4: [sized('Information'), showParameters],
  5: [sized('Information'), showParameters],
  [Chunk.abort]: [showCauses],
  7: [echoed(f.shutdown_cumulative_tsn_ack, (tsn) => ` (Cumulative TSN ack: ${tsn})`)],
  9: [showCauses],
  10: [sized('Cookie length'), ifMore(f.cookie)],
  12: [f.ecne_lowest_tsn],
  13: [f.cwr_lowest_tsn],
  15: [f.shared_key_id, f.hmac_id, ifMore(f.hmac)],
  128: [f.asconf_ack_seq_nr_number, showParameters],
  130: [showParameters],
  192: [echoed(f.forward_tsn_tsn, (tsn) => `(Cumulative TSN: ${tsn})`), repeated(f.forward_tsn_sid, f.forward_tsn_ssn)],
  193: [f.asconf_seq_nr_number, showParameters],
};

function showChunk(r: Reader, p: Packet): void {
  const type = r.read(f.chunk_type);
  const name = CHUNK_TYPES[type] ?? 'RESERVED';
  r.parent?.setLabel(`${name} chunk`);
  p.info?.append(`${name} `);
  r.showAll(FLAGS[type] ?? f.plainFlags, f.chunk_length);
  runSteps(r, p, CHUNKS[type] ?? [ifMore(f.chunk_value)]);
}

/** The Stream Control Transmission Protocol, RFC 9260. */
export const sctp = protocol({
  name: 'sctp',
  title: 'Stream Control Transmission Protocol',
  column: 'SCTP',
  fields: [f, checksum, init, initAck, types, fragmentFields],
  preferences: options,
  joins: { 'ip.proto': [132], 'udp.port': [9899], wtap_encap: [149] },
  tables: ['sctp.ppi', 'sctp.port'],
  calls: ['data'],
  dissect(r, p) {
    const [from, to] = [r.read(f.srcport), r.read(f.dstport)];
    p.enterFlow('sctp', from, to);
    p.root?.append(
      `, Src Port: ${p.names.port('sctp', from) ?? from} (${from}), Dst Port: ${p.names.port('sctp', to) ?? to} (${to})`,
    );
    r.show(f.verification_tag);
    r.add(f.assoc_index, NO_ASSOCIATION);
    r.add(f.port, from, 0, 2);
    r.add(f.port, to, 2, 2);
    readChecksum(r, checksum, undefined);
    eachPadded(r, f.chunk_padding, (chunk) => showChunk(chunk, p));
  },
});
