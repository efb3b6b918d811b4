import {
  type Field,
  groupState,
  hex,
  type Item,
  type Packet,
  printable,
  protocol,
  type Reader,
  type Time,
  untilNul,
  variant,
} from '@dorsal/epan';
import { showFileTime, showRecord } from '../nt/time.ts';
import {
  ATTRIBUTES,
  type AttributeFields,
  f,
  MESSAGE_TYPES,
  type PointerFields,
  pointers,
  responseAttributes,
  targetAttributes,
  v2,
} from './ntlm-fields.ts';
import { checkPassword, passwordFields, passwordPreferences } from './ntlm-password.ts';
import type { TokenFacts } from './token.ts';

const Flag = { unicode: 0x1, version: 0x02000000 } as const;
const POINTER_SIZE = 8;
const V1_RESPONSE_SIZE = 24;
const END_OF_LIST = 0;
const CHALLENGE_AT = 24;
const NT_RESPONSE_AT = 20;
const SESSION_KEY_AT = 52;
const AUTHENTICATE_FLAGS_AT = 60;
export const VERIFIER_SIZE = 16;

/** The server's challenge, and its flags for a response too old to repeat them. */
const exchanges = groupState('ntlmssp', (): { flags: number; challenge?: Buffer } => ({ flags: 0 }), 96);

/** Reads the fixed part of a message, and notes where its payload begins: optional parts end there. */
class Message {
  readonly r: Reader;
  payloadAt: number;

  constructor(r: Reader) {
    this.r = r;
    this.payloadAt = r.length;
  }

  get hasMore(): boolean {
    return this.r.pos < this.payloadAt;
  }

  /** Shows what a pointer points at, with the pointer and then `inside` beneath it. */
  pointer(parts: PointerFields, show: (value: Reader) => Item | undefined, inside?: (value: Reader) => void): void {
    const { r } = this;
    const offset = r.u32At(r.pos + 4);
    const value = r.windowAt(offset, r.u16At());
    this.payloadAt = Math.min(this.payloadAt, offset);
    r.enter(show(value));
    r.showAll(parts.length, parts.maxlen, parts.offset);
    inside?.(value);
    r.close();
  }

  text(field: Field<string>, isWide: boolean): string {
    const { r } = this;
    if (r.u16At() === 0) {
      r.add(field, 'NULL', r.pos, POINTER_SIZE);
      r.skip(POINTER_SIZE);
      return '';
    }
    const text = untilNul(r.textAt(r.u32At(r.pos + 4), r.u16At(), isWide ? 'utf16le' : 'ascii'));
    this.pointer(pointers.string, (value) => value.add(field, text, 0, value.length));
    return text;
  }

  blob(field: Field<Uint8Array>, inside?: (value: Reader) => void): void {
    const { r } = this;
    if (r.u16At() > 0) this.pointer(pointers.blob, (value) => value.showAt(field, 0, value.length), inside);
    else r.show(field, POINTER_SIZE)?.setValueLabel('Empty');
  }

  version(flags: number): void {
    const { r } = this;
    if (!this.hasMore) return;
    if (!(flags & Flag.version)) {
      r.skip(8);
      return;
    }
    const item = r.open(f.version, 8);
    const major = r.read(f['version.major']);
    const minor = r.read(f['version.minor']);
    const build = r.read(f['version.build_number']);
    const revision = r.skip(3).read(f['version.ntlm_current_revision']);
    item?.setLabel(`Version ${major}.${minor} (Build ${build}); NTLM Current Revision ${revision}`);
    r.close();
  }
}

function showAttributes(r: Reader, parts: AttributeFields): void {
  for (let type = -1; type !== END_OF_LIST && r.available > 0; r.close()) {
    type = r.u16At();
    const item = r.group()?.setLabel(`Attribute: ${ATTRIBUTES[type] ?? `Unknown (${type})`}`);
    r.show(parts.type);
    const value = r.take(r.read(parts.length));
    const field: Field | undefined = parts.values[type];
    if (value.length === 0) continue;
    if (field === undefined) {
      r.expertNote(f['target_info_attr.unknown']);
    } else if (field.type === 'absolute_time') {
      showFileTime(value, field as Field<Time>);
    } else if (field.type === 'string') {
      const text = value.read(field as Field<string>, value.length);
      item?.append(`: ${printable(text)}`);
    } else {
      value.show(field, value.length);
    }
  }
}

function showV2Response(r: Reader): void {
  if (r.length <= V1_RESPONSE_SIZE) return;
  r.open(f.ntlmv2_response, r.length);
  r.showAll(v2.ntproofstr, v2.rversion, v2.hirversion);
  r.show(v2.z, 6);
  showRecord(r, v2.time, v2.chal);
  r.show(v2.z, 4);
  showAttributes(r, responseAttributes);
  if (r.remaining > 0) r.show(v2.pad, r.remaining);
  r.close();
}

