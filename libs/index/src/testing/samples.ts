/** Captures that the index's tests share, and a short check of an open one. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { scratchFolder } from '@dorsal/testing';
import { createCapture, Encap } from '@dorsal/wiretap';
import { expect } from 'vitest';
import { hex, join, recordOf, tcpFlow, udpFlow } from '../../../dissectors/src/testing/index.ts';
import type { OpenCapture } from '../open-capture.ts';
import { differences } from './promises.ts';

const question = join([1], 'a', hex('00 0001 0001'));

/** A query for the name `a`, and the answer that it is 192.0.2.2. */
export function lookUp(port = 50_000): [Buffer, Buffer] {
  const flow = udpFlow(53, port);
  const answer = hex('c00c 0001 0001 0000003c 0004 c0000202');
  return [
    flow.client(hex('0001 0100 0001 0000 0000 0000'), question),
    flow.server(hex('0001 8180 0001 0001 0000 0000'), question, answer),
  ];
}

/** One connection with so many requests, each answered in two segments. */
export function requests(count: number, port = 50_001): Buffer[] {
  const web = tcpFlow(80, port);
  const exchange = (_: unknown, index: number) => [
    web.client(`GET /${index} HTTP/1.1\r\nHost: example.org\r\n\r\n`),
    web.server('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\no'),
    web.server('k'),
  ];
  return [...web.handshake(), ...Array.from({ length: count }, exchange).flat()];
}

export const MIXED: readonly Buffer[] = [...requests(12), ...lookUp()];

const TLS_KEY_LOG = 0x544c534b;

/** A pcapng file. A text among the frames is a block of secrets. */
export function pcapngFile(parts, compression = undefined) {
  const path = `${scratchFolder()}/made`;
  const writer = createCapture(path, { encap: Encap.ether, compression });
  for (const [index, part] of parts.entries()) {
    if (typeof part === 'string') writer.blocks.addSecrets({ type: TLS_KEY_LOG, data: Buffer.from(part) });
    else writer.write(recordOf(part, index));
  }
  writer.close();
  return readFileSync(path);
}

export function filesIn({ folder }: { folder: string }): string[] {
  return existsSync(folder) ? readdirSync(folder).sort() : [];
}

export function expectRight(capture: OpenCapture, configure: Parameters<typeof differences>[1]): void {
  expect(differences(capture, configure, (below) => below >> 1, { frames: 50, fields: 1 })).toEqual([]);
}

/** A frame's values of a field, from a view of its own. */
export function valuesAt(capture: OpenCapture, frame: number, name: string): string[] {
  const view = capture.newView();
  const field = view.session.demand.field(name)!;
  view.packet(frame);
  return field.all().map(({ value }) => `${value}`);
}
