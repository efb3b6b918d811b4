/** The permessage-deflate extension, RFC 7692. */
import { expand, type Packet, portable } from '@dorsal/epan';

/** Senders leave this off the end of each message. */
const TAIL = Uint8Array.of(0, 0, 0xff, 0xff);
export const WINDOW = 1 << 15;

/** Decompresses the messages of one direction, which may refer to those before them. */
export class Inflater {
  private history: Buffer = Buffer.alloc(0);

  /** Undefined if the message is damaged, or grows past the size limit. */
  inflate(p: Packet, message: Uint8Array): Buffer | undefined {
    const zlib = process.getBuiltinModule('node:zlib');
    const dictionary = this.history.length > 0 ? this.history : undefined;
    const options = { dictionary, finishFlush: zlib.constants.Z_SYNC_FLUSH };
    const whole = Buffer.concat([message, TAIL]);
    const plain = expand(p, (maxOutputLength) => zlib.inflateRawSync(whole, { ...options, maxOutputLength }));
    if (plain) this.history = Buffer.concat([this.history, plain.subarray(-WINDOW)]).subarray(-WINDOW);
    return plain;
  }
}

portable('websocket', { Inflater });
