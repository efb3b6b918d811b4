/** Shows the fixed part of the header. */
import {
  type Column,
  hex,
  interest,
  internetChecksum,
  type Packet,
  past,
  pseudoHeaderSum,
  type Reader,
  readChecksum,
} from '@dorsal/epan';
import { IpProtocol } from '../../network/ip-protocols.ts';
import { type Exchange, SCALE_UNKNOWN } from './connection.ts';
import {
  checksumFields,
  connectionFields,
  ecnFields,
  f,
  flagFields,
  flagLetters,
  flagNames,
  streamFields,
} from './fields.ts';
import { prefs } from './preferences.ts';
import { At, Flag, type Segment } from './segment.ts';

const anyFlag = interest(flagFields, ecnFields, connectionFields);
const LOW_FLAGS = [flagFields.urg, flagFields.ack, flagFields.push];

const hasCounter = (segment: Segment, exchange: Exchange | undefined): boolean =>
  !segment.has(Flag.syn) && exchange?.connection.hasAccurateEcn === true;

const isCounted = (p: Packet, exchange: Exchange | undefined): boolean =>
  exchange?.sender.base !== undefined && !p.isQuoted && usesRelativeNumbers(p);

const shownSeq = ({ seq }: Segment, exchange: Exchange | undefined, isRelative: boolean): number =>
  past(seq, isRelative ? (exchange?.sender.base ?? 0) : 0) >>> 0;

const shownAck = (segment: Segment, exchange: Exchange | undefined, isRelative: boolean): number =>
  past(segment.ack, isRelative && segment.has(Flag.ack) ? (exchange?.peer.base ?? 0) : 0) >>> 0;

const scaleOf = (p: Packet, { sender: { scale } }: Exchange): number =>
  scale === SCALE_UNKNOWN ? Number(p.preference(prefs.default_window_scaling)) : scale;

const scaledWindow = (segment: Segment, scale: number): number =>
  segment.has(Flag.syn) || scale < 0 ? segment.window : segment.window << scale;

const headingOf = (flags: number, isCounter: boolean): string => ` [${flagNames(flags, isCounter)}] Seq=`;
const USUAL_HEADINGS = Array.from({ length: Flag.urg }, (_, flags) => headingOf(flags, false));

/** The flags, the numbers and the window, for the Info column. */
export function describeHeader(info: Column, p: Packet, segment: Segment, exchange: Exchange | undefined): void {
  const { flags } = segment;
  const isRelative = isCounted(p, exchange);
  const isCounter = hasCounter(segment, exchange);
  const heading = flags < Flag.urg && !isCounter ? USUAL_HEADINGS[flags] : headingOf(flags, isCounter);
  info.appendNumber(heading, shownSeq(segment, exchange, isRelative));
  if (segment.has(Flag.ack)) info.appendNumber(' Ack=', shownAck(segment, exchange, isRelative));
  if (exchange) info.appendNumber(' Win=', scaledWindow(segment, scaleOf(p, exchange)));
}

function showNumbers(r: Reader, p: Packet, segment: Segment, exchange: Exchange | undefined): void {
  const isRelative = isCounted(p, exchange);
  const seq = shownSeq(segment, exchange, isRelative);
  const hasAck = segment.has(Flag.ack);
  const ack = shownAck(segment, exchange, isRelative);
  const note = isRelative ? '    (relative sequence number)' : '';
  // The length of a quoted segment is unknown, and its sequence number has been shown.
  if (!p.isQuoted) {
    r.add(f.len, segment.length);
    r.add(streamFields.seq, seq, At.seq, 4)?.append(note);
    const rawSeq = r.add(f.seq_raw, segment.seq >>> 0, At.seq, 4);
    if (!isRelative) rawSeq?.hide();
    r.add(streamFields.nxtseq, (seq + past(segment.next, segment.seq)) >>> 0)?.append(note);
  }
  const isAckRelative = hasAck && (isRelative || (p.isQuoted && usesRelativeNumbers(p)));
  const ackItem = r.add(streamFields.ack, ack, At.ack, 4)?.append(isAckRelative ? '    (relative ack number)' : '');
  if (!hasAck && ack !== 0) r.expert(f['ack.nonzero'], ackItem);
  if (hasAck && segment.has(Flag.syn) && exchange?.connection.sentFastOpenData) {
    r.expert(
      streamFields[past(segment.ack, exchange.peer.base ?? 0) > 1 ? 'analysis.tfo_ack' : 'analysis.tfo_ignored'],
      ackItem,
    );
  }
  const rawAck = r.add(f.ack_raw, segment.ack >>> 0, At.ack, 4);
  if (!isAckRelative && hasAck) rawAck?.hide();
  if (p.root && p.preference(prefs.summary_in_tree)) {
    p.root.append(`, Seq: ${seq}${hasAck ? `, Ack: ${ack}` : ''}${p.isQuoted ? '' : `, Len: ${segment.length}`}`);
  }
}

