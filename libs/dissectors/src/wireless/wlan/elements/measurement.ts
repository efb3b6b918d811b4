/** The requests and reports of radio measurement, 802.11k. */
import {
  bytes,
  ENABLED,
  ether,
  type Field,
  fields,
  type Packet,
  type Reader,
  string,
  u8,
  u16,
  u32,
  u64,
  YES_NO,
} from '@dorsal/epan';
import { ifMore, type Kinds, namesOf, repeated, type Step, showKind } from '../../../shared/steps.ts';
import { bit, bitfield, hexadecimal, reserved } from '../../subfields.ts';

const UNAVAILABLE = 255;
const STRONGEST = 220;
const ACCEPTED = ['Accepted', 'Not Accepted'] as const;
const HEX = { base: 'hex' } as const;

export function measuredChannel(channel: number): string {
  const all = channel === 0 ? 'in the specified Operating Class' : 'listed in the AP Channel Report';
  return `${channel} (iterative measurements on ${channel % 255 ? 'that Channel Number' : `all supported channels ${all}`})`;
}

function power(level: number): string {
  if (level > STRONGEST) return `${level} (${level === UNAVAILABLE ? 'Measurement not available' : 'Reserved'})`;
  return `${level} (P ${level === 0 ? '< -109.5' : level === STRONGEST ? '>= 0' : `= ${(level / 2 - 110).toFixed(1)}`} dBm)`;
}

function ratio(level: number): string {
  return level === UNAVAILABLE ? `${level} (Measurement not available)` : `${(level / 2 - 10).toFixed(1)} dB`;
}

const common = () => ({
  operatingclass: u8('Operating Class'),
  channelnumber: u8('Measurement Channel Number', { format: measuredChannel }),
  duration: u16('Measurement Duration', HEX),
});

const request = fields('wlan.measure.req', {
  ...common(),
  token: u8('Measurement Token', HEX),
  mode: bitfield(
    'wlan.measure.req.mode',
    'Measurement Request Mode',
    1,
    {
      parallel: bit('Parallel'),
      enable: bit('Measurement Request Mode Field', ENABLED),
      request: bit('Measurement Reports', ACCEPTED),
      report: bit('Autonomous Measurement Reports', ACCEPTED),
      duration_mandatory: bit('Duration Mandatory', ACCEPTED),
      reserved: reserved(3),
    },
    { prefix: 'wlan.measure.req.reqmode' },
  ),
  randint: u16('Randomization Interval', HEX),
  measurementmode: u8('Measurement Mode', { base: 'hex', labels: ['Passive', 'Active', 'Beacon Table'] }),
  bssid: ether('BSSID'),
  'sub.length': u8('Length'),
  'beacon.sub.ssid': string('SSID'),
  'beacon.sub.bri.repcond': u8('Reporting Condition', {
    base: 'hex',
    labels: ['Report to be issued after each measurement.'],
    unknown: false,
  }),
  'beacon.sub.bri.threshold_offset': u8('Threshold/Offset', HEX),
  'beacon.sub.bri.reporting_detail': u8('Reporting Detail', {
    base: 'hex',
    labels: [
      'No fixed length fields or elements',
      'All fixed length fields and any requested elements in the Request information element if present',
      'All fixed length fields and elements (default, used when Reporting Detail subelement is not included in Beacon Request',
    ],
  }),
  'beacon.unknown': bytes('Unknown Data'),
});

const report = fields('wlan.measure.rep', {
  ...common(),
  mode: bitfield(
    'wlan.measure.req.mode',
    'Measurement Report Mode',
    1,
    {
      late: bit('Late', YES_NO),
      incapable: bit('Incapable', YES_NO),
      refused: bit('Refused', YES_NO),
      reserved: reserved(5),
    },
    { prefix: 'wlan.measure.rep.repmode' },
  ),
  starttime: u64('Measurement Start Time', HEX),
  chanload: u8('Channel Load', HEX),
  frameinfo: bitfield('wlan.measure.rep.frameinfo', 'Reported Frame Information', 1, {
    phytype: hexadecimal(7, 'Condensed PHY'),
    frametype: bit('Reported Frame Type', ['Measurement Pilot Frame', 'Beacon/Probe Response Frame']),
  }),
  rcpi: u8('Received Channel Power Indicator (RCPI)', { format: power }),
  rsni: u8('Received Signal to Noise Indicator (RSNI)', { format: ratio }),
  bssid: ether('BSSID Being Reported'),
  antid: u8('Antenna ID', HEX),
  parenttsf: u32('Parent Timing Synchronization Function (TSF)', HEX),
  unknown: bytes('Unknown Data'),
});

