import { expect, test } from 'vitest';
import {
  address,
  be,
  CLIENT,
  dissect,
  dissectOne,
  join,
  le,
  type Part,
  prefixed,
  tcpFlow,
  udpFrame,
} from '../../testing/index.ts';
import { NETLOGON_ANSWER, netbiosName, numbers, sid, smb, wide, zeros } from '../testing/messages.ts';

const browse = (...parts: Part[]) => post('\\MAILSLOT\\BROWSE', ...parts);

function post(slot: string, ...parts: Part[]) {
  const data = join(...parts);
  const words = join(
    numbers(
      [2, 0],
      [2, data.length],
      [6, 0],
      [2, 0],
      [4, 1000],
      [6, 0],
      [2, data.length],
      [2, 70 + slot.length],
      [2, 3],
      [2, 1],
      [2, 1],
      [2, 2],
    ),
  );
  const body = join(
    netbiosName('ALPHA', 0),
    netbiosName('OFFICE', 0x1d),
    smb(0x25, 0, false, words, join(slot, [0], data)),
  );
  return dissectOne(
    udpFrame(138, 138, join([17, 2, 0, 1], address(CLIENT), be(2, 138), be(2, body.length), [0, 0], body)),
  );
}

test('a session is requested by name, and refused with a cause', () => {
  const { client, server } = tcpFlow(139);
  const packets = dissect([
    client([0x81], prefixed(3, netbiosName('FILES', 0x20), netbiosName('ALPHA', 0))),
    server([0x83, 0, 0, 1, 0x82]),
    client([0x85, 0, 0, 0]),
    client('stray'),
  ]);
  expect(packets.map(({ info }) => info)).toEqual([
    'Session request, to FILES<20> from ALPHA<00>',
    'Negative session response, Called name not present',
    'Session keep-alive',
    'NBSS Continuation Message',
  ]);
});

test('a host announces its roles in a datagram', () => {
  const { protocol, info, fields } = browse(
    [1, 0],
    le(4, 720000),
    'ALPHA'.padEnd(16, '\0'),
    [6, 1],
    le(4, 0x1003),
    [15, 1, 0x55, 0xaa],
    'desk\0',
  );
  expect([protocol, info]).toEqual(['BROWSER', 'Host Announcement ALPHA, Workstation, Server, NT Workstation']);
  expect(fields).toMatchObject({
    'nbdgm.destination_name': 'OFFICE<1d>',
    'mailslot.name': '\\MAILSLOT\\BROWSE',
    'browser.comment': 'desk',
  });
});

test('browsers hold elections and list their backups', () => {
  expect(browse([8, 1, 0x04, 15, 1, 0x10], le(4, 61500), zeros(4), 'ALPHA\0').text).toContain(
    'Uptime: 1 minute, 1.500 seconds',
  );
  expect(browse([10, 2], le(4, 7), 'ONE\0TWO\0').fields['browser.backup.server']).toBe('ONE,TWO');
  expect(browse([2, 0], 'ALPHA\0').info).toBe('Request Announcement ALPHA');
});

test('a client looks for a domain controller by mailslot', () => {
  const logon = (...parts: Part[]) => post('\\MAILSLOT\\NET\\NETLOGON', ...parts);
  const trailer = numbers([4, 11], [4, 0xffffffff]);
  expect(logon([7, 0], 'PC\0\\MAILSLOT\\A\0', [0], wide('PC\0'), trailer).info).toBe('Query for PDC from PC');
  expect(logon([12, 0], 'DC\0\0', wide('DC\0EX\0'), trailer).info).toBe('Response from PDC: host DC, domain EX');
  const request = logon(
    [18, 0, 0, 0],
    wide('PC\0u\0'),
    'M\0',
    numbers([4, 0x80], [4, 24]),
    sid(5, 21, 1, 2, 3),
    trailer,
  );
  expect(request.fields).toMatchObject({ 'nt.sid': 'S-1-5-21-1-2-3', 'smb_netlogon.nt_version': '11' });
  expect(logon(NETLOGON_ANSWER).fields['smb_netlogon.server_dns_name']).toBe('dc.ex.test');
});
