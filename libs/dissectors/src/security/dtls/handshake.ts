/** The handshake messages of DTLS, which are numbered and may come in fragments. */
import { Assembly, BoundedMap, groupState, type Reader, showFragments } from '@dorsal/epan';
import { versionName } from '../tls/contents.ts';
import { HANDSHAKE_TYPES, Handshake } from '../tls/labels.ts';
import { showMessageBody } from '../tls/messages.ts';
import type { Context } from '../tls/session.ts';
import { fragmentFields, ownFields } from './fields.ts';

const HEADER = 12;
const At = { length: 1, sequence: 4, fragmentOffset: 6, fragmentLength: 9 } as const;
const MOST_UNFINISHED = 64;

/** By message sequence and direction. */
const unfinished = groupState('dtls.fragments', (flow) => new BoundedMap<number, Assembly>(MOST_UNFINISHED, flow));

/** The header that a message would have had in one piece. */
function wholeHeader(r: Reader, { p }: Context): Reader {
  const length = r.bytesAt(At.length, 3);
  return p.readerOf(Buffer.concat([r.bytesAt(0, At.fragmentOffset), Buffer.alloc(3), length]));
}

/** Adds a fragment, and returns its message if that is now whole. */
function reassemble(r: Reader, { p, session, direction }: Context, fragment: Reader): Assembly | undefined {
  const messages = unfinished.of(p);
  const key = r.u16At(At.sequence) * 2 + direction;
  const message = messages.get(key) ?? messages.set(key, new Assembly(session.flow));
  message.total ??= r.u24At(At.length);
  message.add(p.number, r.u24At(At.fragmentOffset), fragment.bytesAt(0, fragment.length));
  if (!message.isComplete) return undefined;
  messages.delete(key);
  return message;
}

function showMessage(r: Reader, c: Context, isFirst: boolean): void {
  const { f, p } = c;
  const record = r.parent;
  const item = r.open(f.handshake, r.length);
  const type = r.read(f.type);
  const length = r.read(f.length);
  r.show(ownFields['handshake.message_seq']);
  const offset = r.read(ownFields['handshake.fragment_offset']);
  const fragment = r.take(r.read(ownFields['handshake.fragment_length']));
  const isWhole = offset === 0 && fragment.length === length;
  const fits = offset + fragment.length <= length;
  if (!fits) r.expert(ownFields['handshake.fragment_past_end_msg'], r.last);
  const message = isWhole || !fits ? undefined : reassemble(r, c, fragment);
  const name = HANDSHAKE_TYPES[type] + (isWhole ? '' : message ? ' (Reassembled)' : ' (Fragment)');
  p.info?.add(', ', name);
  record?.setLabel(
    `${versionName(c)} Record Layer: Handshake Protocol: ${isFirst ? name : 'Multiple Handshake Messages'}`,
  );
  item?.append(`: ${name}`);
  const body = message ? p.addSource('Reassembled DTLS', message.join()) : fragment;
  if ((isWhole || message) && type === Handshake.serverHello) c.session.learnVersion(p, body.u16At(0));
  if (isWhole || message) showMessageBody(type, wholeHeader(r, c), body, c);
  r.close();
  if (message) showFragments(body, fragmentFields, message.pieces);
  message?.release();
}

export function showHandshakes(r: Reader, c: Context, isEncrypted: boolean): void {
  if (isEncrypted || (r.length > 0 && !(r.u8At() in HANDSHAKE_TYPES))) {
    c.p.info?.add(', ', 'Encrypted Handshake Message');
    r.show(c.f.handshake, r.length);
    return;
  }
  while (r.remaining > 0 && r.u8At() in HANDSHAKE_TYPES) {
    const isFirst = r.pos === 0;
    showMessage(r.take(Math.min(r.remaining, HEADER + r.u24At(r.pos + At.fragmentLength))), c, isFirst);
  }
}
