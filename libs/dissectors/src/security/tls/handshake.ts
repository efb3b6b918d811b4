/** The handshake messages of a TLS record or a QUIC frame, any of which may go on in the next. */
import { type FragmentedMessage, Fragments, type Item, type Reader } from '@dorsal/epan';
import { versionName } from './contents.ts';
import { chosenVersion, isHelloRetry } from './hello.ts';
import { HANDSHAKE_TYPES, Handshake } from './labels.ts';
import { showMessageBody } from './messages.ts';
import { handshakeFragmentFields, ownFields } from './own-fields.ts';
import type { Context, Sender } from './session.ts';

const HEADER = 4;
/** No cipher makes a shorter record. */
const SHORTEST_ENCRYPTED = 16;
const LONGEST_LIKELY = 0xffff;
const ENCRYPTED = 'Encrypted Handshake Message';

const unfinished = new Fragments('TLS handshakes', {
  source: 'Reassembled TLS Handshake',
  fields: handshakeFragmentFields,
  reassembledIn: ownFields['handshake.reassembled_in'],
});

/** Where the start of the session was missed, only the look of a record tells. */
function looksEncrypted(r: Reader, sender: Sender): boolean {
  if (r.remaining < SHORTEST_ENCRYPTED) return false;
  const startsWithZeroNonce = r.uintAt(r.pos, 5) === 0;
  return (
    sender.hasChangedCipher ||
    startsWithZeroNonce ||
    !(r.u8At() in HANDSHAKE_TYPES) ||
    r.u24At(r.pos + 1) > LONGEST_LIKELY
  );
}

class HandshakeRecord {
  private readonly c: Context;
  /** The version that the record's label names. */
  private readonly version: number;
  private isFirst = true;

  constructor(c: Context, version: number) {
    this.c = c;
    this.version = version;
  }

  show(r: Reader, mayBeEncrypted: boolean): void {
    const { p, session, direction } = this.c;
    const begun = unfinished.find(p, direction, session.flow);
    if (begun) {
      this.showFragment(r, begun);
    } else if (mayBeEncrypted && looksEncrypted(r, session.senders[direction])) {
      p.info?.add(', ', ENCRYPTED);
      this.open(r, ENCRYPTED, r.remaining);
      r.close();
      return;
    }
    while (r.remaining > 0) {
      const length = r.remaining < HEADER ? Infinity : HEADER + r.u24At(r.pos + 1);
      if (length <= r.remaining) this.showMessage(r.take(length));
      else this.showFragment(r, unfinished.begin(p, direction, session.flow));
    }
  }

  private open(r: Reader, name: string, length: number): Item | undefined {
    const { c } = this;
    const contents = this.isFirst ? name : 'Multiple Handshake Messages';
    r.parent?.setLabel(`${versionName(c, this.version)} Record Layer: Handshake Protocol: ${contents}`);
    this.isFirst = false;
    return r.open(c.f.handshake, length)?.append(`: ${name}`);
  }

  private showMessage(r: Reader): void {
    const { c } = this;
    const type = r.u8At(0);
    const body = r.windowAt(HEADER);
    const isServerHello = type === Handshake.serverHello && body.length > 2;
    if (isServerHello) c.session.learnVersion(c.p, chosenVersion(body));
    const name = HANDSHAKE_TYPES[isServerHello && isHelloRetry(body) ? Handshake.helloRetryRequest : type];
    if (name === undefined && !this.isFirst) return;
    c.p.info?.add(', ', name ?? ENCRYPTED);
    this.open(r, name ?? ENCRYPTED, r.length);
    if (name !== undefined) {
      r.showAll(c.f.type, c.f.length);
      showMessageBody(type, r.windowAt(0, HEADER), body, c);
    }
    r.close();
  }

  /** Adds as much of `r` as belongs to a message, and shows the message if that completes it. */
  private showFragment(r: Reader, message: FragmentedMessage): void {
    const { p } = this.c;
    const held = message.length;
    const header = Buffer.concat([message.peek().subarray(0, HEADER), r.bytesAt(r.pos, Math.min(r.remaining, HEADER))]);
    if (header.length >= HEADER) message.total = HEADER + header.readUIntBE(1, 3);
    const length = Math.min(r.remaining, (message.total ?? Infinity) - held);
    message.add(p, r.bytesAt(r.pos, length));
    const record = r.parent;
    const name = HANDSHAKE_TYPES[header[0]] ?? ENCRYPTED;
    const isAlone = this.isFirst && held === 0;
    this.isFirst = isAlone;
    const item = this.open(r, name, length);
    item?.append(message.isComplete ? ' (last fragment)' : ' (fragment)');
    if (isAlone) {
      record?.append(' (fragment)');
      p.info?.add(', ', `[${name} Fragment]`);
    }
    if (!message.isComplete) message.showEnd(r, p);
    r.skip(length).close();
    if (!message.isComplete) return;
    const whole = message.finish(p);
    this.isFirst = true;
    this.showMessage(whole);
  }
}

/** Shows the messages in `r` beneath the current item, and labels that item as a record of `version`. */
export function showHandshakes(r: Reader, c: Context, version: number, mayBeEncrypted: boolean): void {
  new HandshakeRecord(c, version).show(r, mayBeEncrypted);
}