function negotiate(message: Message): void {
  const flags = message.r.read(f.negotiateflags);
  if (message.r.remaining === 0) return;
  message.text(f['negotiate.domain'], false);
  message.text(f['negotiate.callingworkstation'], false);
  message.version(flags);
}

function challenge(message: Message, p: Packet): void {
  const { r } = message;
  const flags = r.u32At(r.pos + POINTER_SIZE);
  Object.assign(exchanges.of(p), { flags, challenge: Buffer.from(r.bytesAt(CHALLENGE_AT, 8)) });
  message.text(f['challenge.target_name'], (flags & Flag.unicode) !== 0);
  r.showAll(f.negotiateflags, f.ntlmserverchallenge, f.reserved);
  if (!message.hasMore) return;
  const list = f['challenge.target_info'];
  if (r.u16At() === 0) r.show(list, POINTER_SIZE)?.setLabel('Target Info List: Empty');
  else
    message.pointer(
      pointers.targetInfo,
      (value) => value.add(list, undefined, 0, value.length),
      (value) => showAttributes(value, targetAttributes),
    );
  message.version(flags);
}

function authenticate(message: Message, p: Packet, facts: TokenFacts | undefined): void {
  const { r } = message;
  const hasFlags = [12, 20, 28, 36, 44].every((at) => r.u16At(at) === 0 || r.u32At(at + 4) > AUTHENTICATE_FLAGS_AT);
  const flags = hasFlags && r.length > AUTHENTICATE_FLAGS_AT ? r.u32At(AUTHENTICATE_FLAGS_AT) : exchanges.of(p).flags;
  const isWide = (flags & Flag.unicode) !== 0;
  const lmResponse = r.u16At() === V1_RESPONSE_SIZE ? r.u32At(r.pos + 4) : undefined;
  message.blob(f['auth.lmresponse']);
  // With extended security the place of the LM response holds a challenge and zeroes.
  if (lmResponse !== undefined && r.bytesAt(lmResponse + 8, 16).every((byte) => byte === 0))
    r.showAt(f.ntlmclientchallenge, lmResponse);
  message.blob(f['auth.ntresponse'], showV2Response);
  const domain = message.text(f['auth.domain'], isWide);
  const user = message.text(f['auth.username'], isWide);
  p.info?.add(', ', `User: ${printable(domain)}\\${printable(user)}`);
  const host = message.text(f['auth.hostname'], isWide);
  if (facts) facts.identity = { user, domain, host };
  if (message.hasMore) message.blob(f['auth.sesskey']);
  if (message.hasMore) r.show(f.negotiateflags);
  message.version(flags);
  if (message.hasMore) r.show(f['authenticate.mic']);
  const { challenge } = exchanges.of(p);
  if (!challenge || !hasFlags) return;
  const pointed = (at: number): Buffer => r.bytesAt(r.u32At(at + 4), r.u16At(at));
  checkPassword(r, p, {
    user,
    domain,
    challenge,
    flags,
    response: pointed(NT_RESPONSE_AT),
    sessionKey: pointed(SESSION_KEY_AT),
  });
}

const MESSAGES: Readonly<Record<number, typeof authenticate>> = { 1: negotiate, 2: challenge, 3: authenticate };

declare module '@dorsal/epan' {
  interface CallData {
    ntlmssp: TokenFacts | undefined;
    ntlmssp_verf: TokenFacts | undefined;
  }
}

/** NT LAN Manager authentication, MS-NLMP. */
export const ntlmssp = protocol({
  name: 'ntlmssp',
  title: 'NTLM Secure Service Provider',
  preferences: passwordPreferences,
  fields: [f, v2, passwordFields, targetAttributes.table, responseAttributes.table, ...Object.values(pointers)],
  dissect(r, p, facts) {
    r.little = true;
    r.show(f.identifier);
    const type = r.read(f.messagetype);
    p.info?.add(', ', MESSAGE_TYPES[type] ?? `Unknown message type ${hex(type)}`);
    if (MESSAGES[type]) MESSAGES[type](new Message(r), p, facts);
    else r.expert(f['messagetype.unknown'], r.last);
  },
});

/** The signature of a message that NTLM protects. */
export const ntlmsspVerifier = variant(ntlmssp, {
  name: 'ntlmssp_verf',
  ownRoot: true,
  dissect(r, _, facts) {
    r.little = true;
    r.open(f.verf);
    r.show(f['verf.vers']);
    r.show(f['verf.body'], Math.min(r.remaining, VERIFIER_SIZE - r.pos));
    r.close();
    if (facts) facts.wrapping = { header: VERIFIER_SIZE, trailer: 0, isSealed: true };
  },
});
