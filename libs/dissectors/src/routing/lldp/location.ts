/** Where a device is, as LLDP-MED tells it: by coordinates, by address, or by an emergency number. */
import { type Field, fields, hex, type Packet, type Reader, string, u8, u16, u32, u40 } from '@dorsal/epan';
import { counted, type Kinds, namesOf, numbered, repeated, showKind } from '../../shared/steps.ts';

/** Degrees are a signed number of 34 bits, 25 of them after the point. */
function degrees(title: string, positive: string, negative: string): Field<bigint> {
  return u40(title, {
    format(unit) {
      const value = Number(BigInt.asIntN(34, unit)) / 2 ** 25;
      const digits = hex(BigInt.asUintN(34, unit), 10).slice(2).toUpperCase();
      return `${Math.abs(value).toFixed(4)} degrees ${value < 0 ? negative : positive} (0x${digits})`;
    },
  });
}

const place = fields('lldp.media.loc', {
  lat_resolution: u8('Latitude Resolution', { mask: 0xfc }),
  latitude: degrees('Latitude', 'North', 'South'),
  long_resolution: u8('Longitude Resolution', { mask: 0xfc }),
  longitude: degrees('Longitude', 'East', 'West'),
  alt_type: u8('Altitude Type', { mask: 0xf0, labels: numbered(1, 'Meters', 'Floors') }),
  alt_resolution: u16('Altitude Resolution', { mask: 0x0fc0 }),
  altitude: u32('Altitude', { mask: 0x3fffffff }),
  datum: u8('Datum'),
});

const f = fields('lldp.media', {
  'civic.length': u8('LCI Length'),
  'civic.what': u8('What', {
    labels: [
      'Location of the DHCP server',
      'Location of the network element believed to be closest to the client',
      'Location of the client',
    ],
  }),
  'civic.country': string('Country', { size: 2 }),
  'civic.type': u8('CA Type', {
    labels: {
      ...numbered(
        0,
        'Language',
        'National subdivisions (province, state, etc)',
        'County, parish, district',
        'City, township',
        'City division, borough, ward',
        'Neighborhood, block',
        'Street',
      ),
      ...numbered(
        16,
        'Leading street direction',
        'Trailing street suffix',
        'Street suffix',
        'House number',
        'House number suffix',
        'Landmark or vanity address',
        'Additional location information',
        'Name',
        'Postal/ZIP code',
        'Building',
        'Unit',
        'Floor',
        'Room number',
        'Place type',
      ),
      128: 'Script',
    },
  }),
  partLength: u8('CA Length', { name: 'lldp.media.civic.length' }),
  'civic.value': string('CA Value', { encoding: 'utf8' }),
  ecs: string('ELIN'),
});

/** Each number shares a byte with its resolution. */
function coordinates(r: Reader): void {
  r.peek(place.lat_resolution);
  r.show(place.latitude);
  r.peek(place.long_resolution);
  r.show(place.longitude);
  r.peek(place.alt_type);
  r.peek(place.alt_resolution);
  r.skip(1).showAll(place.altitude, place.datum);
}

const FORMATS: Kinds = {
  0: ['Invalid '],
  1: ['Coordinate-based LCI', coordinates],
  2: [
    'Civic Address LCI',
    f['civic.length'],
    f['civic.what'],
    f['civic.country'],
    repeated(f['civic.type'], counted(f.partLength, f['civic.value'])),
  ],
  3: ['ECS ELIN', f.ecs],
};

const format = fields('lldp.media.loc', { data_format: u8('Location Data Format', { labels: namesOf(FORMATS) }) });

export const locationFields = [place, f, format];

export function showLocation(r: Reader, p: Packet): void {
  showKind(r, p, FORMATS[r.read(format.data_format)]);
}
