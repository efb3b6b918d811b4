import { type Field, fields, type Packet, pref, preferences, protocol, type Reader, u8 } from '@dorsal/epan';
import { ifMore, type Kinds, namesOf, repeated, runSteps, showKind, skipped } from '../../shared/steps.ts';
import { optionFields } from '../tcp/option-fields.ts';
import { connectionOf, join, learnKey, senderOf, subflows } from './connection.ts';
import { analysis, f, Signal } from './fields.ts';

const OPTION_KIND = 30;
const KEY_LENGTH = 8;
/** The three steps of a join differ in length. */
const JoinLength = { syn: 12, synAck: 16 } as const;
/** An advertisement of an IPv4 address, with port and HMAC, is no longer than this. */
const LONGEST_IPV4_ADVERTISEMENT = 18;

const prefs = preferences('mptcp', {
  analyze_mptcp: pref.toggle('Show the connection that each subflow belongs to', true),
  relative_sequence_numbers: pref.toggle('Count data sequence numbers from the start of the stream', true),
});

function showCapable(r: Reader, p: Packet): void {
  const version = r.read(f.version);
  r.show(version === 0 ? f.firstCapabilities : f.capabilities);
  if (r.remaining === 0) return;
  const { token, initialNumber } = learnKey(p, r.bytesAt(r.pos, KEY_LENGTH), version);
  r.show(f.sendkey);
  r.add(analysis.expected_token, token);
  r.add(analysis.expected_idsn, initialNumber);
  runSteps(r, p, [ifMore(f.recvkey), ifMore(f.datalvllen), ifMore(f.checksum)]);
}

function showJoin(r: Reader, p: Packet): void {
  if (r.length === JoinLength.syn) {
    r.showAll(f.backup, f.addrid);
    join(p, r.read(f.recvtok));
    r.show(f.sendrand);
  } else if (r.length === JoinLength.synAck) r.showAll(f.backup, f.addrid, f.sendtrunchmac, f.sendrand);
  else r.showAll(f.reserved, f.sendhmac);
}

/** Shows a data sequence number, and how far it is into the stream of `end` if that end's key was seen. */
function showRelative(r: Reader, p: Packet, field: Field<bigint>, value: bigint, bits: number, end: number): void {
  const start = connectionOf(p).ends[end]?.initialNumber;
  if (start === undefined) return;
  const offset = BigInt.asUintN(bits, value - start);
  // A number of 32 bits gets its upper half from the start.
  const whole = BigInt.asUintN(64, start + offset);
  if (p.preference(prefs.relative_sequence_numbers)) r.add(field, offset);
  else r.add(field, whole)?.setValueLabel(`${whole}`);
}

function showSignal(r: Reader, p: Packet): void {
  const present = r.skip(1).read(f.signals);
  connectionOf(p);
  if (present & Signal.hasAck) {
    const bits = present & Signal.wideAck ? 64 : 32;
    const number = BigInt(r.read(f.rawdataack, bits / 8));
    if (bits === 64) r.last?.append(' (64bits)');
    showRelative(r, p, analysis.ack, number, bits, 1 - senderOf(p));
  }
  if (present & Signal.hasMapping) {
    const bits = present & Signal.wideMapping ? 64 : 32;
    const number = BigInt(r.read(f.rawdataseqno, bits / 8));
    r.last?.append(`  (${bits}bits version)`);
    r.showAll(f.subflowseqno, f.datalvllen);
    showRelative(r, p, analysis['dss.dsn'], number, bits, senderOf(p));
    if (r.remaining >= f.checksum.size) r.show(f.checksum);
  }
}

function showAdvertisement(r: Reader): void {
  // Version 0 has the IP version where version 1 has its echo flag.
  r.showAll(
    (r.u8At() & f.ipver.mask) > 1 ? f.ipver : f.echo,
    f.addrid,
    r.length <= LONGEST_IPV4_ADVERTISEMENT ? f.ipv4 : f.ipv6,
  );
  if (r.remaining % f.addaddrtrunchmac.size !== 0) r.show(f.port);
  if (r.remaining > 0) r.show(f.addaddrtrunchmac);
}

const SUBTYPES: Kinds = [
  ['Multipath Capable', showCapable],
  ['Join Connection', showJoin],
  ['Data Sequence Signal', showSignal],
  ['Add Address', showAdvertisement],
  ['Remove Address', skipped(1), (r) => r.add(analysis['rm_addr.count'], r.remaining), repeated(f.addrid)],
  ['Change Subflow Priority', f.backup, ifMore(f.addrid)],
  ['TCP Fallback', f.reserved, f.rawdataseqno],
  ['Fast Close', f.reserved, f.recvkey],
  ['TCP Reset', f.resets, f.rst_reason],
];

const header = fields('tcp.options.mptcp', {
  kind: optionFields.kind,
  length: optionFields.length,
  subtype: u8('Multipath TCP subtype', { mask: 0xf0, labels: namesOf(SUBTYPES) }),
});

/** Once for a segment, however many options it has, and beneath TCP itself. */
function showAnalysis(r: Reader, p: Packet): void {
  const subflow = subflows.of(p);
  const { index } = subflow;
  if (index === undefined || subflow.analysedIn === p.number) return;
  const { streams } = connectionOf(p);
  subflow.analysedIn = p.number;
  r.enter(p.transportRoot);
  r.open(analysis.analysis, 0);
  const master = r.add(analysis.master, subflow.isMaster);
  if (streams.length > 0) master?.setValueLabel(`Master is tcp stream ${streams[0]}`);
  r.add(analysis.stream, index);
  r.add(
    analysis['analysis.subflows'],
    streams
      .map((stream) => `${stream} `)
      .reverse()
      .join(''),
  );
  r.close();
  r.close();
}

/** Multipath TCP, RFC 8684 and 6824. */
export const mptcp = protocol({
  name: 'mptcp',
  title: 'Multipath Transmission Control Protocol',
  short: 'MPTCP',
  fields: [header, f, analysis],
  preferences: prefs,
  joins: { 'tcp.option': [OPTION_KIND] },
  ownRoot: true,
  dissect(r, p) {
    r.parent?.append(', MPTCP');
    p.column?.set('MPTCP');
    const root = p.openRoot(r, r.length);
    r.showAll(header.kind, header.length);
    const subtype = r.peek(header.subtype);
    root?.append(`: ${SUBTYPES[subtype]?.[0] ?? `Unknown (${subtype})`}`);
    showKind(r, p, SUBTYPES[subtype]);
    r.close();
    if (p.preference(prefs.analyze_mptcp)) showAnalysis(r, p);
  },
});
