import { hex, type Item, type Packet, protocol, type Reader } from '@dorsal/epan';
import { cableLabsFields } from './cablelabs.ts';
import { f } from './fields.ts';
import { MESSAGE_TYPES } from './labels.ts';
import { nameFields } from './names.ts';
import { showOptions } from './options.ts';

const Type = { advertise: 2, reply: 7, relayForward: 12, relayReply: 13 } as const;

/** The relay message that holds the one being read. */
interface Relay {
  readonly hops: number;
  readonly item: Item | undefined;
}

function readRelayHeader(r: Reader, p: Packet): Relay {
  const relay = { hops: r.read(f.hopcount), item: r.last };
  const link = r.read(f.linkaddr);
  p.info?.append(`L: ${link} `);
  r.show(f.peeraddr);
  return relay;
}

function showMessage(r: Reader, p: Packet, outer?: Relay): void {
  p.info?.append(`${MESSAGE_TYPES[r.u8At()] ?? `Message Type ${r.u8At()}`} `);
  const type = r.read(f.msgtype);
  const relay = type === Type.relayForward || type === Type.relayReply ? readRelayHeader(r, p) : undefined;
  if (!relay) {
    if (outer?.hops)
      r.expert(f.error_hopcount, outer.item, `Hopcount of most inner message has to equal 0 instead of ${outer.hops}`);
    const id = r.read(f.xid);
    p.info?.append(`XID: ${hex(id, 6)} `);
  }
  showOptions(r, {
    p,
    isFromServer: type === Type.advertise || type === Type.reply,
    showRelayed(inner) {
      inner.open(dhcpv6.field, inner.length);
      showMessage(inner, p, relay);
      inner.close();
    },
  });
}

/** Dynamic Host Configuration Protocol for IPv6, RFC 8415. */
export const dhcpv6 = protocol({
  name: 'dhcpv6',
  title: 'DHCPv6',
  column: 'DHCPv6',
  fields: [f, nameFields, cableLabsFields],
  joins: { 'udp.port': [546, 547] },
  dissect: (r, p): void => showMessage(r, p),
});
