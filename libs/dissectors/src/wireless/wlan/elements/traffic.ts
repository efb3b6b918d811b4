/** The elements about the quality of service and idle stations. */
import { fields, hex, type Reader, u8, u16 } from '@dorsal/epan';
import { type Kinds, packed } from '../../../shared/steps.ts';
import { bit, bitfield, hexadecimal, reserved, subfields } from '../../subfields.ts';
import { ACCESS_PARAMETERS } from './vendor.ts';

const RANGES_SIZE = 16;
const UNUSED_RANGE = 0xffff;

const queueAck = (who: string) =>
  bit('Q-Ack', [
    `${who}s MIB attribute dot11QAckOptionImplemented is true`,
    `${who}s MIB attribute dot11QAckOptionImplemented is false`,
  ]);

function processes(title: string, subfield: string) {
  const what = `process a nonzero ${subfield} subfield in the QoS Control field in QoS data frames`;
  return bit(title, [`AP can ${what}`, `AP cannot ${what}`]);
}

export const accessPointQos = bitfield('wlan.fixed.qosinfo.ap', 'QoS Information (AP)', 1, {
  edcaupdate: hexadecimal(4, 'EDCA Parameter Set Update Count'),
  qack: queueAck('AP'),
  queue_req: processes('Queue Request', 'Queue Size'),
  txopreq: processes('TXOP Request', 'TXOP Duration Requested'),
  more_data_ack: bit('More Data Ack'),
});

const MORE_DATA = 'process ACK frames with the More Data bit in the Frame Control field set to 1';
const UNITS = 'MSDUs, A-MSDUs and MMPDUs';
const powerSave = (name: string) =>
  bit(`AC_${name} U-APSD Flag`, [
    'Trigger-enabled and Delivery-enabled',
    'Neither Trigger-enabled nor Delivery-enabled',
  ]);

export const stationQos = bitfield('wlan.fixed.qosinfo.sta', 'QoS Information (STA)', 1, {
  ac_vo: powerSave('VO'),
  ac_vi: powerSave('VI'),
  ac_bk: powerSave('BK'),
  ac_be: powerSave('BE'),
  qack: queueAck('STA'),
  max_sp_length: hexadecimal(2, 'Max SP Length', [
    `AP may deliver all buffered ${UNITS}`,
    ...['two', 'four', 'six'].map((count) => `AP may deliver a maximum of ${count} ${UNITS} per SP`),
  ]),
  more_data_ack: bit('More Data Ack', [
    `STA can ${MORE_DATA} and will remain in the wake state`,
    `STA cannot ${MORE_DATA}`,
  ]),
});

const f = fields('wlan', {
  accessPointQos,
  stationQos,
  'bss_max_idle.period': u16('BSS Max Idle Period (1000 TUs)'),
  'bss_max_idle.options.protected': u8('BSS Max Idle Period Options: Protected Keep-Alive Required', { mask: 0x01 }),
});

const map = fields('wlan.qos_map_set', {
  dscp_exception: u16('DSCP Exception', { base: 'hex' }),
  dscp_value: u8('DSCP Value'),
  up: u8('User Priority'),
  range: u16('DSCP Range description', { base: 'hex' }),
  dscp_low_value: u8('DSCP Low Value'),
  dscp_high_value: u8('DSCP High Value'),
});

const blockAck = subfields('wlan.addba', 1, {
  no_frag: bit('ADDBA No Fragmentation'),
  he_frag_oper: hexadecimal(2, 'ADDBA HE Fragmentation Operation'),
  reserved: reserved(5),
});

/** Exceptions, then a range of code points for each priority. */
function qosMap(r: Reader): void {
  while (r.remaining > RANGES_SIZE) {
    const item = r.open(map.dscp_exception);
    const [point, priority] = [r.read(map.dscp_value), r.read(map.up)];
    item?.append(` (${hex(point, 2)}: UP ${priority})`);
    r.close();
  }
  for (let priority = 0; r.remaining > 0; priority++) {
    const range = r.u16At(r.pos, false);
    const item = r.add(map.range, range, r.pos, 2);
    r.enter(item);
    const [low, high] = [r.read(map.dscp_low_value), r.read(map.dscp_high_value)];
    item?.append(
      range === UNUSED_RANGE ? ` (UP ${priority} not in use)` : ` (${hex(low, 2)}-${hex(high, 2)}: UP ${priority})`,
    );
    r.close();
  }
}

export const TRAFFIC_ELEMENTS: Kinds = {
  12: ['EDCA Parameter Set', ...ACCESS_PARAMETERS],
  46: ['QoS Capability', accessPointQos],
  90: ['BSS Max Idle Period', f['bss_max_idle.period'], f['bss_max_idle.options.protected']],
  110: ['QoS Map Set', qosMap],
  159: ['ADDBA Extension', packed(...Object.values(blockAck))],
};

export const trafficFields = [f, map, blockAck];
