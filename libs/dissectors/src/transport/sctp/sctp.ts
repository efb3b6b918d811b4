import { type Field, type Packet, protocol, type Reader } from '@dorsal/epan';
import { echoed, ifMore, repeated, runSteps, type Step, type Steps } from '../../shared/steps.ts';
import { analysisFields } from './analysis.ts';
import { Bundle } from './bundle.ts';
import { checksum, showChecksum } from './checksum.ts';
import { showData } from './data.ts';
import { CHUNK_TYPES, f, type InitFields, init, initAck } from './fields.ts';
import { eachPadded, showCauses, showParameters, sized, types } from './parameters.ts';
import { prefs } from './preferences.ts';
import { fragmentFields } from './reassembly.ts';
import { sackFields, showNrSack, showSack } from './sack.ts';

const Chunk = { data: 0, init: 1, sack: 3, abort: 6, shutdownComplete: 14, nrSack: 16, interleavedData: 64 } as const;
const NO_ASSOCIATION = 0xffff;

function initiation(own: InitFields): Step {
  return (r) => {
    r.showBits(own.tag, f.initiate_tag);
    r.show(own.credit);
    const [outbound, inbound] = [r.read(own.outbound), r.read(own.inbound)];
    r.show(own.tsn);
    r.parent?.append(` (Outbound streams: ${outbound}, inbound streams: ${inbound})`);
  };
}

const FLAGS: Readonly<Record<number, Field>> = {
  [Chunk.data]: f.dataFlags,
  [Chunk.interleavedData]: f.dataFlags,
  [Chunk.sack]: f.sackFlags,
  [Chunk.nrSack]: f.nrSackFlags,
  [Chunk.abort]: f.abortFlags,
  [Chunk.shutdownComplete]: f.completeFlags,
};

const CHUNKS: Readonly<Record<number, Steps>> = {
  [Chunk.init]: [initiation(init), showParameters],
  2: [initiation(initAck), showParameters],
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
  194: [
    echoed(f.i_forward_tsn_tsn, (tsn) => `(Cumulative TSN: ${tsn})`),
    repeated(f.i_forward_tsn_sid, f.i_forward_tsn_flags, f.forward_tsn_mid),
  ],
};

function showChunk(r: Reader, p: Packet, bundle: Bundle): void {
  const type = r.read(f.chunk_type);
  const name = CHUNK_TYPES[type] ?? 'RESERVED';
  r.parent?.setLabel(`${name} chunk`);
  const isData = type === Chunk.data || type === Chunk.interleavedData;
  p.info?.append(`${name} `);
  r.showAll(FLAGS[type] ?? f.plainFlags, f.chunk_length);
  if (isData) showData(r, p, bundle, type === Chunk.interleavedData);
  else if (type === Chunk.sack) showSack(r, p, bundle);
  else if (type === Chunk.nrSack) showNrSack(r, p, bundle);
  else runSteps(r, p, CHUNKS[type] ?? [ifMore(f.chunk_value)]);
  if (!isData && p.preference(prefs.show_always_control_chunks)) p.info?.fence();
}

/** The Stream Control Transmission Protocol, RFC 9260. */
export const sctp = protocol({
  name: 'sctp',
  title: 'Stream Control Transmission Protocol',
  column: 'SCTP',
  fields: [f, checksum, init, initAck, types, fragmentFields, analysisFields, ...sackFields],
  preferences: prefs,
  keepsEnds: true,
  joins: { 'ip.proto': [132], 'udp.port': [9899], wtap_encap: [149] },
  tables: ['sctp.ppi', 'sctp.port'],
  calls: ['data'],
  dissect(r, p) {
    const [from, to] = [r.read(f.srcport), r.read(f.dstport)];
    p.enterFlow('sctp', from, to);
    if (p.preference(prefs.show_port_numbers_in_tree))
      p.root?.append(
        `, Src Port: ${p.names.port('sctp', from) ?? from} (${from}), Dst Port: ${p.names.port('sctp', to) ?? to} (${to})`,
      );
    const tag = r.read(f.verification_tag);
    r.add(f.assoc_index, NO_ASSOCIATION);
    r.add(f.port, from, 0, 2);
    r.add(f.port, to, 2, 2);
    showChecksum(r, p);
    const bundle = new Bundle(p, tag, r.available > 0 && r.u8At() === Chunk.init);
    eachPadded(r, f.chunk_padding, (chunk) => showChunk(chunk, p, bundle));
  },
});
