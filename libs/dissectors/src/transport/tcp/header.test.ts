/** The header and its options as they are shown. Beyond the Info column, the expected output holds every line. */
import { expect, test } from 'vitest';
import { dissect, hex, ipFrame, join, newSession, recordOf, type Setup } from '../../testing/index.ts';
import { PROTOCOLS, play } from './testing/script.ts';

function infos(script: string, setup?: Setup, change = (frame: Buffer) => frame): string[] {
  const { frames, times } = play(script);
  const texts = dissect(frames.map(change), { times, ...setup }).map(({ info }) => info);
  // Without a tree, the column is made by a shorter way.
  const session = newSession({ ...setup, only: PROTOCOLS });
  session.demand.columns();
  const records = frames.map((frame, at) =>
    recordOf(frame.subarray(0, setup?.snapLength), at, 1, frame.length, times[at]),
  );
  expect(records.map((record) => session.dissect(record).info.text)).toEqual(texts);
  return texts.map((info) => info.replace(/\d+ → \d+,? /, ''));
}

/** Changes the bytes of the header at an offset. */
const patch = (at: number, digits: string) => (frame: Buffer) =>
  frame.fill(hex(digits), 34 + at, 34 + at + digits.length / 2);

test('flags have their names, and their findings', () => {
  expect(infos('| C [SECN]; S [SAC]; C [AEN]; C [PAU] len=2; C [FA]; S [R] len=3; S [] ack=9')).toEqual([
    '[SYN, ECE, CWR, AE] Seq=0 Win=8192 Len=0',
    '[SYN, ACK, CWR] Seq=0 Ack=1 Win=8192 Len=0',
    '[ACK, ACE=5] Seq=1 Ack=1 Win=8192 Len=0',
    '[PSH, ACK, URG, ACE=0] Seq=1 Ack=1 Win=8192 Urg=0 Len=2',
    '[FIN, ACK, ACE=0] Seq=3 Ack=1 Win=8192 Len=0',
    '[RST, ACE=0] Seq=1 Win=8192 Len=3',
    '[ACE=0] Seq=4 Win=8192 Len=0',
  ]);
});

test('an urgent pointer needs its flag', () => {
  expect(infos('| C [AU]; C [AEC]', {}, patch(18, '0007'))).toEqual([
    '[ACK, URG] Seq=1 Ack=1 Win=8192 Urg=7 Len=0',
    '[TCP Dup ACK 1#1] [ACK, ECE, CWR] Seq=1 Ack=1 Win=8192 Len=0',
  ]);
});

test('a header is at least 20 bytes long', () => {
  expect(infos('| C', {}, patch(12, '40'))).toEqual(['bogus TCP header length (16, must be at least 20)']);
});

test('numbers may be absolute, the line short and the scale assumed', () => {
  const preferences = {
    'tcp.relative_sequence_numbers': false,
    'tcp.summary_in_tree': false,
    'tcp.default_window_scaling': '0',
    'tcp.calculate_timestamps': false,
    'tcp.ignore_tcp_timestamps': true,
  };
  expect(infos('| C sack=5-9; C opt=0101080a0000000100000002', { preferences })).toEqual([
    '[ACK] Seq=1001 Ack=1001 Win=8192 Len=0 SLE=1005 SRE=1009',
    '[TCP Dup ACK 1#1] [ACK] Seq=1001 Ack=1001 Win=8192 Len=0',
  ]);
});

test('a checksum is verified on request', () => {
  const spoil = (frame: Buffer) => (frame.length > 55 ? patch(16, '1234')(frame) : frame);
  expect(infos('| C len=1; C len=2', { preferences: { 'tcp.check_checksum': true } }, spoil)).toEqual([
    '[ACK] Seq=1 Ack=1 Win=8192 Len=1',
    '[ACK] Seq=2 Ack=1 Win=8192 [TCP CHECKSUM INCORRECT] Len=2',
  ]);
});

test('a segment with a wrong checksum is not reassembled', () => {
  const { frames } = play('| C len=9; C len=9', { port: 80, stream: Buffer.from('GET / HTTP/1.0\r\n\r\n') });
  const lengthOf = (second: Buffer) =>
    dissect([frames[0], second], { preferences: { 'tcp.check_checksum': true } })[1].fields['tcp.reassembled.length'];
  expect([lengthOf(frames[1]), lengthOf(patch(16, '1234')(frames[1]))]).toEqual(['18', undefined]);
});

