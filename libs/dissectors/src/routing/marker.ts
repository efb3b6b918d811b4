import { bytes, ether, fields, protocol, u8, u16, u32 } from '@dorsal/epan';

const TERMINATOR = 0;
const TYPES = ['Marker Terminator', 'Marker Information', 'Marker Response Information'];

const f = fields('marker', {
  version: u8('Version Number', { base: 'hex' }),
  tlvType: u8('TLV Type', { base: 'hex', labels: TYPES }),
  tlvLen: u8('TLV Length', { base: 'hex' }),
  requesterPort: u16('Requester Port'),
  requesterSystem: ether('Requester System'),
  requesterTransId: u32('Requester Transaction ID'),
  requesterPad: u16('Requester Pad'),
  reserved: bytes('Reserved'),
});

/** The Marker protocol of IEEE 802.1AX, which drains a link before its traffic moves to another. */
export const marker = protocol({
  name: 'marker',
  title: 'Marker Protocol',
  column: 'Marker',
  fields: f,
  joins: { 'slow.subtype': [2] },
  dissect(r, p) {
    r.show(f.version);
    for (let type = r.read(f.tlvType); type !== TERMINATOR; type = r.read(f.tlvType)) {
      r.show(f.tlvLen);
      const [port, system, id] = [r.read(f.requesterPort), r.read(f.requesterSystem), r.read(f.requesterTransId)];
      r.show(f.requesterPad);
      p.info?.set(`${TYPES[type]?.split(' ')[1] ?? 'Unknown'} SysId=${system}, P=${port}, TId=${id}`);
    }
    r.showAll(f.tlvLen, f.reserved);
  },
});