export function usesRelativeNumbers(p: Packet): boolean {
  return p.preference(prefs.relative_sequence_numbers) && p.preference(prefs.analyze_sequence_numbers);
}

function showClosing(r: Reader, { sender, peer }: Exchange): void {
  r.expert(peer.closedFirst ? connectionFields.fin_passive : connectionFields.fin_active);
  sender.closedFirst ||= !peer.closedFirst;
}

function showFlags(r: Reader, p: Packet, segment: Segment, exchange: Exchange | undefined): void {
  if (!p.wantsAny(anyFlag)) return;
  const { flags } = segment;
  const low = At.flags + 1;
  const isCounter = hasCounter(segment, exchange);
  r.enter(
    r
      .addUnit(flagFields.all, r.u16At(At.flags), At.flags, 2)
      ?.setLabel(`Flags: ${hex(flags, 3)} (${flagNames(flags, isCounter)})`),
  );
  r.addUnit(flagFields.res, flags, At.flags, 1);
  if (isCounter) {
    r.addUnit(ecnFields.ace, flags, At.flags, 2);
  } else {
    r.addUnit(ecnFields.ae, flags, At.flags, 1);
    r.addUnit(ecnFields.cwr, flags, low, 1);
    r.addUnit(ecnFields.ece, flags, low, 1);
  }
  for (const field of LOW_FLAGS) r.addUnit(field, flags, low, 1);
  const reset = r.addUnit(flagFields.reset, flags, low, 1);
  const syn = r.addUnit(flagFields.syn, flags, low, 1);
  const fin = r.addUnit(flagFields.fin, flags, low, 1);
  if (segment.has(Flag.syn)) {
    const [field, port] = segment.has(Flag.ack)
      ? [connectionFields.synack, p.srcPort]
      : [connectionFields.syn, p.dstPort];
    r.expert(field, syn, `${field.title}: server port ${port}`);
  }
  if (segment.has(Flag.fin)) r.expert(connectionFields.fin, fin);
  if (segment.has(Flag.rst)) r.expert(connectionFields.rst, reset);
  if (p.wants(flagFields.str)) r.enter(r.add(flagFields.str, flagLetters(flags), At.flags, 2));
  else r.enter(undefined);
  if (segment.has(Flag.fin) && exchange) showClosing(r, exchange);
  r.close();
  r.close();
}

function showWindow(r: Reader, p: Packet, segment: Segment, exchange: Exchange | undefined): void {
  r.add(f.window_size_value, segment.window, At.window, 2);
  if (!exchange) return;
  const isSyn = segment.has(Flag.syn);
  const isAssumed = exchange.sender.scale === SCALE_UNKNOWN;
  const scale = scaleOf(p, exchange);
  r.add(streamFields.window_size, scaledWindow(segment, scale), At.window, 2);
  if (!isSyn) {
    const item = r.add(streamFields.window_size_scalefactor, scale < 0 ? scale : 1 << scale, At.window, 2);
    if (isAssumed && scale >= 0) item?.append(' (missing - taken from preference)');
  }
}

/** Returns false if the checksum was verified and is wrong. */
function showChecksum(r: Reader, p: Packet): boolean {
  const expected =
    p.preference(prefs.check_checksum) && !r.isFragment
      ? internetChecksum(r, r.length, At.checksum, pseudoHeaderSum(p, IpProtocol.tcp, r.length))
      : undefined;
  const item = readChecksum(r.seek(At.checksum), checksumFields, expected);
  if (expected === undefined) return true;
  r.add(f.checksum_calculated, expected, At.checksum, 2);
  if (expected === r.u16At(At.checksum) % 0xffff) return true;
  item?.append('(maybe caused by "TCP checksum offload"?)');
  p.info?.append(' [TCP CHECKSUM INCORRECT]');
  return false;
}

function showUrgentPointer(r: Reader, p: Packet, segment: Segment): void {
  const pointer = r.readAt(f.urgent_pointer, At.urgent);
  if (segment.has(Flag.urg)) p.info?.append(` Urg=${pointer}`);
  else if (pointer !== 0) r.expert(f['urgent_pointer.non_zero'], r.last);
}

/** Returns false if the checksum was verified and is wrong. */
export function showHeader(r: Reader, p: Packet, segment: Segment, exchange: Exchange | undefined): boolean {
  showNumbers(r, p, segment, exchange);
  r.add(f.hdr_len, segment.headerLength, At.flags, 1);
  showFlags(r, p, segment, exchange);
  showWindow(r, p, segment, exchange);
  const isSound = showChecksum(r, p);
  showUrgentPointer(r, p, segment);
  return isSound;
}