test('without analysis, numbers are absolute', () => {
  const preferences = { 'tcp.analyze_sequence_numbers': false };
  expect(infos('| C', { preferences })).toEqual(['[ACK] Seq=1001 Ack=1001 Win=8192 Len=0']);
});

test('a quoted segment changes no connection', () => {
  const [first, quoted, next] = play('| C len=2; C seq=70 len=4; C seq=3 len=1').frames;
  const error = (length: number) => ipFrame(1, join(hex('0303 0000 00000000'), quoted.subarray(14, 34 + length)));
  const packets = dissect([first, error(8), error(20), next]);
  expect(packets.map(({ fields }) => fields['tcp.seq'])).toEqual(['1', '1070', '1070', '3']);
  expect(packets[3].info).toBe('50000 → 9999 [ACK] Seq=3 Ack=1 Win=8192 Len=1');
});

test('options that the capture cuts are shown as far as they go', () => {
  expect(infos('| C [S] opt=020405b40101080a0000000100000002', { snapLength: 62 })).toEqual([
    '[SYN] Seq=0 Win=8192 Len=0 MSS=1460[Packet size limited during capture]',
  ]);
});

test('each finding has its tag', () => {
  const script =
    'C [S]; S [SA] win=4; C | C len=4; S win=0; C len=1; S ack=5 win=0; S ack=5; S ack=5; C seq=4; S ack=5';
  expect(infos(script).map((info) => /^\[TCP .*?]/.exec(info)?.[0])).toEqual([
    undefined,
    undefined,
    undefined,
    '[TCP Window Full]',
    '[TCP ZeroWindow]',
    '[TCP ZeroWindowProbe]',
    '[TCP ZeroWindowProbeAck]',
    '[TCP Window Update]',
    '[TCP Dup ACK 5#1]',
    '[TCP Keep-Alive]',
    '[TCP Keep-Alive ACK]',
  ]);
});