const f = fields('wlan', { rcpi: u8('RCPI', { format: power }), rsni: u8('RSNI', { format: ratio }) });

const kindFields: Field[] = [];

/** A field that names one of `kinds`, with what that holds beneath it. */
function kindOf(name: string, title: string, kinds: Kinds, other: Field, length?: Field<number>): Step {
  const field = Object.assign(u8(title, { base: length ? 'dec' : 'hex', labels: namesOf(kinds) }), { name });
  kindFields.push(field);
  return (r: Reader, p: Packet) => {
    r.open(field);
    const kind = kinds[r.u8()];
    const body = length ? r.take(r.read(length)) : r;
    if (body.remaining > 0) showKind(body, p, kind, other);
    r.close();
  };
}

/** Both a request and an element of its own can list the elements that are wanted. */
export function measurementElements(requestedElements: Step): Kinds {
  const beaconOptions: Kinds = {
    0: ['SSID', request['beacon.sub.ssid']],
    1: ['Beacon Reporting Information', request['beacon.sub.bri.repcond'], request['beacon.sub.bri.threshold_offset']],
    2: ['Reporting Detail', request['beacon.sub.bri.reporting_detail']],
    10: ['Request', requestedElements],
    51: ['AP Channel Report'],
    164: ['Last Beacon Report Indication Request'],
    221: ['Vendor Specific'],
  };
  const option = kindOf(
    'wlan.measure.req.beacon.sub.id',
    'SubElement ID',
    beaconOptions,
    request['beacon.unknown'],
    request['sub.length'],
  );
  const asked = [request.operatingclass, request.channelnumber, request.randint, request.duration];
  const measured = [report.operatingclass, report.channelnumber, report.starttime, report.duration];
  const kinds = (word: string, load: Step[], beacon: Step[]): Kinds => ({
    0: [`Basic ${word}`],
    1: [`Clear Channel Assessment (CCA) ${word}`],
    2: [`Receive Power Indication (RPI) Histogram ${word}`],
    3: [`Channel Load ${word}`, ...load],
    4: [`Noise Histogram ${word}`],
    5: [`Beacon ${word}`, ...beacon],
    6: [`Frame ${word}`],
    7: [`STA Statistics ${word}`],
    9: [`Transmit Stream Measurement ${word}`],
  });
  const requests = kinds('Request', asked, [...asked, request.measurementmode, request.bssid, repeated(option)]);
  const { frameinfo, rcpi, rsni, bssid, antid, parenttsf, unknown } = report;
  const reports = kinds(
    'Report',
    [...measured, report.chanload],
    [...measured, frameinfo, rcpi, rsni, bssid, antid, parenttsf, ifMore(unknown)],
  );
  return {
    10: ['Request', requestedElements],
    34: ['TPC Request', ifMore()],
    38: [
      'Measurement Request',
      request.token,
      request.mode,
      kindOf('wlan.measure.req.reqtype', 'Measurement Request Type', requests, request['beacon.unknown']),
    ],
    39: [
      'Measurement Report',
      request.token,
      report.mode,
      kindOf('wlan.measure.rep.reptype', 'Measurement Report Type', reports, unknown),
    ],
    53: ['RCPI', f.rcpi],
    65: ['RSNI', f.rsni],
  };
}

export const measurementFields = (): Record<string, Field>[] => [
  request,
  report,
  f,
  Object.fromEntries(kindFields.entries()),
];
