import {
  bytes,
  fields,
  ONE_MORE_SEGMENT,
  obeySwitch,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  u8,
  u16,
} from '@dorsal/epan';

const VERSION = 3;
const HEADER = 4;
const ISO_PORT = 102;
const REMOTE_DESKTOP_PORT = 3389;

const f = fields('tpkt', {
  version: u8('Version'),
  reserved: u8('Reserved'),
  length: u16('Length'),
  continuation_data: bytes('Continuation data'),
});

function dissectPacket(r: Reader, p: Packet): void {
  const root = p.openRoot(r, HEADER);
  r.showAll(f.version, f.reserved);
  const length = r.read(f.length);
  root?.setLabel(`TPKT, Version: ${VERSION}, Length: ${length}`);
  p.info?.set(`TPKT Data length = ${length}`);
  r.close();
  p.call('cotp', r);
}

const prefs = preferences('tpkt', { desegment: reassemblySwitch() });

/** The ISO transport service on top of TCP, RFC 1006. */
export const tpkt = protocol({
  name: 'tpkt',
  title: 'TPKT - ISO on TCP - RFC1006',
  column: 'TPKT',
  fields: f,
  ownRoot: true,
  preferences: prefs,
  joins: { 'tcp.port': [ISO_PORT, REMOTE_DESKTOP_PORT], 'tls.port': [REMOTE_DESKTOP_PORT] },
  // Remote Desktop goes on in other framings.
  accepts: (r, p) => r.u8At(0) === VERSION || p.matchedKey === ISO_PORT,
  calls: ['cotp'],
  dissect(r, p) {
    obeySwitch(r, p, prefs.desegment);
    while (r.remaining > 0) {
      if (r.u8At() !== VERSION) {
        p.openRoot(r);
        p.info?.set('Continuation');
        r.show(f.continuation_data);
        return;
      }
      p.info?.clear();
      if (r.available < HEADER && r.waitFor(ONE_MORE_SEGMENT)) return;
      const length = Math.max(r.u16At(r.pos + 2), HEADER);
      if (r.available < length && r.waitFor(length - r.available)) return;
      const packet = r.take(length);
      packet.stream = undefined;
      if (!p.isolate(packet, dissectPacket)) return;
    }
  },
});
