import { UsageError } from '@dorsal/system';
import {
  CaptureRecord,
  COMMENT,
  createCapture as createFile,
  formatNamed,
  largestPacket,
  parseCompression,
  textOption,
} from '@dorsal/wiretap';
import { encapOf } from './link-types.ts';
import type { CaptureWriter, RawPacket, WriteOptions } from './types.ts';

const NANOSECONDS = 1_000_000_000n;
const LATEST_TIME = 2n ** 64n - 1n;
const LONGEST_PACKET = 0xffffffff;

function recordOf({ bytes, time = 0n, length = bytes.length, comments = [] }: RawPacket, encap: number): CaptureRecord {
  if (!(bytes instanceof Uint8Array)) throw new UsageError("A packet's bytes must be a Uint8Array.");
  if (bytes.length > largestPacket(encap))
    throw new UsageError(`A packet can hold ${largestPacket(encap)} bytes, not ${bytes.length}.`);
  if (!Number.isInteger(length) || length < 0 || length > LONGEST_PACKET)
    throw new UsageError(`${length} isn't the length of a packet.`);
  if (typeof time !== 'bigint' || time < 0n || time > LATEST_TIME)
    throw new UsageError(`A packet's time is a bigint of nanoseconds from 1970 to 2554, not ${time}.`);
  const record = new CaptureRecord();
  record.setBytes(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  record.length = length;
  record.seconds = Number(time / NANOSECONDS);
  record.nanoseconds = Number(time % NANOSECONDS);
  record.precision = 9;
  record.encap = encap;
  record.options = comments.map((comment) => textOption(COMMENT, comment));
  return record;
}

/** Creates a capture file, or replaces one. `-` is standard output. */
export function createCapture(path: string, options: WriteOptions = {}): CaptureWriter {
  const { format = 'pcapng', linkType = 'ether', compression } = options;
  let link = { name: linkType, encap: encapOf(linkType) };
  let isOpen = true;
  const file = createFile(path, {
    format: formatNamed(format),
    encap: link.encap,
    compression: compression && parseCompression(compression),
    application: 'Dorsal',
  });
  return {
    write(packet) {
      if (!isOpen) throw new UsageError(`The file "${path}" has been closed.`);
      const name = packet.linkType ?? linkType;
      if (name !== link.name) link = { name, encap: encapOf(name) };
      file.write(recordOf(packet, link.encap));
    },
    close() {
      if (!isOpen) return;
      isOpen = false;
      file.close();
    },
  };
}
