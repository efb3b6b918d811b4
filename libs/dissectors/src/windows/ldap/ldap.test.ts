import { expect, test } from 'vitest';
import { der, int, octets, seq, set } from '../../shared/asn1/testing/der.ts';
import { be, dissect, dissectOne, hex, join, type Part, prefixed, tcpFlow, udpFlow } from '../../testing/index.ts';
import { descriptor, NETLOGON_ANSWER, sid, spnegoInit, wide, zeros } from '../testing/messages.ts';

const message = (id: number, operation: number, ...parts: Part[]) => seq(int(id), der(0x60 + operation, ...parts));
const result = (id: number, operation: number, code: number, ...more: Part[]) =>
  message(id, operation, int(code, 0x0a), octets(), octets(), ...more);
const search = (id: number, filter: Part) =>
  message(id, 3, octets('dc=test'), int(2, 0x0a), int(0, 0x0a), int(0), int(0), [1, 1, 0], filter, seq(octets('cn')));
const PRESENT = der(0x87, 'cn');

test('a search spells its filter, and its results are counted and linked to it', () => {
  const { client, server } = tcpFlow(389);
  const substrings = der(0xa4, octets('sn'), seq(der(0x80, 'a'), der(0x81, 'b'), der(0x82, 'c')));
  const filter = der(0xa0, substrings, der(0xa2, der(0xa5, octets('age'), octets('7'))));
  const entry = message(
    2,
    4,
    octets('cn=x'),
    seq(seq(octets('cn'), set(octets('x'))), seq(octets('objectSid'), set(octets(sid(5, 21, 1, 2, 3, 500))))),
  );
  const [asked, found] = dissect([client(search(2, filter)), server(entry, result(2, 5, 0))]);
  expect(asked.text).toContain('Filter: (&(sn=a*b*c)(!(age>=7)))');
  expect(found.info).toBe('searchResEntry(2) "cn=x"  | searchResDone(2) success  [1 result]');
  expect(found.fields).toMatchObject({ 'ldap.response_to': '1,1', 'ldap.sid': 'S-1-5-21-1-2-3-500' });
});

test('after a Kerberos bind, signed messages are read and sealed ones are not', () => {
  const { client, server } = tcpFlow(389);
  const token = spnegoInit('1.2.840.113554.1.2.2', der(0x6f, seq(der(0xa0, int(5)), der(0xa1, int(15)))));
  const wrapped = (flags: number, extra: number, rotation: number, body: Part) =>
    prefixed(4, [5, 4, flags, 0xff], be(2, extra), be(2, rotation), be(8, 1), body);
  const [bind, , signed, sealed] = dissect([
    client(message(1, 0, int(3), octets(), der(0xa3, octets('GSS-SPNEGO'), octets(token)))),
    server(result(1, 1, 0)),
    client(wrapped(4, 12, 12, join(zeros(12), search(2, PRESENT)))),
    client(wrapped(6, 0, 28, zeros(60))),
  ]);
  expect(bind.fields).toMatchObject({ 'ldap.mechanism': 'GSS-SPNEGO', 'kerberos.msg_type': '15' });
  expect(signed.info).toBe('SASL GSS-API Integrity: searchRequest(2) "dc=test" wholeSubtree ');
  expect(sealed.info).toMatch(/^SASL GSS-API Privacy: payload/);
});

test('StartTLS hands the connection to TLS', () => {
  const { client, server } = tcpFlow(389);
  const packets = dissect([
    client(message(1, 23, der(0x80, '1.3.6.1.4.1.1466.20037'))),
    server(result(1, 24, 0)),
    client([21, 3, 3, 0, 2, 1, 0]),
  ]);
  expect(packets[0].info).toBe('extendedReq(1) LDAP_START_TLS_OID ');
  expect(packets[2].protocol).toMatch(/^TLS/);
});

test('a search comes in a datagram too', () => {
  expect(dissectOne(udpFlow(389).client(search(1, PRESENT)))).toMatchObject({
    protocol: 'CLDAP',
    fields: { 'ldap.present': 'cn' },
  });
});

const entryWith = (attribute: string, value: Part) =>
  message(1, 4, octets(), seq(seq(octets(attribute), set(octets(value)))));

test('a domain controller answers a ping in the form that was asked for', () => {
  const { client, server } = udpFlow(389);
  const early = join(
    [19, 0],
    wide('\\\\DC\0\0EX\0'),
    zeros(32),
    '\x02ex\0\0\0',
    [2, 0, 0, 10],
    zeros(4),
    hex('03000000 ffffffff'),
  );
  const [ping, extended, older] = dissect([
    client(search(1, der(0xa3, octets('NtVer'), octets([6, 0, 0, 0])))),
    server(entryWith('Netlogon', NETLOGON_ANSWER)),
    server(entryWith('Netlogon', early)),
  ]);
  expect(ping.fields['mscldap.ntver.searchflags.v5ex']).toBe('1');
  expect(extended.fields).toMatchObject({ 'mscldap.hostname': 'dc.ex.test', 'mscldap.netlogon.flags.kdc': '1' });
  expect(older.fields).toMatchObject({ 'mscldap.nb_domain': 'EX', 'mscldap.netlogon.ipaddress': '10.0.0.2' });
});

test("an entry's security descriptor names the directory's rights and well-known accounts", () => {
  const accounts = [sid(5, 32, 544), sid(5, 32, 999), sid(5, 18), sid(5, 21, 1, 2, 3, 1105), sid(22, 1, 5)];
  const { text, fields } = dissectOne(tcpFlow(389).server(entryWith('nTSecurityDescriptor', descriptor(...accounts))));
  expect(text.match(/(?<=NT ACE: ).*?(?=, flags)/g)).toEqual([
    'S-1-5-32-544  (Local Group-Administrators)',
    'S-1-5-32-999  (Local Group-<locally defined>)',
    'S-1-5-18  (Local System)',
    'S-1-5-21-1-2-3-1105  (Domain SID-Domain RID)',
    'S-1-22-1-5',
  ]);
  expect(fields).toMatchObject({ 'nt.sid.rid': '544,1105', 'ldap.AccessMask.ADS_CREATE_CHILD': '1,1,1,1,1' });
});
