/** SCTP's checksum: CRC-32C, or the Adler-32 of RFC 2960. */

import { checksumStatus, expert, fields, type Packet, type Reader, readChecksum, u32 } from '@dorsal/epan';
import { crc32c } from '@dorsal/wiretap';
import { prefs } from './preferences.ts';

const CHECKSUM_AT = 8;
const ADLER_MODULUS = 65_521;

export const checksum = fields('sctp.checksum', {
  value: u32('Checksum', { name: 'sctp.checksum', base: 'hex' }),
  adler: u32('Checksum (Adler)', { name: 'sctp.checksum', base: 'hex' }),
  crc: u32('Checksum (CRC32C)', { name: 'sctp.checksum', base: 'hex' }),
  status: checksumStatus(),
  bad: expert('error', 'checksum', 'Bad SCTP checksum.', { name: 'sctp.checksum_bad.expert' }),
});

/** As the field reads in network order, in which the CRC's bytes are reversed. */
function reversedCrc(packet: Buffer): number {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(crc32c(packet));
  return bytes.readUInt32BE();
}

function adler32(packet: Buffer): number {
  let [low, high] = [1, 0];
  for (const byte of packet) {
    low = (low + byte) % ADLER_MODULUS;
    high = (high + low) % ADLER_MODULUS;
  }
  return high * 0x10000 + low;
}

const ALGORITHMS = [
  { name: 'adler-32', value: checksum.adler, compute: adler32 },
  { name: 'crc-32c', value: checksum.crc, compute: reversedCrc },
];

export function showChecksum(r: Reader, p: Packet): void {
  const choice = p.preference(prefs.checksum);
  if (choice === 'none' || r.captured < r.length || p.isQuoted) {
    readChecksum(r, checksum, undefined);
    return;
  }
  const found = r.u32At(CHECKSUM_AT);
  const packet = Buffer.from(r.bytesAt(0, r.length)).fill(0, CHECKSUM_AT, CHECKSUM_AT + 4);
  const tried = ALGORITHMS.filter(({ name }) => choice === 'automatic' || choice === name).map(
    ({ value, compute }) => ({ value, expected: compute(packet) }),
  );
  const matching = tried.filter(({ expected }) => expected === found);
  for (const { value, expected } of matching.length > 0 ? matching : tried) {
    r.pos = CHECKSUM_AT;
    readChecksum(r, { value, status: checksum.status, bad: checksum.bad }, expected);
  }
}
