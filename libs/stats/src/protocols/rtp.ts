/** `-z rtp,streams`: the loss, spacing and jitter of each stream. */
import { type Address, type EventValue, hexDigits, type Packet, printable, type Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { mapped, obtain } from '../shared/collections.ts';
import { printedName } from '../shared/names.ts';
import { fixed, milliseconds, right, sinceStart } from '../shared/text.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Cell, Host, Statistic } from '../statistic.ts';

const TITLE = '========================= RTP Streams ========================';
const HEADINGS =
  '   Start time      End time     Src IP addr  Port    Dest IP addr  Port       SSRC          Payload  Pkts         Lost   Min Delta(ms)  Mean Delta(ms)   Max Delta(ms)  Min Jitter(ms) Mean Jitter(ms)  Max Jitter(ms) Problems?';
const COLUMNS = [
  ...['start', 'end', 'source', 'source_port', 'destination', 'destination_port', 'ssrc', 'payload', 'packets', 'lost'],
  ...[
    'delta_min_ms',
    'delta_mean_ms',
    'delta_max_ms',
    'jitter_min_ms',
    'jitter_mean_ms',
    'jitter_max_ms',
    'has_problems',
  ],
];
const COMFORT_NOISE = [13, 19];
/** Each packet moves the estimate of jitter by a sixteenth, RFC 3550 section 6.4.1. */
const JITTER_GAIN = 16;
const STREAM_WEIGHT = 1200;

type RtpPacket = EventValue<'rtp.packet'>;

class Spread {
  least: number | undefined = undefined;
  mean = 0;
  greatest = 0;

  /** As in Wireshark, the mean so far stands in for packets that were not measured. */
  add(value: number, packets: number): void {
    this.least = Math.min(this.least ?? value, value);
    this.greatest = Math.max(this.greatest, value);
    this.mean += (value - this.mean) / packets;
  }
}

class Stream {
  readonly src: Address;
  readonly srcPort: number;
  readonly dst: Address;
  readonly dstPort: number;
  readonly start: Time;
  readonly first: RtpPacket;
  readonly payloads = new Map<number, string>();
  readonly deltas = new Spread();
  readonly jitters = new Spread();
  end: Time;
  packets = 0;
  expected = 1;
  hasProblems = false;
  private previous: RtpPacket;
  private jitter = 0;

  constructor(p: Packet, first: RtpPacket) {
    this.src = p.src;
    this.srcPort = p.srcPort;
    this.dst = p.dst;
    this.dstPort = p.dstPort;
    this.start = this.end = sinceStart(p);
    this.first = this.previous = first;
  }

  get payload(): string {
    return [...this.payloads]
      .sort(([one], [other]) => one - other)
      .map(([, name]) => name)
      .join(', ');
  }

  add(packet: RtpPacket, time: Time): void {
    this.payloads.set(packet.type, packet.encoding.name);
    if (this.packets > 0) {
      this.checkSequence(packet);
      this.measure(packet, time);
    }
    this.packets++;
    this.previous = packet;
    this.end = time;
  }

  private checkSequence({ sequence }: RtpPacket): void {
    const highest = this.first.sequence + this.expected - 1;
    const advance = ((sequence - highest) << 16) >> 16;
    this.hasProblems ||= advance !== 1;
    if (advance > 0) this.expected += advance;
  }

  /** Talk spurts and silence are spaced as the speaker likes, so they are left out. */
  private measure({ timestamp, marker, type, encoding: { clockRate } }: RtpPacket, time: Time): void {
    const { previous } = this;
    if (clockRate > 0) {
      const nominal = ((timestamp - previous.timestamp) | 0) / Math.floor(clockRate / 1000);
      // Jitter often falls halfway between two printed values. Times taken as milliseconds first round as Wireshark's do.
      const lateness = milliseconds(time) - milliseconds(this.end) - nominal;
      this.jitter += (Math.abs(lateness) - this.jitter) / JITTER_GAIN;
    }
    if (marker || COMFORT_NOISE.includes(type) || COMFORT_NOISE.includes(previous.type)) return;
    this.deltas.add(milliseconds(time.minus(this.end)), this.packets);
    if (clockRate > 0) this.jitters.add(this.jitter, this.packets);
  }
}

function printStream(out: Output, { session }: Host, stream: Stream): void {
  const { packets, expected, deltas, jitters } = stream;
  const end = (address: Address, port: number): string =>
    `${right(printedName(session, address), 15)} ${right(port, 5)}`;
  const cells = [
    ...[stream.start, stream.end].map((time) => right(fixed(time.toSeconds(), 6), 13)),
    ...[end(stream.src, stream.srcPort), end(stream.dst, stream.dstPort)],
    `0x${hexDigits(stream.first.ssrc, 8).toUpperCase()}`,
    ...[right(printable(stream.payload), 16), right(packets, 5), right(expected - packets, 5)],
    `(${fixed((100 * (expected - packets)) / expected, 1)}%)`,
    ...[deltas, jitters].flatMap(({ least = -1, mean, greatest }) =>
      [least, mean, greatest].map((value) => right(fixed(value, 3), 15)),
    ),
    stream.hasProblems ? 'X' : '',
  ];
  out.line(cells.join(' '));
}

function rowOf(stream: Stream): Cell[] {
  const { start, end, src, srcPort, dst, dstPort, first, payload, packets, expected, deltas, jitters } = stream;
  return [
    ...[start, end, `${src}`, srcPort, `${dst}`, dstPort, first.ssrc, payload, packets, expected - packets],
    ...[deltas, jitters].flatMap(({ least, mean, greatest }) =>
      [least, mean, greatest].map((value) => (least === undefined ? undefined : value)),
    ),
    stream.hasProblems,
  ];
}

export const rtpStreams: Statistic = {
  name: 'rtp,streams',
  start(host, filter) {
    const packets = watchEvent(host, 'rtp.packet');
    const streams = host.room.orderedMap<string, Stream>(() => STREAM_WEIGHT);
    const newestFirst = (): Iterable<Stream> => mapped(streams.entries({ newestFirst: true }), ([, stream]) => stream);
    return {
      filter,
      packet: (p) =>
        packets((packet) => {
          const key = `${p.src} ${p.srcPort} ${p.dst} ${p.dstPort} ${packet.ssrc}`;
          obtain(streams, key, () => new Stream(p, packet)).add(packet, sinceStart(p));
        }),
      print(out) {
        out.line(`${TITLE}\n${HEADINGS}`);
        for (const stream of newestFirst()) printStream(out, host, stream);
        out.line('='.repeat(TITLE.length));
      },
      table: () => ({ columns: COLUMNS, rows: mapped(newestFirst(), rowOf) }),
    };
  },
};
