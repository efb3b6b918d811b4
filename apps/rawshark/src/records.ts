import type { Records } from '@dorsal/run';
import { CaptureRecord, FileSource, InputBuffer, LARGEST_SNAPSHOT } from '@dorsal/wiretap';

const FILE_HEADER = 24;

export interface RawInput {
  readonly encap: number;
  readonly skipsFileHeader: boolean;
  /** The times in each record's header are two 64-bit numbers, as in a 64-bit system's `pcap_pkthdr`. */
  readonly hasWideTimes: boolean;
}

/** Packets that each follow a little-endian pcap record header. Each is given as soon as it is whole. */
export function rawRecords(path: string, { encap, skipsFileHeader, hasWideTimes }: RawInput): Records {
  const input = new InputBuffer(new FileSource(path), path);
  const record = Object.assign(new CaptureRecord(), { encap });
  const timeSize = hasWideTimes ? 8 : 4;
  const header = 2 * timeSize + 8;
  if (skipsFileHeader) {
    input.need(FILE_HEADER);
    input.advance(FILE_HEADER);
  }
  const next = (): CaptureRecord | undefined => {
    if (!input.has(1)) return undefined;
    input.need(header);
    const word = (at: number): number => input.view.getUint32(input.pos + at, true);
    const captured = word(header - 8);
    if (captured > LARGEST_SNAPSHOT)
      throw input.damaged(`a packet of ${captured} bytes is larger than the most, ${LARGEST_SNAPSHOT}`);
    Object.assign(record, { seconds: word(0), nanoseconds: word(timeSize) * 1000, length: word(header - 4) });
    input.need(header + captured);
    record.setBytes(input.peek(header + captured).subarray(header));
    input.advance(header + captured);
    return record;
  };
  return { secrets: [], next, close: () => input.close() };
}
