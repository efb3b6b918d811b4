/** EAP's expanded types, of which WPS is the one in use. */
import { fields, flag, type Packet, type Reader, u8, u16 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { ALLIANCE_ID, setupFields, showSetup } from '../wps.ts';

const SIMPLE_CONFIGURATION = 1;
const Flag = { more: 0x01, length: 0x02 } as const;

const f = fields('eap', {
  'ext.vendor_id': u16('EAP-EXT Vendor Id', { base: 'hex', labels: { [ALLIANCE_ID]: 'WFA' } }),
  'ext.vendor_type': u8('EAP-EXT Vendor Type', { base: 'hex', labels: { [SIMPLE_CONFIGURATION]: 'SimpleConfig' } }),
  'wps.code': u8('Opcode', {
    labels: numbered(1, 'WSC Start', 'WSC Ack', 'WSC Nack', 'WSC Msg', 'WSC Done', 'WSC Frag Ack'),
  }),
  'wps.flags': u8('Flags', {
    base: 'hex',
    bits: {
      'wps.flags.more': flag('More flag', Flag.more),
      'wps.flags.length': flag('Length field present', Flag.length),
    },
  }),
  'wps.msglen': u16('Length field'),
});

export const expandedFields = [f, ...setupFields];

/** A fragment of a message is left unread. */
export function expandedType(r: Reader, p: Packet): void {
  const item = r.group('Expanded Type', r.remaining);
  const [vendor, type] = [r.read(f['ext.vendor_id'], 3), r.read(f['ext.vendor_type'], 4)];
  if (vendor === ALLIANCE_ID && type === SIMPLE_CONFIGURATION) {
    item?.append(' (Wifi Alliance, WifiProtectedSetup)');
    p.info?.append(', WPS');
    r.show(f['wps.code']);
    const flags = r.read(f['wps.flags']);
    if (flags & Flag.length) r.show(f['wps.msglen']);
    if (!(flags & Flag.more)) showSetup(r, p);
  }
  r.close();
}
