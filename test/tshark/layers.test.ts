import { readdirSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { run, scratchFolder } from '@dorsal/testing';
import { expect, test } from 'vitest';
import { recordSessions } from '../../libs/dissectors/src/security/testing/record.ts';
import {
  hex,
  ipFrame,
  join,
  pcapFile,
  prefixed,
  tcpFlow,
  udpFrame,
} from '../../libs/dissectors/src/testing/packets.ts';

const QUERY = join(hex('0001 0100 0001 0000 0000 0000'), '\x01a\x04test\0', hex('0001 0001'));
const OPTIONS = 'OPTIONS sip:a@example.test SIP/2.0\r\nCall-ID: 1\r\nContent-Length: 0\r\n\r\n';

function folderWith(frames: Buffer[], keys = '') {
  const cwd = scratchFolder();
  writeFileSync(joinPath(cwd, 'in.pcap'), pcapFile(frames));
  writeFileSync(joinPath(cwd, 'keys'), keys);
  return { cwd, tshark: (...args: string[]) => run('tshark', args, { cwd }) };
}

/** Exports a layer, and gives some fields of each PDU as read back. */
function exported(layer: string, frames: Buffer[], fields: string[], keys?: string) {
  const { tshark } = folderWith(frames, keys);
  expect(tshark('-r', 'in.pcap', '-o', 'tls.keylog_file:keys', '-U', layer, '-w', 'out').status).toBe(0);
  const { stdout } = tshark('-r', 'out', '-Tfields', '-Eseparator=;', ...fields.map((name) => `-e${name}`));
  return stdout.split('\n').slice(0, -1);
}

test('layer 3 is what AH protects', () => {
  const frames = [udpFrame(1, 2, 'x'), ipFrame(51, hex('0101 0000 00000001 00000001 0800f7fe 00000001'))];
  expect(exported('OSI layer 3', frames, ['exported_pdu.orig_fno', 'ip.src', 'icmp.type'])).toEqual(['2;192.0.2.1;8']);
});

test('layer 4 names the port, and repeats a reassembled message whole', () => {
  const dns = tcpFlow(53);
  const message = prefixed(2, QUERY);
  const frames = [
    udpFrame(50000, 53, QUERY),
    udpFrame(40000, 40001, 'x'),
    dns.client(message.subarray(0, 9)),
    dns.client(message.subarray(9)),
  ];
  const fields = ['exported_pdu.dis_table_name', 'exported_pdu.prot_name', 'exported_pdu.dst_port', 'dns.qry.name'];
  expect(exported('OSI layer 4', frames, fields)).toEqual([
    'udp.port;;53;a.test',
    ';data;40001;',
    'tcp.port;;53;',
    'tcp.port;;53;a.test',
  ]);
});

test('layer 7 has each SIP message of a segment', () => {
  const frames = [tcpFlow(5060).client(OPTIONS + OPTIONS)];
  expect(exported('OSI layer 7', frames, ['sip.Method'])).toEqual(['OPTIONS', 'OPTIONS']);
});

test('layer 7 is read without the keys', async () => {
  const { frames, keyLog } = await recordSessions({});
  const fields = ['http.request.uri', 'http.response.code'];
  expect(exported('OSI layer 7', frames, fields, keyLog)).toEqual(['/secret;', ';200', ';200']);
});

test('each file of a series has the PDUs of its own packets', () => {
  const { cwd, tshark } = folderWith([udpFrame(1, 2, 'a'), udpFrame(1, 2, 'b')]);
  tshark('-r', 'in.pcap', '-U', 'OSI layer 4', '-b', 'packets:1', '-w', 'out');
  const files = readdirSync(cwd).filter((name) => name.startsWith('out'));
  expect(files.sort().map((name) => tshark('-r', name, '-Tfields', '-edata').stdout)).toEqual(['61\n', '62\n']);
});

test.each([
  ['Wireshark/tcpdump/... - pcap', 'in.pcap', 0, /^$/],
  ['Wireshark/... - pcapng', 'in.pcap', 2, /"in.pcap" isn't in the format/],
  ['Wireshark/... - pcapng', '-', 1, /not for a pipe/],
  ['pcap', 'in.pcap', 1, /Endace ERF capture/],
])('-X read_format:%s -r %s exits %i', (name, input, code, message) => {
  const { status, stderr } = folderWith([udpFrame(1, 2, 'x')]).tshark('-X', `read_format:${name}`, '-r', input);
  expect([status, stderr]).toEqual([code, expect.stringMatching(message)]);
});
