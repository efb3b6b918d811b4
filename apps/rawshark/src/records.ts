import { CaptureRecord, FileSource, InputBuffer, LARGEST_SNAPSHOT } from '@dorsal/wiretap';

const FILE_HEADER = 24;

export interface RawInput {
  readonly encap: number;
  readonly skipsFileHeader: boolean;
  /** The times in each record's header are two 64-bit numbers, as in a 64-bit system's `pcap_pkthdr`. */
  readonly hasWideTimes: boolean;
}

/** Visits packets that each follow a little-endian pcap record header, as soon as each is whole. */
export function eachRawRecord(
  path: string,
  { encap, skipsFileHeader, hasWideTimes }: RawInput,
  visit: (record: CaptureRecord) => void,
): void {
  const input = new InputBuffer(new FileSource(path), path);
  const record = Object.assign(new CaptureRecord(), { encap });
  const timeSize = hasWideTimes ? 8 : 4;
  const header = 2 * timeSize + 8;
  if (skipsFileHeader) {
    input.need(FILE_HEADER);
    input.advance(FILE_HEADER);
  }
  while (input.has(1)) {
    input.need(header);
    const word = (at: number): number => input.view.getUint32(input.pos + at, true);
    const captured = word(header - 8);
    if (captured > LARGEST_SNAPSHOT)
      throw input.damaged(`a packet of ${captured} bytes is larger than the most, ${LARGEST_SNAPSHOT}`);
    Object.assign(record, { seconds: word(0), nanoseconds: word(timeSize) * 1000, length: word(header - 4) });
    input.need(header + captured);
    record.setBytes(input.peek(header + captured).subarray(header));
    input.advance(header + captured);
    visit(record);
  }
}
