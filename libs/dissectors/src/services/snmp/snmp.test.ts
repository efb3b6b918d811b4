import { describe, expect, it } from 'vitest';
import { dissect, dissectOne, hex, join, tcpFlow, udpFlow } from '../../testing/index.ts';

function tlv(tag, ...parts) {
  const { length } = join(...parts);
  return join([tag], length < 128 ? [length] : [0x82, length >> 8, length & 0xff], ...parts);
}

const int = (value) => tlv(2, [value]);
const system = (index) => tlv(6, [0x2b, 6, 1, 2, 1, 1, index, 0]);
const bindings = (...values) => tlv(0x30, ...values.map((value, index) => tlv(0x30, system(index + 1), value)));
const pdu = (kind, ...values) => tlv(0xa0 + kind, int(7), int(0), int(0), bindings(...values));
const message = (data) => tlv(0x30, int(1), tlv(4, 'public'), data);
const { client, server } = udpFlow(161);

describe('SNMP', () => {
  it('matches a response with its request, and reads each type of value', () => {
    const values = [
      tlv(4, 'router'),
      int(0xff),
      tlv(0x40, [10, 0, 0, 1]),
      tlv(0x41, [0, 0xff]),
      tlv(0x46, [1, 0, 0, 0, 0]),
      tlv(4, [1, 2]),
      tlv(4),
      tlv(0x44, [1]),
      tlv(0x81),
      tlv(0x82),
    ];
    const [request, response] = dissect([client(message(pdu(0, tlv(5)))), server(message(pdu(2, ...values)))]);
    expect(request.info).toBe('get-request 1.3.6.1.2.1.1.1.0');
    expect(response.fields).toMatchObject({
      'snmp.var-bind_str': 'router',
      'snmp.value.int': '-1',
      'snmp.value.ipv4': '10.0.0.1',
      'snmp.value.counter': '255,4294967296',
      'snmp.noSuchInstance': '',
      'snmp.response_to': '1',
    });
  });

  it.each([
    '80001f8880 01020304 00000060',
    '8000000901 0a000001',
    '8000000904 6162',
    '000000090102030405060708',
    '80001f8880 01020304 0000006000000000',
  ])('reads version 3 from engine %s', (engine) => {
    const user = tlv(0x30, tlv(4, hex(engine)), int(1), int(2), tlv(4, 'ada'), tlv(4), tlv(4));
    const header = tlv(0x30, int(9), int(100), tlv(4, [7]), int(3));
    const { info, fields } = dissectOne(client(tlv(0x30, int(3), header, tlv(4, user), tlv(4, 'secret'))));
    expect(info).toBe('encryptedPDU: privKey Unknown');
    expect(fields).toMatchObject({ 'snmp.msgUserName': 'ada', 'snmp.v3.flags.crypt': '1' });
    expect(fields['snmp.engineid.enterprise']).toMatch(/^(9|8072)$/);
  });

  it('reassembles a message over TCP', () => {
    const whole = message(pdu(1, tlv(5)));
    const flow = tcpFlow(161);
    expect(dissect([flow.client(whole.subarray(0, 12)), flow.client(whole.subarray(12))])[1].fields['snmp.data']).toBe(
      '1',
    );
  });
});
