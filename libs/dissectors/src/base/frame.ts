import {
  absoluteTime,
  bool,
  count,
  expert,
  fields,
  hidesCutNote,
  i16,
  i64,
  interest,
  md5Of,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  relativeTime,
  string,
  type Time,
  u32,
  ZERO_TIME,
} from '@dorsal/epan';
import { describeEncap } from '@dorsal/wiretap';
import { anyOption, optionFields, showComments, showDirection, showDropCount, showOrigin } from './frame-options.ts';

const COPYABLE_BLOCK = 0xbad;
const ENTERPRISES: Readonly<Record<number, string>> = {
  10949: 'Netflix, Inc.',
  32473: 'Example Enterprise Number for Documentation Use',
  36724: 'Kaplan Research and Application Prototyping',
};

const sized =
  (title: string) =>
  (length: number): string =>
    `${title}: ${count(length, 'byte')} (${length * 8} bits)`;

const times = fields('frame', {
  time: absoluteTime('Arrival Time'),
  offset_shift: relativeTime('Time shift for this packet', { generated: true }),
  time_epoch: relativeTime('Epoch Time'),
  time_delta: relativeTime('Time delta from previous captured frame', { generated: true }),
  time_delta_displayed: relativeTime('Time delta from previous displayed frame', { generated: true }),
  time_relative: relativeTime('Time since reference or first frame', { generated: true }),
  time_invalid: expert('note', 'sequence', 'Arrival Time: Fractional second out of range (0-1000000000)'),
});
const anyTime = interest(times);

const f = fields('frame', {
  encap_type: i16('Encapsulation type', { labels: (encap) => describeEncap(encap).title }),
  number: u32('Frame Number'),
  len: u32('Frame length on the wire', { label: sized('Frame Length') }),
  cap_len: u32('Frame length stored into the capture file', { label: sized('Capture Length') }),
  'coloring_rule.name': string('Coloring Rule Name', { generated: true }),
  'coloring_rule.string': string('Coloring Rule String', { generated: true }),
  md5_hash: string('Frame MD5 Hash', { generated: true }),
  marked: bool('Frame is marked', { generated: true }),
  ignored: bool('Frame is ignored', { generated: true }),
  file_off: i64('File Offset', { base: 'dec_hex' }),
  cb_pen: u32('Private Enterprise Number', { labels: ENTERPRISES }),
  cb_copy: bool('Copying', { flagLabels: ['Allowed', 'Not Allowed'] }),
  len_lt_caplen: expert('error', 'malformed', 'Frame length is less than captured length'),
  protocols: string('Protocols in frame', { generated: true, needsAllLayers: true }),
});

const anyDetail = interest(times, optionFields, ...Object.values(f).filter((field) => field !== f.number));

const prefs = preferences('frame', {
  show_file_off: pref.toggle("Show each frame's offset in the file", false),
  generate_md5_hash: pref.toggle('Show the MD5 hash of each frame', false),
  generate_bits_field: pref.toggle("Give the frame's lengths in bits too", true),
  generate_epoch_time: pref.toggle('Show the time as seconds since 1970', true),
  disable_packet_size_limited_in_summary: hidesCutNote,
});

function showTimes(r: Reader, p: Packet): void {
  const { time, session } = p;
  const since = (earlier: Time | undefined): Time => (earlier ? time.minus(earlier) : ZERO_TIME);
  const item = r.add(times.time, time);
  if (time.nanoseconds >= 1e9) r.expert(times.time_invalid, item);
  r.add(times.offset_shift, ZERO_TIME);
  if (p.preference(prefs.generate_epoch_time)) r.add(times.time_epoch, time);
  r.add(times.time_delta, since(session.previousTime));
  r.add(times.time_delta_displayed, since(session.previousDisplayedTime));
  r.add(times.time_relative, since(session.firstTime));
}

