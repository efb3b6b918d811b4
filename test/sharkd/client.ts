import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { run, scratchFolder } from '@dorsal/testing';
import {
  dnsMessage,
  httpRequest,
  httpResponse,
  pcapFile,
  tcpFlow,
  udpFlow,
} from '../../libs/stats/src/testing/measure.ts';

export const REQUEST = httpRequest('/a.txt');
export const RESPONSE = httpResponse('hello', '200 OK', 'Content-Type: text/plain\r\n');

const [web, dns] = [tcpFlow(80), udpFlow(53)];

/** Ten milliseconds apart: a lookup in 1 and 2, a handshake in 3 to 5, a request in 6, and its response in 7 and 8. */
export const FRAMES = [
  dns.client(dnsMessage(1, 'example.test')),
  dns.server(dnsMessage(1, 'example.test', [192, 0, 2, 2])),
  ...web.handshake(),
  web.client(REQUEST),
  web.server(RESPONSE.slice(0, -3)),
  web.server(RESPONSE.slice(-3)),
];

export type Request = readonly [method: string, params?: object];

export const line = ([method, params]: Request, index = 0) =>
  `${JSON.stringify({ jsonrpc: '2.0', id: index + 1, method, params })}\n`;

/** A home folder that holds `in.pcap` and these files. */
export function homeWith(files: Record<string, string | Buffer> = {}) {
  const home = scratchFolder();
  for (const [name, content] of Object.entries({ 'in.pcap': pcapFile(FRAMES), ...files })) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), content);
  }
  return home;
}

export const answersIn = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((each) => JSON.parse(each));

interface Setup {
  capture?: Buffer;
  files?: Record<string, string | Buffer>;
  flags?: string[];
  loads?: boolean;
}

/** Each result, or for an error its code. */
export function ask(requests: Request[], { capture, files, flags = [], loads = true }: Setup = {}) {
  const cwd = homeWith({ ...(capture && { 'in.pcap': capture }), ...files });
  const all: Request[] = loads ? [['load', { file: 'in.pcap' }], ...requests] : requests;
  const { stdout } = run('sharkd', [...flags, '-'], { cwd, input: all.map(line).join('') });
  return answersIn(stdout)
    .slice(loads ? 1 : 0)
    .map(({ result, error }) => result ?? error.code);
}

export const askOne = (method: string, params?: object, setup?: Setup) => ask([[method, params]], setup)[0];

export const decoded = (base64: string) => Buffer.from(base64, 'base64').toString('latin1');
