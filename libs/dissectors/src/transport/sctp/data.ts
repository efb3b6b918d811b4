/** DATA chunks, and the I-DATA chunks of RFC 8260. */
import { count, type Packet, type Reader } from '@dorsal/epan';
import { analyseData } from './analysis.ts';
import type { Bundle } from './bundle.ts';
import { DataFlag, f } from './fields.ts';
import { prefs } from './preferences.ts';
import { type Fragment, reassemble, showDuplicate } from './reassembly.ts';

const SEGMENTS = ['middle', 'last', 'first', 'complete'];
const WHOLE = DataFlag.first | DataFlag.last;

function handOver(r: Reader, p: Packet, payloadProtocol: number): void {
  const { srcPort, dstPort } = p;
  const isTaken =
    p.preference(prefs.ulp_dissection) &&
    (p.dispatch('sctp.ppi', payloadProtocol, r) ||
      p.dispatch('sctp.port', Math.min(srcPort, dstPort), r) ||
      p.dispatch('sctp.port', Math.max(srcPort, dstPort), r));
  if (isTaken) p.info?.fence();
  else p.call('data', r);
}

function readPlain(r: Reader, flags: number, tsn: number): Fragment {
  const [stream, sequence, payloadProtocol] = [r.read(f.data_sid), r.read(f.data_ssn), r.read(f.data_payload_proto_id)];
  r.parent?.append(`SID: ${stream}, SSN: ${sequence}, PPID: ${payloadProtocol}, `);
  return { series: '', place: tsn, flags, payloadProtocol };
}

function readInterleaved(r: Reader, flags: number): Fragment {
  const stream = r.read(f.data_sid);
  r.show(f.data_reserved);
  const message = r.read(f.data_mid);
  const series = `${stream} ${flags & DataFlag.unordered} ${message}`;
  r.parent?.append(`SID: ${stream}, MID: ${message}, `);
  if (flags & DataFlag.first) return { series, place: 0, flags, payloadProtocol: r.read(f.data_payload_proto_id) };
  const place = r.read(f.data_fsn);
  r.parent?.append(`FSN: ${place}, `);
  return { series, place, flags, payloadProtocol: 0 };
}

function showFragment(r: Reader, p: Packet, bundle: Bundle, fragment: Fragment): void {
  const flow = bundle.association?.sender.flow;
  if (!flow || !p.preference(prefs.reassembly)) {
    if (fragment.flags & DataFlag.first) handOver(r, p, fragment.payloadProtocol);
  } else if (showDuplicate(r, p, flow, fragment)) {
    p.info?.append('(Duplicate Message Fragment) ');
  } else {
    const message = reassemble(r, p, flow, fragment, !bundle.isAnalysed);
    if (message) handOver(message.bytes, p, message.payloadProtocol);
    else p.info?.append('(Message Fragment) ');
  }
}

export function showData(r: Reader, p: Packet, bundle: Bundle, isInterleaved: boolean): void {
  const [flags, absolute] = [r.u8At(1), r.u32At()];
  const sender = bundle.association?.sender;
  if (sender) sender.firstTsn ??= absolute;
  const [tsn, item] = bundle.readTsn(r, sender, f.data_tsn, f.data_tsn_raw);
  const isRepeat = sender !== undefined && bundle.isAnalysed && analyseData(r, p, sender, absolute, item);
  p.info?.append(`(TSN=${tsn}) `);
  r.parent?.append(
    ` (${flags & DataFlag.unordered ? 'unordered' : 'ordered'}, ${SEGMENTS[flags & WHOLE]} segment, TSN: ${tsn}, `,
  );
  const fragment = isInterleaved ? readInterleaved(r, flags) : readPlain(r, flags, absolute);
  r.parent?.append(`payload length: ${count(r.remaining, 'byte')})`);
  if (isRepeat) p.info?.append('(retransmission) ');
  else if ((flags & WHOLE) === WHOLE) handOver(r, p, fragment.payloadProtocol);
  else showFragment(r, p, bundle, fragment);
}
