import { bytes, fields, hex, protocol, u8, u32 } from '@dorsal/epan';
import { handOverDatagram } from './common.ts';
import { IP_PROTOCOLS, IpProtocol } from './ip-protocols.ts';

const lengthOf = (units: number): number => (units + 2) * 4;

const f = fields('ah', {
  next_header: u8('Next header', { labels: IP_PROTOCOLS }),
  length: u8('Length', { format: (units) => `${units} (${lengthOf(units)} bytes)` }),
  reserved: bytes('Reserved', { size: 2 }),
  spi: u32('AH SPI', { base: 'hex' }),
  sequence: u32('AH Sequence'),
  icv: bytes('AH ICV'),
});

/** IPsec's Authentication Header, RFC 4302. */
export const ah = protocol({
  name: 'ah',
  title: 'Authentication Header',
  column: 'AH',
  fields: f,
  joins: { 'ip.proto': [IpProtocol.ah] },
  tables: ['ip.proto'],
  calls: ['data'],
  ownRoot: true,
  dissect(r, p, header = { ttl: 0, extensions: undefined }) {
    r.enter(header.extensions);
    p.openRoot(r);
    const next = r.read(f.next_header);
    const length = lengthOf(r.read(f.length));
    r.show(f.reserved);
    const spi = r.read(f.spi);
    p.info?.set(`AH (SPI=${hex(spi, 8)})`);
    r.show(f.sequence);
    r.show(f.icv, length - r.pos);
    r.close();
    handOverDatagram(r, p, next, header);
  },
});
