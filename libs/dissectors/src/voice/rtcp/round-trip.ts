/** The round-trip time that a reception report implies, RFC 3550 section 6.4.1. */
import {
  expert,
  fields,
  frameNumber,
  groupState,
  i32,
  type Packet,
  pref,
  preferences,
  type Reader,
  type Time,
  u32,
} from '@dorsal/epan';

export const roundTripFields = fields('rtcp', {
  'lsr-frame': frameNumber('Frame matching Last SR timestamp'),
  'lsr-frame-captured': u32('Time since Last SR captured', { generated: true }),
  'roundtrip-delay': i32('Roundtrip Delay(ms)', { generated: true }),
  'roundtrip-delay.expert': expert('note', 'sequence', 'RTCP round-trip delay detected'),
  'roundtrip-delay.negative': expert('error', 'sequence', 'Negative RTCP round-trip delay detected'),
});
const f = roundTripFields;

export const roundTripPrefs = preferences('rtcp', {
  show_roundtrip_calculation: pref.toggle('Work out round-trip times from reports', false),
  roundtrip_min_threshhold: pref.integer('The shortest round trip to show, in milliseconds', 10),
});

/** The latest sender report of each direction. */
const reports = groupState('rtcp reports', (): ({ stamp: number; frame: number; time: Time } | undefined)[] => [], 96);

function isOn(p: Packet): boolean {
  return p.preference(roundTripPrefs.show_roundtrip_calculation) && !p.isQuoted;
}

/** `stamp` is the middle 32 bits of the report's NTP timestamp, by which receivers name it. */
export function noteSenderReport(p: Packet, stamp: number): void {
  if (isOn(p)) reports.of(p)[p.direction] = { stamp, frame: p.number, time: p.time };
}

/** `held` is how long the receiver waited after the report `stamp`, in 65536ths of a second. */
export function showRoundTrip(r: Reader, p: Packet, stamp: number, held: number): void {
  const report = isOn(p) ? reports.of(p)[p.direction ^ 1] : undefined;
  if (report?.stamp !== stamp) return;
  const elapsed = p.time.minus(report.time).wholeMilliseconds;
  const delay = elapsed - Math.floor((held * 1000) / 65536);
  r.add(f['lsr-frame'], report.frame, 0, 0);
  r.add(f['lsr-frame-captured'], elapsed >>> 0, 0, 0);
  if (Math.abs(delay) < p.preference(roundTripPrefs.roundtrip_min_threshhold)) return;
  const finding = delay < 0 ? f['roundtrip-delay.negative'] : f['roundtrip-delay.expert'];
  r.expert(finding, r.add(f['roundtrip-delay'], delay | 0, 0, 0), `${finding.title} (${delay} ms)`);
  p.info?.append(` (roundtrip delay <-> ${p.src} = ${delay}ms, using frame ${report.frame})  `);
}
