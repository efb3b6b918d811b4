/** The messages of SSH 2 that go in the clear: RFC 4253, RFC 4419 and RFC 5656. */
import { type Field, type Packet, printable, type Reader } from '@dorsal/epan';
import { f, key, NAME_LISTS, signature } from './fields.ts';
import { agree, chooseAlgorithms, List, type SshSession } from './session.ts';

type Part = (r: Reader) => void;
type Message = readonly [name: string, ...parts: Part[]];

const LONGEST_PUBLIC_VALUE = 1025;

const plain =
  (field: Field): Part =>
  (r) =>
    r.show(field);
const counted =
  (length: Field<number>, value: Field): Part =>
  (r) =>
    r.show(value, r.read(length));
const mpint = (value: Field): Part => counted(f.mpint_length, value);

/** One side's share of the secret. */
function publicValue(part: Part): Part {
  return (r) => {
    const length = r.u32At();
    if (length > LONGEST_PUBLIC_VALUE) {
      r.expertNote(f['key_length.error'], `Invalid key length: ${length}`, r.pos, 2);
    }
    part(r);
  };
}

const KEY_LAYOUTS: readonly (readonly [RegExp, ...Part[]])[] = [
  [/^ssh-rsa$/, mpint(key['rsa.e']), mpint(key['rsa.n'])],
  [/^ssh-dss$/, mpint(key['dsa.p']), mpint(key['dsa.q']), mpint(key['dsa.g']), mpint(key['dsa.y'])],
  [/^ecdsa-sha2-/, counted(key['ecdsa.id_length'], key['ecdsa.id']), counted(key['ecdsa.q_length'], key['ecdsa.q'])],
  [/^ssh-ed/, counted(key['eddsa.key_length'], key['eddsa.key'])],
];

const SIGNATURE_LAYOUTS: typeof KEY_LAYOUTS = [
  [/^ssh-rsa$/, mpint(signature.rsa)],
  [/^ssh-dss$/, mpint(signature.dsa)],
  [/^(ecdsa-sha2-|ssh-ed)/, (r) => r.skip(r.remaining)],
];

/** A key or a signature: its length, its type, and what that type holds. */
function blob(title: string, own: typeof key | typeof signature, layouts: typeof KEY_LAYOUTS): Part {
  return (r) => {
    const item = r.group(title, r.u32At() + 4);
    const body = r.take(r.read(own.length));
    const type = body.read(own.type, body.read(own.type_length));
    item?.append(` (type: ${printable(type)})`);
    const [, ...parts] = layouts.find(([pattern]) => pattern.test(type)) ?? [];
    for (const part of parts) part(body);
    if (parts.length === 0) body.show(own.data, body.remaining);
    r.close();
  };
}

const hostKey = blob('KEX host key', key, KEY_LAYOUTS);
const hostSignature = blob('KEX host signature', signature, SIGNATURE_LAYOUTS);
const clientShare = publicValue(mpint(f['dh.e']));
const serverReply = [hostKey, publicValue(mpint(f['dh.f'])), hostSignature];

type Messages = Readonly<Record<number, Message>>;

const FIXED_GROUP: Messages = {
  30: ['Diffie-Hellman Key Exchange Init', clientShare],
  31: ['Diffie-Hellman Key Exchange Reply', ...serverReply],
};

const GROUP_EXCHANGE: Messages = {
  30: ['Diffie-Hellman Group Exchange Request (Old)', plain(f['dh_gex.nbits'])],
  31: ['Diffie-Hellman Group Exchange Group', mpint(f['dh_gex.p']), mpint(f['dh_gex.g'])],
  32: ['Diffie-Hellman Group Exchange Init', clientShare],
  33: ['Diffie-Hellman Group Exchange Reply', ...serverReply],
  34: [
    'Diffie-Hellman Group Exchange Request',
    plain(f['dh_gex.min']),
    plain(f['dh_gex.nbits']),
    plain(f['dh_gex.max']),
  ],
};

const ELLIPTIC: Messages = {
  30: ['Elliptic Curve Diffie-Hellman Key Exchange Init', publicValue(counted(f['ecdh.q_c_length'], f['ecdh.q_c']))],
  31: [
    'Elliptic Curve Diffie-Hellman Key Exchange Reply',
    hostKey,
    publicValue(counted(f['ecdh.q_s_length'], f['ecdh.q_s'])),
    hostSignature,
  ],
};

const TRANSPORT: Messages = {
  1: ['Disconnect'],
  2: ['Ignore'],
  3: ['Unimplemented'],
  4: ['Debug'],
  5: ['Service Request'],
  6: ['Service Accept'],
  20: ['Key Exchange Init'],
  21: ['New Keys'],
  50: ['User Authentication Request'],
  51: ['User Authentication Failure'],
  52: ['User Authentication Success'],
  53: ['User Authentication Banner'],
};

const Code = { kexInit: 20, newKeys: 21, reply: 31 } as const;

function methodMessages(kex: string = ''): Messages {
  if (kex.startsWith('diffie-hellman-group-exchange-')) return GROUP_EXCHANGE;
  return /^(ecdh-sha2-|curve25519-sha256|curve448-sha512)/.test(kex) ? ELLIPTIC : FIXED_GROUP;
}

/** The HASSH fingerprint of what one side offers for its own direction. */
function showFingerprint(r: Reader, p: Packet, lists: readonly string[], side: number): void {
  const [textField, hashField] =
    side === 0 ? [f['kex.hassh_algorithms'], f['kex.hassh']] : [f['kex.hasshserver_algorithms'], f['kex.hasshserver']];
  const text = [List.kex, List.encryption + side, List.mac + side, List.compression + side]
    .map((list) => lists[list])
    .join(';');
  r.add(textField, text, r.pos);
  if (p.wants(hashField)) r.add(hashField, process.getBuiltinModule('node:crypto').hash('md5', text), r.pos);
}

function readKexInit(r: Reader, p: Packet, session: SshSession, side: number): void {
  r.group('Algorithms');
  r.show(f.cookie);
  const lists = NAME_LISTS.map(([length, names]) => r.read(names, r.read(length)));
  r.showAll(f.first_kex_packet_follows, f['kex.reserved']);
  showFingerprint(r, p, lists, side);
  r.close();
  session.peers[side].proposals = lists;
  session.kex ??= agree(session, List.kex);
}

export function showMessageCode(r: Reader, p: Packet, name: string | undefined): void {
  const code = r.read(f.message_code);
  r.last?.setValueLabel(`${name ?? 'Unknown'} (${code})`);
  p.info?.add(', ', name ?? `Unknown (${code})`);
}

/** Reads a packet's payload, and returns its sequence number. */
export function readPayload(r: Reader, p: Packet, session: SshSession, side: number): number {
  const code = r.u8At();
  const peer = session.peers[side];
  const method = methodMessages(session.kex);
  const [name, ...parts] = TRANSPORT[code] ?? method[code] ?? [];
  r.group('Key Exchange', r.length)?.append(session.kex ? ` (method:${printable(session.kex)})` : '');
  showMessageCode(r, p, name);
  if (code === Code.kexInit) readKexInit(r, p, session, side);
  for (const part of parts) part(r);
  if (r.remaining > 0) r.show(f.payload, r.remaining);
  r.close();
  if (code === Code.reply && method !== GROUP_EXCHANGE) chooseAlgorithms(session);
  if (code === Code.newKeys) peer.isEncrypted = true;
  // Wireshark numbers the packets of the finite-field methods from one.
  return method !== ELLIPTIC && code in method ? ++peer.packets : peer.packets++;
}
