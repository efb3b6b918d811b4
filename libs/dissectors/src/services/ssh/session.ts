import { groupState } from '@dorsal/epan';

/** Where each list stands in a KEXINIT. Those after the host keys come in pairs, the client's direction first. */
export const List = { kex: 0, encryption: 2, mac: 4, compression: 6 } as const;

const AUTHENTICATED_CIPHER = /-gcm|-poly1305/;
/** The only one that Wireshark's label names. */
const NAMED_MAC = 'hmac-sha2-256';

/** What one end has sent. */
export interface Peer {
  hasBanner: boolean;
  /** Packets in the clear so far. */
  packets: number;
  isEncrypted: boolean;
  proposals?: readonly string[];
  /** What it uses after NEWKEYS, as a label. */
  algorithms?: string;
}

export interface SshSession {
  version?: 1 | 2;
  kex?: string;
  readonly peers: readonly [client: Peer, server: Peer];
}

const newPeer = (): Peer => ({ hasBanner: false, packets: 0, isEncrypted: false });

export const sessions = groupState('ssh', (): SshSession => ({ peers: [newPeer(), newPeer()] }), 3000);

/** The client's first choice that the server has too. */
export function agree({ peers: [client, server] }: SshSession, list: number): string | undefined {
  const offered = server.proposals?.[list].split(',');
  return client.proposals?.[list].split(',').find((name) => offered?.includes(name));
}

/** Settles what each side will use after NEWKEYS. */
export function chooseAlgorithms(session: SshSession): void {
  session.peers.forEach((peer, side) => {
    const encryption = agree(session, List.encryption + side);
    const mac = agree(session, List.mac + side);
    if (encryption === undefined) return;
    const namesMac = mac === NAMED_MAC && !AUTHENTICATED_CIPHER.test(encryption);
    const compression = agree(session, List.compression + side);
    peer.algorithms = `encryption:${encryption}${namesMac ? ` mac:${mac}` : ''} compression:${compression}`;
  });
}
