/** Reads the `esp_sa` table, and finds a packet's row. */
import { type Address, type Packet, parseIpAddress, printable, setting } from '@dorsal/epan';
import { AUTHENTICATIONS, CIPHERS, type Cipher } from './algorithms.ts';
import { prefs, SA_COLUMNS } from './preferences.ts';

export interface Association {
  readonly cipher: Cipher;
  readonly cipherKey: Buffer;
  readonly icvLength: number;
  /** The name of what makes the ICV. */
  readonly icvLabel: string;
  readonly hash: string | undefined;
  readonly hashKey: Buffer;
  covers(p: Packet, spi: number): boolean;
}

class BadRow extends Error {}

function refuse(problem: string): never {
  throw new BadRow(problem);
}

/** A key in the wrong column stays out of the message. */
const quoted = (cell: string): string => (/[\da-f]{16}/i.test(cell) ? '"…"' : `"${printable(cell)}"`);

/** `*` stands for any address, for a byte of IPv4 or for a digit of IPv6. A prefix length may follow. */
function addressTest(text: string, kind: string): (address: Address) => boolean {
  if (text === '*' || text === '') return (address) => kind === 'any' || address.kind === kind;
  const [, pattern = '', prefix = '128'] = /^([^/]+)(?:\/(\d+))?$/.exec(text) ?? [];
  const [low, high] = ['0', pattern.includes(':') ? 'f' : '255'].map((fill) =>
    parseIpAddress(pattern.replaceAll('*', fill)),
  );
  if (!low || !high || (kind !== 'any' && low.kind !== kind))
    refuse(`${quoted(text)} is not an address of its IP version`);
  const wanted = low.toBytes();
  const mask = wanted.map(
    (byte, at) => ~(byte ^ high.byteAt(at)) & (0xff00 >> Math.min(8, Math.max(0, Number(prefix) - at * 8))),
  );
  return (address) =>
    address.kind === low.kind && mask.every((bits, at) => ((address.byteAt(at) ^ wanted[at]) & bits) === 0);
}

/** `*` stands for any index, or for a hex digit. */
function spiTest(text: string): (spi: number) => boolean {
  if (text === '*') return () => true;
  const [low, high] = ['0', 'f'].map((fill) => Number(text.replaceAll('*', fill)));
  if (!/^(0x[\da-f*]+|\d+)$/i.test(text) || high > 0xffffffff) refuse(`${quoted(text)} is not an SPI`);
  return (spi) => ((spi ^ low) & ~(low ^ high)) === 0;
}

/** Hex after `0x`, else the text's own bytes. */
function parseKey(text: string, noun: string): Buffer {
  if (!/^0x/i.test(text)) return Buffer.from(text);
  const digits = text.slice(2).trim();
  if (!/^[\da-f]*$/i.test(digits)) refuse(`its ${noun} key starts with 0x, but is not hex`);
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex');
}

function named<T>(table: ReadonlyMap<string, T>, name: string, noun: string): [string, T] {
  const entry = [...table].find(([known]) => known.toLowerCase() === name.trim().replace(/\s+/g, ' ').toLowerCase());
  return entry ?? refuse(`the ${noun} ${quoted(name)} is not supported`);
}

function parseAssociation(row: readonly string[]): Association {
  if (row.length !== SA_COLUMNS.length) refuse(`it needs ${SA_COLUMNS.length} values (${SA_COLUMNS.join(', ')})`);
  const [version, source, destination, spi] = row.map((cell) => cell.trim());
  const kind = version.toLowerCase();
  if (!['ipv4', 'ipv6', 'any'].includes(kind)) refuse(`${quoted(version)} is not IPv4, IPv6 or Any`);
  const [isSource, isDestination, isSpi] = [addressTest(source, kind), addressTest(destination, kind), spiTest(spi)];
  const [, cipher] = named(CIPHERS, row[4], 'cipher');
  const [label, { icvLength, hash }] = named(AUTHENTICATIONS, row[6], 'authentication');
  const cipherKey = parseKey(row[5], 'cipher');
  if (cipher.keyLengths?.includes(cipherKey.length) === false)
    refuse(`its cipher key has ${cipherKey.length} bytes, and ${cipher.label} takes ${cipher.keyLengths.join(' or ')}`);
  if (cipher.icvLength && hash) refuse(`${cipher.label} checks integrity itself, so the authentication must be NULL`);
  return {
    cipher,
    cipherKey,
    icvLength: icvLength || (cipher.icvLength ?? 0),
    icvLabel: cipher.icvLength ? cipher.label : label,
    hash,
    hashKey: parseKey(row[7], 'authentication'),
    covers: (p, index) => isSpi(index) && isSource(p.src) && isDestination(p.dst),
  };
}

const associations = setting((p) =>
  p.preference(prefs.esp_sa).flatMap((row, index) => {
    try {
      return parseAssociation(row);
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      p.session.warn(`Row ${index + 1} of the esp_sa table is not used: ${error.message}.`);
      return [];
    }
  }),
);

export function associationOf(p: Packet, spi: number): Association | undefined {
  return associations.of(p).find((association) => association.covers(p, spi));
}
