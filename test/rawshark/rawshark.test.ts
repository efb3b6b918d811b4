import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { binFolder, run } from '@dorsal/testing';
import { expect, test } from 'vitest';
import { pcapFile, udpFrame } from '../../libs/dissectors/src/testing/packets.ts';

const FLAGS = ['-s', '-r', '-', '-d', 'encap:EN10MB', '-F', 'udp.srcport', '-R', 'udp.srcport==2'];
const input = pcapFile([udpFrame(1, 9, 'a'), udpFrame(2, 9, 'a')]);

test('prints the fields, and whether each filter matches', () => {
  expect(run('rawshark', FLAGS, { input }).stdout).toBe('0 FT_UINT16 BASE_PT_UDP - \n1 0="1" 0 -\n2 0="2" 1 -\n');
});

test('answers while its pipe stays open', async () => {
  const child = spawn(join(binFolder, 'rawshark'), FLAGS);
  child.stdin.write(input);
  let text = '';
  while (!text.includes('"2"')) text += await once(child.stdout, 'data');
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
});
