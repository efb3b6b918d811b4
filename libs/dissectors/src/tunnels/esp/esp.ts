import {
  expert,
  fields,
  frameNumber,
  groupState,
  hex,
  none,
  type Packet,
  protocol,
  type Reader,
  u32,
} from '@dorsal/epan';
import { payloadFields, showPayload } from './payload.ts';
import { prefs } from './preferences.ts';

const KEEPALIVE = 0xff;

const f = fields('esp', {
  spi: u32('ESP SPI', { base: 'hex_dec' }),
  sequence: u32('ESP Sequence'),
});

const analysis = fields('esp.sequence-analysis', {
  'expected-sn': u32('Expected SN', { generated: true }),
  'previous-frame': frameNumber('Previous Frame'),
  'wrong-sequence-number': expert('warning', 'sequence', 'Wrong Sequence Number'),
});

/** The latest packet of each SPI. */
const latest = groupState('esp sequence', () => ({ sequence: 0, frame: 0 }), 32);

function checkSequence(r: Reader, p: Packet, spi: number, sequence: number): void {
  const state = latest.at(p, spi);
  const previous = { ...state };
  state.sequence = sequence;
  state.frame = p.number;
  if (previous.frame === 0 || sequence === previous.sequence + 1) return;
  const gap = sequence - previous.sequence - 1;
  const problem = gap === -1 ? `${sequence} repeated` : gap > 0 ? `${gap} missing` : `${-gap} less than expected`;
  const item = r.add(analysis['expected-sn'], previous.sequence + 1);
  if (gap > 0) item?.append(` (${gap} SNs missing)`);
  r.expert(
    analysis['wrong-sequence-number'],
    item,
    `Wrong Sequence Number for SPI ${hex(spi, 8).slice(2)} - ${problem}`,
  );
  r.add(analysis['previous-frame'], previous.frame);
}

/** IPsec's Encapsulating Security Payload, RFC 4303. */
export const esp = protocol({
  name: 'esp',
  title: 'Encapsulating Security Payload',
  column: 'ESP',
  fields: [f, analysis, payloadFields],
  preferences: prefs,
  joins: { 'ip.proto': [50] },
  decrypted: {
    keys: [
      prefs.enable_encryption_decode,
      prefs.enable_authentication_check,
      prefs.enable_null_encryption_decode_heuristic,
    ].map(({ name }) => name),
    tables: ['ip.proto'],
    calls: ['data'],
  },
  dissect(r, p, ipHeader) {
    const [spi, sequence] = [r.read(f.spi), r.read(f.sequence)];
    p.info?.set(`ESP (SPI=${hex(spi, 8)})`);
    if (p.preference(prefs.do_esp_sequence_analysis) && !p.isQuoted) checkSequence(r, p, spi, sequence);
    showPayload(r, p, spi, ipHeader);
  },
});

const u = fields('udpencap', {
  nat_keepalive: none('NAT-keepalive packet', { size: 1 }),
  non_esp_marker: none('Non-ESP Marker', { size: 4 }),
});

/** ESP and IKE on one UDP port, RFC 3948. */
export const udpencap = protocol({
  name: 'udpencap',
  title: 'UDP Encapsulation of IPsec Packets',
  column: 'UDPENCAP',
  fields: u,
  joins: { 'udp.port': [4500] },
  calls: ['esp', 'isakmp'],
  dissect(r, p) {
    if (r.length === 1 && r.u8At() === KEEPALIVE) {
      p.info?.set('NAT-keepalive');
      r.show(u.nat_keepalive);
    } else if (r.u32At() === 0) {
      p.info?.set('ISAKMP');
      r.show(u.non_esp_marker);
      p.call('isakmp', r);
    } else {
      p.call('esp', r);
    }
  },
});
