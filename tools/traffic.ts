/** Writes made-up traffic: `node tools/run.ts tools/traffic.ts FILE [PACKETS]`. Each client looks up and fetches a page. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { be, join, pcapFile, prefixed, TCP, tcpFrame, udpFrame } from '../libs/dissectors/src/testing/packets.ts';

const RESOLVER = '192.0.2.53';
const SERVER = '198.51.100.80';
const FILE_HEADER = 24;
const RECORD_HEADER = 16;
const START_SECONDS = 1_700_000_000;
const PACKETS_A_SECOND = 100;

function lookUp(client: string, port: number): Buffer[] {
  const question = join(prefixed(1, 'www'), prefixed(1, 'example'), prefixed(1, 'org'), [0], be(2, 1), be(2, 1));
  const header = (flags: number, answers: number): Buffer =>
    join(be(2, port), be(2, flags), be(2, 1), be(2, answers), be(4, 0));
  const answer = join(be(2, 0xc00c), be(2, 1), be(2, 1), be(4, 300), prefixed(2, SERVER.split('.').map(Number)));
  return [
    udpFrame(port, 53, join(header(0x0100, 0), question), { src: client, dst: RESOLVER }),
    udpFrame(53, port, join(header(0x8180, 1), question, answer), { src: RESOLVER, dst: client }),
  ];
}

function fetchPage(client: string, port: number): Buffer[] {
  const next = [1000, 5000];
  const send = (side: 0 | 1, flags: number, payload: string = ''): Buffer => {
    const numbers = { seq: next[side], ack: flags & TCP.ack ? next[1 - side] : 0, flags };
    next[side] += payload.length + (flags & (TCP.syn | TCP.fin) ? 1 : 0);
    return side === 0
      ? tcpFrame(port, 80, payload, { src: client, dst: SERVER, ...numbers })
      : tcpFrame(80, port, payload, { src: SERVER, dst: client, ...numbers });
  };
  const body = JSON.stringify({ greeting: 'hello', padding: '.'.repeat(1200) });
  const opening = [send(0, TCP.syn), send(1, TCP.syn | TCP.ack), send(0, TCP.ack)];
  const request = send(0, TCP.psh | TCP.ack, 'GET /greeting HTTP/1.1\r\nHost: www.example.org\r\n\r\n');
  return [
    ...opening,
    request,
    request,
    send(1, TCP.ack, `HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n`),
    send(1, TCP.psh | TCP.ack, body),
    send(0, TCP.fin | TCP.ack),
    send(1, TCP.fin | TCP.ack),
    send(0, TCP.ack),
  ];
}

function visit(index: number): Buffer[] {
  const client = `10.${(index >> 16) & 0xff}.${(index >> 8) & 0xff}.${index & 0xff}`;
  const port = 50_000 + (index % 9_000);
  return [...lookUp(client, port), ...fetchPage(client, port)];
}

function recordOf(frame: Buffer, index: number): Buffer {
  const header = Buffer.alloc(RECORD_HEADER);
  const microseconds = ((index % PACKETS_A_SECOND) * 1e6) / PACKETS_A_SECOND;
  const words = [START_SECONDS + Math.floor(index / PACKETS_A_SECOND), microseconds, frame.length, frame.length];
  for (const [place, word] of words.entries()) header.writeUInt32LE(word, place * 4);
  return Buffer.concat([header, frame]);
}

const [path, packets = visit(1).length] = process.argv.slice(2);
const file = openSync(path, 'w');
writeFileSync(file, pcapFile([]).subarray(0, FILE_HEADER));
for (let written = 0, client = 1; written < Number(packets); client++) {
  const frames = visit(client).slice(0, Number(packets) - written);
  writeFileSync(file, Buffer.concat(frames.map((frame) => recordOf(frame, written++))));
}
closeSync(file);
