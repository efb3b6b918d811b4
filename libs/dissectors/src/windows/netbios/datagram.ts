import { fields, flag, ipv4, protocol, string, u8, u16, YES_NO } from '@dorsal/epan';
import { showNetbiosName } from '../../naming/netbios-name.ts';

const TYPES: Readonly<Record<number, string>> = {
  16: 'Direct_unique datagram',
  17: 'Direct_group datagram',
  18: 'Broadcast datagram',
  19: 'Datagram error',
  20: 'Datagram query request',
  21: 'Datagram positive query response',
  22: 'Datagram negative query response',
};
const ERROR = 19;
const BYTES = [' byte', ' bytes'] as const;

const f = fields('nbdgm', {
  type: u8('Message Type', { labels: TYPES }),
  flags: u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      next: flag('More fragments follow', 1, YES_NO),
      first: flag('This is first fragment', 2, YES_NO),
      node_type: u8('Node Type', { mask: 0x0c, labels: ['B node', 'P node', 'M node', 'NBDD'] }),
    },
  }),
  dgram_id: u16('Datagram ID', { base: 'hex' }),
  'src.ip': ipv4('Source IP'),
  'src.port': u16('Source Port'),
  dgram_len: u16('Datagram length', { unit: BYTES }),
  pkt_offset: u16('Packet offset', { unit: BYTES }),
  error_code: u8('Error code', {
    base: 'hex',
    labels: {
      130: 'Destination name not present',
      131: 'Invalid source name format',
      132: 'Invalid destination name format',
    },
  }),
  source_name: string('Source name'),
  destination_name: string('Destination name'),
});

/** The NetBIOS datagram service, RFC 1002. */
export const nbdgm = protocol({
  name: 'nbdgm',
  title: 'NetBIOS Datagram Service',
  column: 'NBDS',
  fields: f,
  joins: { 'udp.port': [138] },
  guesses: ['netbios'],
  calls: ['data'],
  dissect(r, p) {
    const type = r.read(f.type);
    p.info?.set(TYPES[type] ?? `Unknown message type (0x${type.toString(16).padStart(2, '0').toUpperCase()})`);
    r.showAll(f.flags, f.dgram_id, f['src.ip'], f['src.port']);
    if (TYPES[type] === undefined) return;
    if (type === ERROR) {
      r.show(f.error_code);
    } else if (type > ERROR) {
      showNetbiosName(r, f.destination_name);
    } else {
      r.showAll(f.dgram_len, f.pkt_offset);
      showNetbiosName(r, f.source_name);
      showNetbiosName(r, f.destination_name);
      p.root?.setLength(r.pos);
      if (!p.guess('netbios', r)) p.call('data', r);
    }
  },
});
