/** The sound inputs that mutation starts from. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { catalog } from '@dorsal/dissectors';
import { Session } from '@dorsal/epan';
import { UserError } from '@dorsal/system';
import {
  type CaptureRecord,
  type Compression,
  createCapture,
  Encap,
  type Format,
  MemorySink,
  openCaptureBytes,
  pcapng,
  type Secrets,
} from '@dorsal/wiretap';
import { CARRIERS, converse, recordOf } from './frames.ts';
import { itemsUnder } from './items.ts';

const MOST_PACKETS = 400;
const LONGEST_FILE_SEED = 1 << 14;

/** A packet in its capture. */
export interface Place {
  readonly records: readonly CaptureRecord[];
  readonly secrets: readonly Secrets[];
  readonly index: number;
}

/** Where a protocol starts in a packet; 0 if it lies in reassembled or decoded bytes. */
export interface Sighting extends Place {
  readonly offset: number;
}

/** Table, key, and a request and its response in the given encoding. */
const CONVERSATIONS: readonly (readonly [string, number | string, BufferEncoding, ...string[]])[] = [
  [
    'udp.port',
    53,
    'hex',
    '0001010000010000000000000161076578616d706c650000010001',
    '0001818000010001000000000161076578616d706c650000010001c00c000100010000003c0004c0000207',
  ],
  ['udp.port', 161, 'hex', '302602010104067075626c6963a019020101020100020100300e300c06082b060102010101000500'],
  ['ip.proto', 1, 'hex', '0800f7fd00010001', '0000fffd00010001'],
  ['ethertype', 0x0806, 'hex', '0001080006040001020000000001c0000201000000000000c0000202'],
  [
    'tcp.port',
    80,
    'latin1',
    'GET /a?b=c HTTP/1.1\r\nHost: example.com\r\nCookie: a=b\r\n\r\n',
    'HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n9\r\n{"a":[1]}\r\n0\r\n\r\n',
  ],
  ['tcp.port', 21, 'latin1', 'PASV\r\n', '227 Entering Passive Mode (192,0,2,2,200,1)\r\n'],
  ['tcp.port', 443, 'hex', `16030100330100002f0303${'07'.repeat(32)}00000213010100000400170000`],
];

export function captureFile(
  records: readonly CaptureRecord[],
  format: Format = pcapng,
  compression?: Compression,
): Buffer {
  const sink = new MemorySink();
  const encap = format === pcapng ? Encap.perPacket : records[0].encap;
  const writer = createCapture('memory', { format, encap, sink, compression });
  for (const record of records) writer.write(record);
  writer.close();
  return sink.bytes();
}

export class Seeds {
  /** The start of each capture file. */
  readonly files: Buffer[] = [];
  /** By protocol, so that a rare one is tried as often as a common one. */
  readonly sightings = new Map<string, Sighting[]>();
  /** One packet for each distinct set of fields. */
  readonly shapes: Place[] = [];
  private readonly knownShapes = new Set<string>();

  /** Takes captures and folders of them, beside a few conversations of its own. Other files are passed over. */
  constructor(paths: readonly string[] = []) {
    for (const [table, key, encoding, ...texts] of CONVERSATIONS) {
      const payloads = texts.map((text) => Buffer.from(text, encoding));
      this.addFile(captureFile(converse(CARRIERS[table], key, payloads)));
    }
    for (const path of paths) this.addPath(path);
  }

  private addPath(path: string): void {
    if (!statSync(path).isDirectory()) this.addFile(readFileSync(path));
    else for (const name of readdirSync(path).sort()) this.addPath(join(path, name));
  }

  private addFile(bytes: Buffer): void {
    const records: CaptureRecord[] = [];
    let secrets: readonly Secrets[] = [];
    try {
      const reader = openCaptureBytes(bytes);
      secrets = reader.secrets;
      for (let record = reader.next(); record && records.length < MOST_PACKETS; record = reader.next()) {
        records.push(recordOf(Buffer.from(record.bytes()), record));
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
    if (records.length === 0) return;
    this.files.push(Buffer.from(bytes.subarray(0, LONGEST_FILE_SEED)));
    this.survey(records, secrets);
  }

  private survey(records: readonly CaptureRecord[], secrets: readonly Secrets[]): void {
    const session = new Session(catalog);
    session.demand.tree();
    for (const { type, data } of secrets) session.addSecrets(type, data);
    for (const [index, record] of records.entries()) {
      const { root } = session.dissect(record).tree;
      const shape = [...new Set(Array.from(itemsUnder(root), ({ field }) => field.name))].sort().join();
      if (this.knownShapes.has(shape)) continue;
      this.knownShapes.add(shape);
      this.shapes.push({ records, secrets, index });
      for (let item = root.firstChild; item; item = item.next) {
        const sightings = this.sightings.get(item.field.name) ?? [];
        sightings.push({ records, secrets, index, offset: item.source.buffer === record.buffer ? item.start : 0 });
        this.sightings.set(item.field.name, sightings);
      }
    }
  }
}
