/** The handshake messages of DTLS, which are numbered and may come in fragments. */
import { type FragmentedMessage, Fragments, type Reader } from '@dorsal/epan';
import { versionName } from '../tls/contents.ts';
import { HANDSHAKE_TYPES, Handshake } from '../tls/labels.ts';
import { showMessageBody } from '../tls/messages.ts';
import type { Context } from '../tls/session.ts';
import { fragmentFields, ownFields } from './fields.ts';

const HEADER = 12;
const At = { length: 1, sequence: 4, fragmentOffset: 6, fragmentLength: 9 } as const;

/** By message sequence and direction. */
const unfinished = new Fragments('DTLS handshakes', { source: 'Reassembled DTLS', fields: fragmentFields });

/** The header that a message would have had in one piece. */
function wholeHeader(r: Reader, { p }: Context): Reader {
  const length = r.bytesAt(At.length, 3);
  return p.readerOf(Buffer.concat([r.bytesAt(0, At.fragmentOffset), Buffer.alloc(3), length]));
}

/** Adds a fragment, and returns its message if that is now whole. */
function reassemble(r: Reader, { p, session, direction }: Context, fragment: Reader): FragmentedMessage | undefined {
  const message = unfinished.of(p, r.u16At(At.sequence) * 2 + direction, session.flow);
  message.add(p, fragment.bytesAt(0, fragment.length), {
    offset: r.u24At(At.fragmentOffset),
    total: r.u24At(At.length),
  });
  return message.isComplete ? message : undefined;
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
  const body = message ? message.join(p) : fragment;
  if ((isWhole || message) && type === Handshake.serverHello) c.session.learnVersion(p, body.u16At(0));
  if (isWhole || message) showMessageBody(type, wholeHeader(r, c), body, c);
  r.close();
  message?.show(body);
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