test.each([
  ['of a SYN', '[S] opt=020405b40402080a000000010000000201030307', '… MSS=1460 SACK_PERM TSval=1 TSecr=2 WS=128'],
  ['a scale beyond 14, and no segment size', '[S] opt=03030f0103030e01', '… WS=16384 WS=16384'],
  ['a segment size outside a SYN', 'opt=020405b4', '… MSS=1460'],
  ['timestamps alone', 'opt=0101080affffffff00000002', '… TSval=4294967295 TSecr=2'],
  [
    'echoes and counts',
    'opt=0606000000010706000000020b06000000030c06000000040d06000000050000',
    '… ECHO=1 ECHO=2 CC=3 CC=4 CC=5',
  ],
  ['signatures', 'opt=1312000102030405060708090a0b0c0d0e0f1d060102aabb', '… MD5TCP AO'],
  ['quick start and user time-out', 'opt=1b080309000000001c048005', '… QSresp=320 Kbit/s USER_TO=5'],
  ['fast open', '[S] opt=2202220601020304fe04f989fe08f98901020304', '… TFO=R TFO=C TFO=R TFO=C'],
  ['a cookie in answer', '[SA] opt=2206010203040101', '… TFO=C'],
  [
    'accurate ECN',
    'opt=ac0b000001000002000003ae0b000001000002000003ac05000001ac02010101',
    '… EE0B=1 ECEB=2 EE1B=3 EE1B=1 ECEB=2 EE0B=3 EE0B=1',
  ],
  ['experiments and unknown kinds', 'opt=fd041234fe051234aa63026303bb0000', '… ExID=1234 ExID=1234'],
  ['a selective acknowledgment', 'ack=5 sack=9-13-17-21', '… SLE=5 SRE=9 SLE=13 SRE=17'],
  ['one that is just beyond the acknowledgment', 'ack=5 sack=1-6', '… SLE=4294967293 SRE=2'],
  ['a duplicate below the acknowledgment', 'ack=5 sack=1-5', '… SLE=4294967293 SRE=1'],
  ['a duplicate as large as the second range', 'ack=5 sack=9-13-9-13', '… SLE=5 SRE=9 SLE=5 SRE=9'],
  ['a range that starts before the second', 'ack=5 sack=8-13-9-13', '… SLE=4 SRE=9 SLE=5 SRE=9'],
  ['a range that ends after the second', 'ack=5 sack=9-14-9-13', '… SLE=5 SRE=10 SLE=5 SRE=9'],
  ['as long as a padded timestamp', '[S] opt=020405b40103030704020101', '… MSS=1460 WS=128 SACK_PERM'],
  ['a padded timestamp and more', 'opt=0101080a000000010000000201010402', '… TSval=1 TSecr=2 SACK_PERM'],
  ['no range', 'opt=01010502', '…'],
  ['wrong lengths', 'opt=0203050302040300', '…'],
  ['a length that is too short', 'opt=02010000', '…'],
  ['a length beyond the options', 'opt=02050000', '…'],
  ['no room for a length', 'opt=01010102', '…'],
  ['four NOPs in a word, and across two', 'opt=040201010101040201010101', '… SACK_PERM SACK_PERM'],
  ['bytes after the end', 'opt=00000100', '…'],
  ['Riverbed queries', 'opt=4c0a0101c000020900054c0a3101c000020900054c0a4101c000020900050101', 'S+, S#, S+, …'],
  [
    'Riverbed responses',
    'opt=4c0e1101c0000209c000020a1e784c125101c0000209c000020bc000020a1e784c0421004c04f100',
    'SA+, SA+, …',
  ],
  ['Riverbed information', 'opt=4c040c054c040e134c081004c00002094c081201000000074c0414004c040400', '…'],
  ['Riverbed transparency', 'opt=4e100707c0000209c000020a1e781e79', 'TRPY, …'],
  [
    'SCPS',
    '[S] opt=1404ff0014040001140a0110aabb020003001506000100021602170201010101',
    '… SCPS[BETS, SNACK1, SNACK2, COMP, NLTS] Connection ID=1 EXCAP=1 EXCAP=2 EXCAP=3',
  ],
])('options: %s', (_, segment, expected) => {
  expect(infos(`| C ${segment}`)[0].replace(/\[\w.*Len=0/, '…')).toBe(expected);
});

// As `-T pdml` has them: the offset in the header, and the size.
test.each([
  [
    'C [S] ws=2',
    `seq@4+4 seq_raw@4+4 ack@8+4 ack_raw@8+4 hdr_len@12+1 flags@12+2 flags.res@12+1 flags.ae@12+1
    flags.cwr@13+1 flags.ece@13+1 flags.urg@13+1 flags.ack@13+1 flags.push@13+1 flags.reset@13+1
    flags.syn@13+1 flags.fin@13+1 flags.str@12+2 window_size_value@14+2 window_size@14+2 checksum@16+2
    checksum_calculated@16+2 urgent_pointer@18+2 options.nop@20+1 options.wscale@21+3 options.wscale.shift@23+1
    options.wscale.multiplier@23+1`,
  ],
  ['C [SECN]; S [SAC]; C [AE]', `flags.ace@12+2 window_size_scalefactor@14+2`],
  [
    'C ack=5 sack=1-5',
    `options.sack@22+10 options.sack_le@24+4 options.sack_re@28+4 options.sack.dsack_le@24+4
    options.sack.dsack_re@28+4`,
  ],
  ['C [S] opt=22020101', `options.tfo@20+2 options.tfo.request@20+2`],
  [
    'C [S] opt=1404ff0014060110aabb0101',
    `options.scps@20+4 options.scps.vector@22+1 options.scpsflags.bets@22+1 options.scpsflags.snack1@22+1
    options.scpsflags.snack2@22+1 options.scpsflags.compress@22+1 options.scpsflags.nlts@22+1
    options.scpsflags.reserved@22+1 options.scps.binding@23+1 options.scps.binding.id@26+1
    options.scps.binding.len@27+1 options.scps.binding.data@28+2`,
  ],
])('the fields of %s lie where they are read', (script, places) => {
  const session = newSession({ only: PROTOCOLS, preferences: { 'tcp.check_checksum': true } });
  const names = places.split(/\s+/).map((place) => place.split('@')[0]);
  const watched = names.map((name) => session.demand.field(`tcp.${name}`));
  session.demand.tree();
  for (const frame of play(`| ${script}`).frames) session.dissect(recordOf(frame));
  const seen = watched.map(({ first }, at) => `${names[at]}@${first.offset - 34}+${first.length}`);
  expect(seen).toEqual(places.split(/\s+/));
});
