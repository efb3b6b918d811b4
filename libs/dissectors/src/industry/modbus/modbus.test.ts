import { describe, expect, it } from 'vitest';
import { be, dissect, join, prefixed, tcpFlow } from '../../testing/index.ts';

const message = (...pdu) => join(be(2, 7), be(2, 0), prefixed(2, [1], ...pdu));

function exchange(query, response, setup?) {
  const { client, server } = tcpFlow(502);
  return dissect([client(message(query)), server(message(response))], setup);
}

describe('Modbus', () => {
  it('numbers registers from the query', () => {
    const [query, response] = exchange([3, 0, 100, 0, 2], [3, 4, 0, 5, 1, 0]);
    expect(query.info).toBe('   Query: Trans:     7; Unit:   1, Func:   3: Read Holding Registers');
    expect(response.fields).toMatchObject({
      'modbus.regnum16': '100,101',
      'modbus.regval_uint16': '5,256',
      'modbus.request_frame': '1',
    });
  });

  it('shows registers in the chosen format', () => {
    const [, response] = exchange([4, 0, 0, 0, 2], [4, 4, 0x3f, 0xc0, 0, 0], {
      preferences: { 'modbus.mbus_register_format': 'IEEE Float' },
    });
    expect(response.fields['modbus.regval_float']).toBe('1.5');
  });

  it.each([
    [[1, 0, 8, 0, 3], [1, 1, 5], 'modbus.bitval', '1,0,1'],
    [[5, 0, 1, 255, 0], [5, 0, 1, 255, 0], 'modbus.reference_num', '1'],
    [[6, 0, 1, 0, 9], [0x86, 2], 'modbus.exception_code', '2'],
    [[8, 0, 11, 0, 0], [8, 0, 11, 0, 9], 'modbus.diagnostic.bus_message_count', '9'],
    [[12], [12, 9, 0, 0, 0, 1, 0, 2, 0xc0, 0x41, 0], 'modbus.ev_msg_count', '2'],
    [[15, 0, 1, 0, 3, 1, 5], [15, 0, 1, 0, 3], 'modbus.bit_cnt', '3'],
    [[16, 0, 1, 0, 1, 2, 0, 5], [16, 0, 1, 0, 1], 'modbus.word_cnt', '1'],
    [[20, 7, 6, 0, 4, 0, 1, 0, 1], [20, 4, 3, 6, 1, 2], 'modbus.data', '01:02'],
    [[24, 0, 1], [24, 0, 4, 0, 1, 0, 9], 'modbus.word_cnt', '1'],
    [[43, 14, 1, 0], [43, 14, 1, 1, 0, 0, 1, 0, 2, 65, 66], 'modbus.object_str_value', 'AB'],
  ])('reads the response to %j', (query, response, field, value) => {
    expect(exchange(query, response)[1].fields[field]).toBe(value);
  });
});
