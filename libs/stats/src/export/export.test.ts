import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@dorsal/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { httpRequest, httpResponse, measure, tcpFlow, udpFlow } from '../testing/measure.ts';
import { fileName } from './file-names.ts';

function exportInto(folder: string, ...uris: string[]) {
  const web = tcpFlow(80);
  const frames = uris.flatMap((uri, index) => [
    web.client(httpRequest(uri)),
    web.server(httpResponse(`body ${index}`)),
  ]);
  measure(frames, [], { exports: [`http,${folder}`] });
}

test('saves bodies under their names, numbering the repeats', () => {
  const folder = join(scratchFolder(), 'new/objects');
  exportInto(folder, '/x/a.txt', '/a.txt', '/b?q=1', '/', '/..', '/..\\..\\c');
  expect(readdirSync(folder).sort()).toEqual(['%2e%2e', '%2f', '..%5c..%5cc', 'a(1).txt', 'a.txt', 'b%3fq=1']);
  expect(readFileSync(join(folder, 'a(1).txt'), 'utf8')).toBe('body 1');
});

test('overwrites no file and follows no link', () => {
  const outer = scratchFolder();
  const folder = join(outer, 'objects');
  mkdirSync(folder);
  writeFileSync(join(folder, 'kept'), 'mine');
  symlinkSync(join(outer, 'outside'), join(folder, 'link'));
  exportInto(folder, '/kept', '/link');
  expect(readFileSync(join(folder, 'kept'), 'utf8')).toBe('mine');
  expect(readdirSync(folder).sort()).toEqual(['kept', 'kept(1)', 'link', 'link(1)']);
  expect(readdirSync(outer)).toEqual(['objects']);
});

test('any text makes the name of one file, and each copy another', () => {
  const text = fc.string({
    unit: fc.constantFrom('.', '/', '\\', '\0', 'a', 'é', '\u202e', 'x'.repeat(90)),
    minLength: 1,
  });
  const property = fc.property(text, fc.nat(2000), (name, copy) => {
    const safe = fileName(name, copy);
    expect(safe).toMatch(/^(?!\.\.?$)[^/\\\p{C}]+$/u);
    expect(Buffer.byteLength(safe)).toBeLessThanOrEqual(255);
    expect(fileName(name, copy + 1)).not.toBe(safe);
  });
  fc.assert(property);
});

test('no name is a device on Windows', () => {
  expect(fileName('NUL.txt', 0, 'win32')).toBe('%4eUL.txt');
});

test('joins the blocks of a TFTP file, and keeps none that is unfinished', () => {
  const transfer = (port: number, name: string, ...blocks: string[]) => [
    udpFlow(69, port).client([0, 1], name, '\0octet\0'),
    ...blocks.map((block, index) => udpFlow(4000, port).server([0, 3, 0, index + 1], block)),
  ];
  const full = 'x'.repeat(512);
  const folder = scratchFolder();
  measure([...transfer(5001, 'whole', full, 'end'), ...transfer(5002, 'cut', full)], [], {
    exports: [`tftp,${folder}`],
  });
  expect(readdirSync(folder)).toEqual(['whole']);
  expect(readFileSync(join(folder, 'whole'), 'utf8')).toBe(`${full}end`);
});

test('saves a mail under its subject', () => {
  const { client, server } = tcpFlow(25);
  const mail = 'From: a@example.test\r\nSubject: a/b\r\n\r\nHello\r\n';
  const frames = [server('220 ready\r\n'), client('DATA\r\n'), server('354 go\r\n'), client(mail), client('.\r\n')];
  const folder = scratchFolder();
  measure(frames, [], { exports: [`imf,${folder}`] });
  expect(readdirSync(folder)).toEqual(['a%2fb.eml']);
  expect(readFileSync(join(folder, 'a%2fb.eml'), 'utf8')).toBe(mail);
});

test('joins the segments of an FTP transfer', () => {
  const [control, data] = [tcpFlow(21), tcpFlow(6000, 50001)];
  const frames = [
    control.client('EPSV\r\n'),
    control.server('229 Entering Extended Passive Mode (|||6000|)\r\n'),
    control.client('RETR notes.txt\r\n'),
    data.server('one '),
    data.server('two'),
  ];
  const folder = scratchFolder();
  measure(frames, [], { exports: [`ftp-data,${folder}`] });
  expect(readFileSync(join(folder, 'notes.txt'), 'utf8')).toBe('one two');
});
