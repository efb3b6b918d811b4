/** Builds the messages of Windows protocols for tests. */
import { der, octets, oid, seq, tagged } from '../../shared/asn1/testing/der.ts';
import { be, hex, join, le, type Part, prefixed } from '../../testing/packets.ts';

export const wide = (text: string) => Buffer.from(text, 'utf16le');
export const zeros = (length: number) => Buffer.alloc(length);

/** Little-endian integers, each as its size and its value. */
export const numbers = (...pairs: (readonly [size: number, value: number | bigint])[]) =>
  join(...pairs.map(([size, value]) => le(size, value)));

/** The start of 2024 as a FILETIME. */
export const NEW_YEAR = le(8, 133485408000000000n);

export function guid(text: string): Buffer {
  const [first, second, third, ...rest] = text.split('-').map(hex);
  return join(first.reverse(), second.reverse(), third.reverse(), ...rest);
}

export function netbiosName(name: string, service: number): Buffer {
  const letters = [...join(name.padEnd(15), [service])].flatMap((byte) => [65 + (byte >> 4), 65 + (byte & 15)]);
  return join([32], letters, [0]);
}

export const sid = (authority: number, ...parts: number[]) =>
  join([1, parts.length], be(6, authority), ...parts.map((part) => le(4, part)));

/** A security descriptor whose list lets each of these read. */
export function descriptor(...sids: Buffer[]): Buffer {
  const entries = join(...sids.map((each) => join(numbers([2, 0], [2, 8 + each.length], [4, 1]), each)));
  return join(
    numbers([2, 1], [2, 0x8004]),
    zeros(12),
    numbers([4, 20], [2, 2], [2, 8 + entries.length], [4, sids.length]),
    entries,
  );
}

/** What a domain controller of ex.test answers to a ping, with names that point to earlier ones. */
export const NETLOGON_ANSWER = join(
  numbers([4, 23], [4, 0x21]),
  zeros(16),
  '\x02ex\x04test\0',
  [0xc0, 24],
  '\x02dc',
  [0xc0, 24],
  '\x02EX\0\x02DC\0\0\x01s\0\x01s\0',
  numbers([4, 5], [4, 0xffffffff]),
);

export const sessionMessage = (...parts: Part[]) => join([0], prefixed(3, ...parts));

const NTLM_FLAGS = 0x40080205;

/** An NTLM message of fixed parts, with `payload` pieces among them that pointers replace. */
function ntlm(type: number, ...parts: (Buffer | { payload: Buffer })[]): Buffer {
  let offset = parts.reduce((sum, part) => sum + ('payload' in part ? 8 : part.length), 12);
  const fixed = parts.map((part) => {
    if (!('payload' in part)) return part;
    const { length } = part.payload;
    offset += length;
    return numbers([2, length], [2, length], [4, offset - length]);
  });
  return join(
    'NTLMSSP\0',
    le(4, type),
    ...fixed,
    ...parts.flatMap((part) => ('payload' in part ? [part.payload] : [])),
  );
}

const attribute = (type: number, text: string) => join(numbers([2, type], [2, text.length * 2]), wide(text));
const TARGET_INFO = join(attribute(2, 'Domain'), attribute(1, 'Server'), zeros(4));

/** The exchange of MS-NLMP, section 4.2.4, whose password is `Password`. */
export const NTLM = {
  negotiate: ntlm(1, le(4, NTLM_FLAGS), { payload: zeros(0) }, { payload: zeros(0) }),
  challenge: ntlm(2, { payload: wide('Server') }, le(4, NTLM_FLAGS), hex('0123456789abcdef'), zeros(8), {
    payload: TARGET_INFO,
  }),
  authenticate: ntlm(
    3,
    { payload: zeros(24) },
    {
      payload: join(
        hex('68cd0ab851e51c96aabc927bebef6a1c 0101'),
        zeros(14),
        hex('aaaaaaaaaaaaaaaa'),
        zeros(4),
        TARGET_INFO,
        zeros(4),
      ),
    },
    ...['Domain', 'User', 'COMPUTER'].map((text) => ({ payload: wide(text) })),
    { payload: hex('c5dad2544fc9799094ce1ce90bc9d03e') },
    le(4, NTLM_FLAGS),
  ),
};

export const spnegoInit = (mechanism: string, token: Part) =>
  der(0x60, oid('1.3.6.1.5.5.2'), tagged(0, seq(tagged(0, seq(oid(mechanism))), tagged(2, octets(token)))));
export const spnegoNext = (token: Part) => tagged(1, seq(tagged(2, octets(token))));

export interface Smb2Header {
  id: number;
  isResponse?: boolean;
  status?: number;
  next?: number;
}

export function smb2(command: number, { id, isResponse, status = 0, next = 0 }: Smb2Header, ...body: Part[]): Buffer {
  const header = numbers(
    [2, 64],
    [2, 1],
    [4, status],
    [2, command],
    [2, 1],
    [4, isResponse ? 1 : 0],
    [4, next],
    [8, id],
    [4, 0],
    [4, 5],
    [8, 9],
  );
  return join(be(1, 0xfe), 'SMB', header, zeros(16), ...body);
}

export function smb(command: number, id: number, isResponse: boolean, words: Part, bytes: Part = []): Buffer {
  const header = join(
    [0xff],
    'SMB',
    [command],
    zeros(4),
    [isResponse ? 0x98 : 0x18],
    le(2, 0x4001),
    zeros(12),
    numbers([2, 7], [2, 1], [2, 100], [2, id]),
  );
  return join(header, [words.length / 2], words, le(2, bytes.length), bytes);
}

export function rpcPdu(type: number, flags: number, callId: number, ...parts: Part[]): Buffer {
  const body = join(...parts);
  return join([5, 0, type, flags, 0x10, 0, 0, 0], numbers([2, 16 + body.length], [2, 0], [4, callId]), body);
}

export const NDR = join(guid('8a885d04-1ceb-11c9-9fe8-08002b104860'), le(4, 2));

export const rpcBind = (uuid: string, version: number) =>
  rpcPdu(11, 3, 1, numbers([2, 4280], [2, 4280], [4, 0], [4, 1], [2, 0], [2, 1]), guid(uuid), le(4, version), NDR);
