import { type ChecksumFields, internetChecksum, type Packet, type Reader, readChecksum } from '@dorsal/epan';

/** Verifies the checksum if the whole message is at hand, and says why if not. `initial` is a pseudo-header's sum. */
export function readIcmpChecksum(r: Reader, p: Packet, fields: ChecksumFields, initial: number = 0): void {
  const isWhole = !r.isFragment && !p.isQuoted && r.captured === r.length;
  const item = readChecksum(r, fields, isWhole ? internetChecksum(r, r.length, 2, initial) : undefined);
  if (!isWhole) item?.append(p.isQuoted ? ' [in ICMP error packet]' : ' [fragmented datagram]');
}
