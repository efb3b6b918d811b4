import { bytes, ether, fields, flag, hex, protocol, SET, u8, u16, u32 } from '@dorsal/epan';

const Tci = { hasChannel: 0x20, encrypted: 0x08, changed: 0x04 } as const;
const ICV_LENGTH = 16;

const FLAG_NAMES = ['ES', 'SC', 'SCB', 'E', 'C'];

function tciText(tci: number): string {
  return [hex(tci, 2), `VER: ${hex(tci >> 5)}`, ...FLAG_NAMES.filter((_, index) => tci & (0x10 >> index))].join(', ');
}

const f = fields('macsec', {
  TCI: u8('TCI', {
    base: 'hex',
    mask: 0xfc,
    format: tciText,
    bits: {
      'TCI.V': u8('VER', { base: 'hex', mask: 0x80 }),
      'TCI.ES': flag('ES', 0x40, SET),
      'TCI.SC': flag('SC', Tci.hasChannel, SET),
      'TCI.SCB': flag('SCB', 0x10, SET),
      'TCI.E': flag('E', Tci.encrypted, SET),
      'TCI.C': flag('C', Tci.changed, SET),
    },
  }),
  AN: u8('AN', { base: 'hex', mask: 3 }),
  SL: u8('Short length'),
  PN: u32('Packet number'),
  'SCI.system_identifier': ether('System Identifier'),
  'SCI.port_identifier': u16('Port Identifier'),
  etype: u16('Ethertype', { base: 'hex' }),
  ICV: bytes('ICV', { size: ICV_LENGTH }),
});

/** MAC Security, IEEE 802.1AE. */
export const macsec = protocol({
  name: 'macsec',
  title: '802.1AE Security tag',
  column: 'MACSEC',
  fields: f,
  joins: { ethertype: [0x88e5] },
  calls: ['ethertype', 'data'],
  accepts: (r) => r.u8At(0) < 0x80 && r.captured > (r.u8At(0) & Tci.hasChannel ? 14 : 6) + ICV_LENGTH,
  dissect(r, p) {
    p.info?.set('MACsec frame');
    const tci = r.showBits(f.TCI, f.AN);
    const shortLength = r.read(f.SL);
    r.show(f.PN);
    if (tci & Tci.hasChannel) r.showAll(f['SCI.system_identifier'], f['SCI.port_identifier']);
    const start = r.pos;
    const type = tci & (Tci.encrypted | Tci.changed) ? undefined : r.read(f.etype);
    p.root?.setLength(r.pos);
    const end = shortLength > 0 ? Math.min(start + shortLength, r.captured) : r.captured - ICV_LENGTH;
    const payload = r.take(end - r.pos);
    r.show(f.ICV, Math.min(ICV_LENGTH, r.available));
    if (type === undefined) p.call('data', payload);
    else p.call('ethertype', payload, type);
  },
});
