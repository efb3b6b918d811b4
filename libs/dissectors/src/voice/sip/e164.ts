/** International telephone numbers, ITU-T E.164. */
import { fields, string, u16 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import type { Span } from '../span.ts';

const LONGEST_CODE = 3;

/** Every code of one or two digits, and the commoner ones of three. */
const COUNTRIES: Readonly<Record<number, string>> = {
  0: 'Reserved',
  1: 'Americas',
  7: 'Russian Federation, Kazakstan (Republic of)',
  20: 'Egypt (Arab Republic of)',
  27: 'South Africa (Republic of)',
  ...numbered(30, 'Greece', 'Netherlands (Kingdom of the)', 'Belgium', 'France', 'Spain'),
  36: 'Hungary (Republic of)',
  ...numbered(39, 'Italy', 'Romania', 'Switzerland (Confederation of)'),
  ...numbered(
    43,
    'Austria',
    'United Kingdom of Great Britain and Northern Ireland',
    'Denmark',
    'Sweden',
    'Norway',
    'Poland (Republic of)',
    'Germany (Federal Republic of)',
  ),
  ...numbered(
    51,
    'Peru',
    'Mexico',
    'Cuba',
    'Argentine Republic',
    'Brazil (Federative Republic of)',
    'Chile',
    'Colombia (Republic of)',
    'Venezuela(Bolivarian Republic of)',
  ),
  ...numbered(
    60,
    'Malaysia',
    'Australia',
    'Indonesia (Republic of)',
    'Philippines (Republic of the)',
    'New Zealand',
    'Singapore (Republic of)',
    'Thailand',
  ),
  81: 'Japan',
  82: 'Korea (Republic of)',
  84: 'Viet Nam (Socialist Republic of)',
  86: "China (People's Republic of)",
  ...numbered(
    90,
    'Turkey',
    'India (Republic of)',
    'Pakistan (Islamic Republic of)',
    'Afghanistan',
    'Sri Lanka (Democratic Socialist Republic of)',
    'Myanmar (the Republic of the Union of)',
  ),
  98: 'Iran (Islamic Republic of)',
  212: 'Morocco (Kingdom of)',
  234: 'Nigeria (Federal Republic of)',
  254: 'Kenya (Republic of)',
  ...numbered(
    350,
    'Gibraltar',
    'Portugal',
    'Luxembourg',
    'Ireland',
    'Iceland',
    'Albania (Republic of)',
    'Malta',
    'Cyprus (Republic of)',
    'Finland',
    'Bulgaria (Republic of)',
  ),
  ...numbered(370, 'Lithuania (Republic of)', 'Latvia (Republic of)', 'Estonia (Republic of)'),
  380: 'Ukraine',
  381: 'Serbia (Republic of)',
  385: 'Croatia (Republic of)',
  386: 'Slovenia (Republic of)',
  420: 'Czech Republic',
  421: 'Slovak Republic',
  800: 'International Freephone Service',
  852: 'Hong Kong, China',
  880: 'Bangladesh',
  886: 'Taiwan, China',
  966: 'Saudi Arabia (Kingdom of)',
  971: 'United Arab Emirates',
  972: 'Israel (State of)',
};

export const e164 = fields('e164', {
  msisdn: string('E.164 number (MSISDN)'),
  country_code: u16('Country Code', { labels: COUNTRIES }),
});

/** Shows a number, given without its `+`. No country's code is the start of another's. */
export function showNumber(number: Span): void {
  number.r.enter(number.show(e164.msisdn));
  let code = number.slice(0, 1);
  for (let length = 2; length <= LONGEST_CODE && !(code.text in COUNTRIES); length++) code = number.slice(0, length);
  if (code.number !== undefined) code.add(e164.country_code, code.number);
  number.r.close();
}
