import {
  double,
  type Field,
  type FieldTable,
  fields,
  type Interest,
  interest,
  type Packet,
  type Place,
  type Reader,
  string,
  u32,
} from '@dorsal/epan';

const generated = { generated: true };

/** In the order that they are shown. */
const PARTS: readonly (readonly [
  key: keyof Place,
  title: string,
  make: (title: string, options: typeof generated) => Field,
])[] = [
  ['city', 'City', string],
  ['country', 'Country', string],
  ['country_iso', 'ISO Two Letter Country Code', string],
  ['asnum', 'AS Number', u32],
  ['org', 'AS Organization', string],
  ['lat', 'Latitude', double],
  ['lon', 'Longitude', double],
];
const ENDS = { src_: 'Source', dst_: 'Destination', '': 'Source or Destination' } as const;

/** The places of a header's two addresses, for IPv4 or IPv6. */
export class GeoFields {
  readonly table: FieldTable;
  private readonly any: Interest;

  constructor(prefix: string) {
    const parts = Object.entries(ENDS).flatMap(([end, noun]) =>
      PARTS.map(([key, title, make]): [string, Field] => [end + key, make(`${noun} GeoIP ${title}`, generated)]),
    );
    this.table = fields(`${prefix}.geoip`, {
      src_summary: string('Source GeoIP', generated),
      dst_summary: string('Destination GeoIP', generated),
      ...Object.fromEntries(parts),
    });
    this.any = interest(this.table);
  }

  /** `offset` is that of the source, which the destination follows. */
  show(r: Reader, p: Packet, offset: number): void {
    if (!p.wantsAny(this.any)) return;
    this.showPlace(r, 'src_', p.names.place(p.src), offset, p.src.size);
    this.showPlace(r, 'dst_', p.names.place(p.dst), offset + p.src.size, p.src.size);
  }

  private showPlace(r: Reader, end: string, place: Place | undefined, offset: number, length: number): void {
    if (!place) return;
    const { city, country_iso, country, asnum, org } = place;
    const summary = [city, country_iso ?? country, asnum && `ASN ${asnum}`, org].filter(Boolean).join(', ');
    r.enter(r.add(this.table[`${end}summary`], summary, offset, length));
    for (const [key] of PARTS) {
      if (place[key] === undefined) continue;
      r.add(this.table[end + key], place[key], offset, length);
      r.add(this.table[key], place[key], offset, length);
    }
    r.close();
  }
}
