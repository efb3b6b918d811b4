/** The elements of public hotspots, 802.11u, and of the time of day. */
import { bytes, ether, type Field, fields, type Packet, type Reader, string, u8, u16 } from '@dorsal/epan';
import { type Kinds, numbered, packed } from '../../../shared/steps.ts';
import { decimal, subfields } from '../../subfields.ts';

const VENUE_SIZE = 2;
const Timing = { offset: 1, utc: 2 } as const;
const VENDOR_PROTOCOL = 221;
const PROTOCOLS: Readonly<Record<number, string>> = {
  ...numbered(
    0,
    'Access Network Query Protocol',
    'MIH Information Service',
    'MIH Command and Event Services Capability Discovery',
    'Emergency Alert System (EAS)',
    'Location-to-Service Translation Protocol',
  ),
  [VENDOR_PROTOCOL]: 'Vendor Specific',
};

const options = subfields('wlan.interworking', 1, {
  access_network_type: decimal(4, 'Access Network Type', {
    ...numbered(
      0,
      'Private network',
      'Private network with guest access',
      'Chargeable public network',
      'Free public network',
      'Personal device network',
      'Emergency services only network',
    ),
    ...numbered(14, 'Test or experimental', 'Wildcard'),
  }),
  internet: decimal(1, 'Internet'),
  asra: decimal(1, 'ASRA'),
  esr: decimal(1, 'ESR'),
  uesa: decimal(1, 'UESA'),
});

const f = fields('wlan', {
  'fixed.venue_info.group': u8('Venue Group', {
    labels: [
      'Unspecified',
      'Assembly',
      'Business',
      'Educational',
      'Factory and Industrial',
      'Institutional',
      'Mercantile',
      'Residential',
      'Storage',
      'Utility and Miscellaneous',
      'Vehicular',
      'Outdoor',
    ],
  }),
  'fixed.venue_info.type': u8('Venue Type'),
  'interworking.hessid': ether('HESSID'),
  'adv_proto.resp_len_limit': u8('Query Response Length Limit', { mask: 0x7f }),
  'adv_proto.pame_bi': u8('PAME-BI', { mask: 0x80 }),
  'adv_proto.id': u8('Advertisement Protocol ID', { labels: PROTOCOLS }),
  time_zone: string('Time Zone'),
});

const roaming = fields('wlan.roaming_consortium', {
  num_anqp_oi: u8('Number of ANQP OIs'),
  oi1_len: u8('OI #1 Length', { mask: 0x0f }),
  oi2_len: u8('OI #2 Length', { mask: 0xf0 }),
  oi1: bytes('OI #1'),
  oi2: bytes('OI #2'),
  oi3: bytes('OI #3'),
});

const time = fields('wlan.time_adv', {
  timing_capab: u8('Timing capabilities', {
    labels: [
      'No standardized external time source',
      'Timestamp offset based on UTC',
      'UTC time at which the TSF timer is 0',
    ],
  }),
  time_value: bytes('Time Value', { size: 10 }),
  time_error: bytes('Time Error', { size: 5 }),
  time_update_counter: u8('Time Update Counter'),
});

const timeParts = fields('wlan.time_adv.time_value', {
  year: u16('Time Value: Year'),
  month: u8('Time Value: Month'),
  day: u8('Time Value: Day'),
  hours: u8('Time Value: Hours'),
  minutes: u8('Time Value: Minutes'),
  seconds: u8('Time Value: Seconds'),
  milliseconds: u16('Time Value: Milliseconds'),
  reserved: u8('Time Value: Reserved'),
});

/** Either part may be left out, and only the length tells. */
function place(r: Reader): void {
  if (r.remaining % 6 === VENUE_SIZE) r.showAll(f['fixed.venue_info.group'], f['fixed.venue_info.type']);
  if (r.remaining > 0) r.show(f['interworking.hessid']);
}

/** Returns the first protocol. */
export function advertisementProtocols(r: Reader): number {
  const first = r.u8At(r.pos + 1);
  r.group('Advertisement Protocol element', r.remaining)?.append(first === 0 ? ': ANQP' : '');
  while (r.remaining > 0) {
    const item = r.group('Advertisement Protocol Tuple');
    r.showBits(f['adv_proto.resp_len_limit'], f['adv_proto.pame_bi']);
    const id = r.read(f['adv_proto.id']);
    item?.append(`: ${PROTOCOLS[id] ?? `Unknown (${id})`}`);
    if (id === VENDOR_PROTOCOL) r.skip(r.u8());
    r.close();
  }
  r.close();
  return first;
}

function consortia(r: Reader, p: Packet): void {
  const showOwner = (field: Field, length: number): void => {
    if (length === 0) return;
    const vendor = length >= 3 ? r.u24At(r.pos, false) : -1;
    const item = r.show(field, length);
    if (item && p.names.vendor(vendor)) item.append(` - ${p.names.vendor(vendor)}`);
  };
  const lengths = r.showBits(roaming.oi1_len, roaming.oi2_len);
  showOwner(roaming.oi1, lengths & 0x0f);
  showOwner(roaming.oi2, lengths >> 4);
  if (r.remaining > 0) r.show(roaming.oi3);
}

function timeOfDay(r: Reader): void {
  const timing = r.read(time.timing_capab);
  if (timing === Timing.offset) r.showAll(time.time_value, time.time_error);
  if (timing !== Timing.utc) return;
  const item = r.open(time.time_value);
  const [year, ...rest] = Object.values(timeParts).map((part) => r.read(part));
  const [month, day, hours, minutes, seconds] = rest.map((value) => `${value}`.padStart(2, '0'));
  item?.append(`: current time=${year}-${month}-${day} ${hours}:${minutes}:${seconds}`);
  r.close();
  r.showAll(time.time_error, time.time_update_counter);
}

export const INTERWORKING_ELEMENTS: Kinds = {
  69: ['Time Advertisement', timeOfDay],
  98: ['Time Zone', f.time_zone],
  107: ['Interworking', packed(...Object.values(options)), place],
  108: ['Advertisement Protocol', advertisementProtocols],
  111: ['Roaming Consortium', roaming.num_anqp_oi, consortia],
};

export const interworkingFields = [options, f, roaming, time, timeParts];
