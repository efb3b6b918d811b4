/** A protocol with a field of every type, and a capture in which each field is single, repeated and absent. */
import * as epan from '@dorsal/epan';
import { catalog } from '../../../dissectors/src/catalog.ts';
import { be, hex, ipFrame, ipv4Packet, join, recordOf, udpFrame } from '../../../dissectors/src/testing/index.ts';
import { compileFilter } from '../index.ts';

const text = (value: string) => Buffer.from(value).toString('hex');
const V6 = '20010db8'.padEnd(28, '0');
const GUID = '01020304050607080910111213141';

/** Each field, with the bytes of its low, middle and high value. */
export const SAMPLES = {
  u8: [epan.u8('', { labels: { 1: 'One', 5: 'Five' } }), '01', '05', 'ff'],
  u16: [epan.u16('', { labels: (value) => (value === 0xffff ? 'Last' : undefined) }), '0000', '0100', 'ffff'],
  u32: [epan.u32(''), '00000000', '80000000', 'ffffffff'],
  u64: [epan.u64(''), '0020000000000000', '0020000000000001', 'ffffffffffffffff'],
  i8: [epan.i8(''), '80', 'ff', '7f'],
  i64: [epan.i64(''), '8000000000000000', '0000000000000000', '7fffffffffffffff'],
  char: [epan.char(''), '0a', '41', '61'],
  frame: [epan.frameNumber(''), '00000001', '00000002', '00000003'],
  double: [epan.double(''), 'bff8000000000000', '0000000000000000', '4002000000000000'],
  bool: [epan.bool('', { flagLabels: ['On', 'Off'] }), '00', '01', '02'],
  string: [epan.string('', { encoding: 'utf8' }), text('Ab'), text('ab'), text('abé')],
  stringz: [epan.stringz(''), '00', text('a"\t\\\0'), text('b\0')],
  bytes: [epan.bytes(''), '00', '0102', '01020304ff'],
  ether: [epan.ether(''), '000000000000', '020000000001', 'ffffffffffff'],
  eui64: [epan.eui64(''), '0000000000000001', '0000000000000002', 'ff00000000000000'],
  guid: [epan.guid(''), `${GUID}510`, `${GUID}516`, `${GUID}517`],
  oid: [epan.oid(''), '2b7f', '2b8100', '2a864886f70d'],
  ipv4: [epan.ipv4(''), '00000000', '0a000180', 'c0000201'],
  ipv6: [epan.ipv6(''), `${V6}0001`, `${V6}0100`, 'ff02'.padEnd(32, '0')],
  time: [epan.absoluteTime(''), '6553f10000000000', '6553f10000000001', '6774858000000000'],
  delta: [epan.relativeTime(''), '0000000000000000', '000000011dcd6500', '0000000200000000'],
  mark: [epan.none(''), '', '', ''],
} as const;

/** Which of the values each frame has. */
export const CHOICES = [[0], [1], [2], [0, 1], [1, 1], [], [0, 2], [1, 2]];

const rows = Object.values(SAMPLES);
const f = epan.fields('s', Object.fromEntries(Object.entries(SAMPLES).map(([name, [field]]) => [name, field])));

/** Each value follows the index of its field, and its length. */
const sample = epan.protocol({
  name: 's',
  title: 'Sample',
  fields: f,
  joins: { 'udp.port': [40001] },
  dissect(r) {
    for (r.skip(1); r.remaining > 0; ) r.show(rows[r.u8()][0], r.u8());
  },
});

const entries = (choice: number) =>
  rows.map(([, ...values], index) => join([index, values[choice].length / 2], hex(values[choice])));
const inner = (ttl: number, type: number, payload: Buffer) => ipv4Packet(type, payload, { ttl });

/** The ninth has three layers of IP, whose TTLs are 1, 2 and 3. */
export const FRAMES = [
  ...CHOICES.map((choices) => udpFrame(40000, 40001, join([0xfc], ...choices.flatMap(entries)))),
  ipFrame(4, inner(2, 4, inner(3, 253, be(1, 0))), { ttl: 1 }),
];

const RECORDS = FRAMES.map((frame, index) => recordOf(frame, index));
const NAMES = ['frame', 'eth', 'eth_withoutfcs', 'eth_maybefcs', 'ethertype', 'ip', 'udp', 'data'];
const CATALOG = [...catalog.filter(({ facts }) => NAMES.includes(facts.name)), epan.entryOf(sample)];

export const sampleSession = (...more: epan.Protocol[]) =>
  new epan.Session([...CATALOG, ...more.map(epan.entryOf)], {
    onInternalError(error) {
      throw error;
    },
  });

/** The numbers of the frames that pass, as digits. */
export function matching(source: string, macros?: Record<string, string>, session = sampleSession()): string {
  const filter = compileFilter(source, session, macros && { macros: new Map(Object.entries(macros)) });
  return RECORDS.map((record, index) => (session.dissect(record) && filter.matches() ? index + 1 : '')).join('');
}