/** A record that is not a packet. */
function describeBlock(r: Reader, p: Packet): void {
  const { kind, pseudoHeader: { enterprise = 0, blockType } = {} } = p.record;
  const size = `${count(r.length, 'byte')} (${r.length * 8} bits)`;
  if (kind !== 'custom') {
    p.root?.setLabel(`${kind === 'journal' ? 'Systemd Journal Entry' : 'System Call'} ${p.number}: ${size}`);
    return;
  }
  const mayCopy = blockType === COPYABLE_BLOCK;
  const owner = `${ENTERPRISES[enterprise] ?? 'Unknown'} (${enterprise})`;
  p.root?.setLabel(
    `PCAPNG Custom Block ${p.number}: ${size} of custom data and options, PEN ${owner}, copying${mayCopy ? '' : ' not'} allowed`,
  );
  p.column?.set('PCAPNG');
  p.info?.set(`Custom Block: PEN = ${owner}, will${mayCopy ? '' : ' not'} be copied`);
  r.add(f.cb_pen, enterprise);
  r.add(f.cb_copy, mayCopy);
}

function bitsNote(p: Packet, length: number): string {
  return p.preference(prefs.generate_bits_field) ? ` (${length * 8} bits)` : '';
}

function showRecord(r: Reader, p: Packet): void {
  const { kind, encap, length, capturedLength, hasTime, fileOffset } = p.record;
  const hasOptions = p.wantsAny(anyOption);
  p.root?.setLabel(
    `Frame ${p.number}: ${count(length, 'byte')} on wire${bitsNote(p, length)}, ${count(capturedLength, 'byte')} captured${bitsNote(p, capturedLength)}`,
  );
  if (hasOptions) showOrigin(r, p);
  if (kind === 'packet') r.add(f.encap_type, encap);
  if (hasTime && p.wantsAny(anyTime)) showTimes(r, p);
  r.add(f.number, p.number);
  const lengthItem = r.add(f.len, length);
  if (length < capturedLength) r.expert(f.len_lt_caplen, lengthItem);
  r.add(f.cap_len, capturedLength);
  if (hasOptions) showDropCount(r, p);
  if (p.wants(f.md5_hash) && p.preference(prefs.generate_md5_hash)) r.add(f.md5_hash, md5Of(r));
  r.add(f.marked, false);
  r.add(f.ignored, false);
  if (p.wants(f.file_off) && p.preference(prefs.show_file_off)) r.add(f.file_off, BigInt(fileOffset));
}

function handOver(r: Reader, p: Packet): void {
  const { kind, encap } = p.record;
  if (kind === 'packet' && p.dispatch('wtap_encap', encap, r)) return;
  if (kind === 'packet') {
    p.column?.set('UNKNOWN');
    p.info?.set(`WTAP_ENCAP = ${encap}`);
  } else {
    describeBlock(r, p);
  }
  p.call('data', r);
}

/** What the capture file says of a record. Every packet starts here. */
export const frame = protocol({
  name: 'frame',
  title: 'Frame',
  short: 'Frame',
  fields: [f, times, optionFields],
  preferences: prefs,
  tables: ['wtap_encap'],
  calls: ['data'],
  ownRoot: true,
  dissect(r, p) {
    if (p.record.options.length > 0) showComments(r, p);
    p.openRoot(r, r.captured);
    if (p.wantsAny(anyDetail)) showRecord(r, p);
    else r.add(f.number, p.number);
    const isLast = p.record.kind === 'packet' && p.record.pseudoHeader === undefined;
    if (isLast && p.dispatcher.leaveTo(p.dispatcher.table('wtap_encap'), p.record.encap, undefined)) return;
    handOver(r, p);
    if (p.wants(f.protocols))
      r.add(
        f.protocols,
        p.layers
          .slice(1)
          .map(({ name }) => name)
          .join(':'),
      );
    if (p.record.pseudoHeader) showDirection(r, p);
  },
});
