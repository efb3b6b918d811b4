/** The frames of a packet's payload, RFC 9000 section 19, with datagrams and a few drafts'. */
import { type Field, hex, type Reader } from '@dorsal/epan';
import { ALERTS } from '../tls/labels.ts';
import { errorName, FRAME_TYPES, frameFields as f, isCryptoError } from './fields.ts';
import { addId } from './identify.ts';
import { cryptoFrame, type FrameContext, streamFrame } from './streams.ts';
import { readVarint } from './wire.ts';

type Show = (r: Reader, c: FrameContext, type: number) => void;

const Frame = { ackWithEcn: 0x03, stream: 0x08, transportClose: 0x1c, sizedDatagram: 0x31 } as const;

const codeText = (code: number): string => (code === 0 ? '0' : hex(code));

function varints(...list: Field<bigint>[]): (r: Reader) => void {
  return (r) => {
    for (const field of list) readVarint(r, field);
  };
}

function padding(r: Reader): void {
  const { buffer, base, captured } = r;
  const start = r.pos - 1;
  let end = r.pos;
  while (end < captured && buffer[base + end] === 0) end++;
  r.seek(end).add(f.padding_length, end - start);
  r.parent?.append(` Length: ${end - start}`);
}

const ackRange = varints(f['ack.gap'], f['ack.ack_range']);
const ecnCounts = varints(f['ack.ect0_count'], f['ack.ect1_count'], f['ack.ecn_ce_count']);

function ack(r: Reader, _: FrameContext, type: number): void {
  readVarint(r, f['ack.largest_acknowledged']);
  readVarint(r, f['ack.ack_delay']);
  const ranges = readVarint(r, f['ack.ack_range_count']);
  readVarint(r, f['ack.first_ack_range']);
  for (let i = 0; i < ranges; i++) ackRange(r);
  if (type === Frame.ackWithEcn) ecnCounts(r);
}

/** A frame about one stream, which its label and the Info column name. */
function aboutStream(idField: Field<bigint>, codeField: Field<bigint> | undefined, ...others: Field<bigint>[]): Show {
  const rest = varints(...others);
  return (r, { p }) => {
    const id = readVarint(r, idField);
    const code = codeField && readVarint(r, codeField);
    p.info?.append(`(${id})`);
    r.parent?.append(code === undefined ? ` id=${id}` : ` id=${id} Error code: ${codeText(code)}`);
    rest(r);
  };
}

function newConnectionId(r: Reader, { p, link }: FrameContext): void {
  readVarint(r, f['nci.sequence']);
  readVarint(r, f['nci.retire_prior_to']);
  const id = r.read(f['nci.connection_id'], r.read(f['nci.connection_id.length']));
  addId(p, link, Buffer.from(id));
  r.show(f['nci.stateless_reset_token']);
}

function transportError(r: Reader): void {
  const code = readVarint(r, f['cc.error_code']);
  r.parent?.append(` Error code: ${errorName(code) ?? `Unknown (${code})`}`);
  if (isCryptoError(code) && ALERTS[code & 0xff]) {
    r.showAt(f['cc.error_code.tls_alert'], r.pos - 1);
    r.parent?.append(` (${ALERTS[code & 0xff]})`);
  }
  readVarint(r, f['cc.frame_type']);
}

function connectionClose(r: Reader, _: FrameContext, type: number): void {
  if (type === Frame.transportClose) {
    transportError(r);
  } else {
    const code = readVarint(r, f['cc.error_code.app']);
    r.parent?.append(` Error code: ${codeText(code)}`);
  }
  r.show(f['cc.reason_phrase'], readVarint(r, f['cc.reason_phrase.length']));
}

function datagram(r: Reader, _: FrameContext, type: number): void {
  r.show(f.dg, type === Frame.sizedDatagram ? readVarint(r, f['dg.length']) : r.remaining);
}

function ackFrequency(r: Reader): void {
  varints(f['af.sequence_number'], f['af.ack_eliciting_threshold'], f['af.request_max_ack_delay'])(r);
  r.show(f['af.last_byte']);
}

/** By type: the name in the Info column, and the layout. */
const FRAMES: Readonly<Record<number, readonly [brief: string, show?: Show]>> = {
  0: ['PADDING', padding],
  1: ['PING'],
  2: ['ACK', ack],
  [Frame.ackWithEcn]: ['ACK_ECN', ack],
  4: ['RS', aboutStream(f['rsts.stream_id'], f['rsts.application_error_code'], f['rsts.final_size'])],
  5: ['SS', aboutStream(f['ss.stream_id'], f['ss.application_error_code'])],
  6: ['CRYPTO', cryptoFrame],
  7: ['NT', (r) => r.show(f['nt.token'], readVarint(r, f['nt.length']))],
  ...Object.fromEntries(Array.from({ length: 8 }, (_, bits) => [Frame.stream + bits, ['STREAM', streamFrame]])),
  16: ['MD', varints(f['md.maximum_data'])],
  17: ['MSD', aboutStream(f['msd.stream_id'], undefined, f['msd.maximum_stream_data'])],
  18: ['MS', varints(f['ms.max_streams'])],
  19: ['MS', varints(f['ms.max_streams'])],
  20: ['DB', varints(f['sb.stream_data_limit'])],
  21: ['SDB', aboutStream(f['sdb.stream_id'], undefined, f['sb.stream_data_limit'])],
  22: ['SB', varints(f['sib.stream_limit'])],
  23: ['SB', varints(f['sib.stream_limit'])],
  24: ['NCI', newConnectionId],
  25: ['RC', varints(f['rci.sequence'])],
  26: ['PC', (r) => r.show(f['path_challenge.data'])],
  27: ['PR', (r) => r.show(f['path_response.data'])],
  [Frame.transportClose]: ['CC', connectionClose],
  29: ['CC', connectionClose],
  30: ['DONE'],
  48: ['DG', datagram],
  [Frame.sizedDatagram]: ['DG', datagram],
  172: ['IA'],
  175: ['AF', ackFrequency],
  757: ['TS', varints(f.ts)],
};

export function showFrames(r: Reader, c: FrameContext): void {
  while (r.remaining > 0) {
    const item = r.open(f.frame);
    const type = readVarint(r, f.frame_type);
    item?.setLabel(FRAME_TYPES(type) ?? 'Unknown');
    const known = FRAMES[type];
    if (known) {
      c.p.info?.append(`, ${known[0]}`);
      known[1]?.(r, c, type);
    } else {
      r.expert(f['ft.unknown'], r.last, `Unknown Frame Type ${type}`);
    }
    r.close();
  }
}
