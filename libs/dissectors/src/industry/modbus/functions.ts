/** The query and the response of each function. */
import { type Field, general, type Reader } from '@dorsal/epan';
import type { Part } from '../../shared/layout.ts';
import { diagnostic, f } from './fields.ts';

export type RegisterFormat = 'UINT16' | 'INT16' | 'UINT32' | 'INT32' | 'IEEE Float';

/** The coils or registers that a query names, and so its response holds. */
export interface Range {
  first: number;
  count: number;
  readonly format: RegisterFormat;
}

type Layout = readonly Part<Range>[];

export const READ_DEVICE_ID = 14;
const LAST_TEXT_OBJECT = 6;
const Event = { restart: 0, listenOnly: 4, send: 0x40, receive: 0x80 } as const;

const REGISTERS: Readonly<Record<RegisterFormat, Field<number>>> = {
  UINT16: f.regval_uint16,
  INT16: f.regval_int16,
  UINT32: f.regval_uint32,
  INT32: f.regval_int32,
  'IEEE Float': f.regval_float,
};

function rest(r: Reader): void {
  if (r.remaining > 0) r.show(f.data, r.remaining);
}

function first(r: Reader, range: Range): void {
  range.first = r.read(f.reference_num);
}

function bitCount(r: Reader, range: Range): void {
  range.count = r.read(f.bit_cnt);
}

function bits(r: Reader, range: Range): void {
  const length = r.read(f.byte_cnt);
  const count = Math.min(length * 8, range.count || Number.POSITIVE_INFINITY);
  for (let index = 0; index < count; index++) {
    const at = r.pos + (index >> 3);
    const value = (r.u8At(at) >> (index & 7)) & 1;
    r.enter(r.note('', at, 1)?.setLabel(`Bit ${range.first + index} : ${value}`));
    r.add(f.bitnum, range.first + index, at, 1);
    r.addUnit(f.bitval, value, at, 1);
    r.close();
  }
}

function registers(r: Reader, { first, format }: Range): void {
  const field = REGISTERS[format];
  const data = r.take(r.read(f.byte_cnt));
  if (data.length % field.size !== 0 || data.captured < data.length) return void rest(data);
  while (data.remaining > 0) {
    const number = first + data.pos / 2;
    const item = data.group('', field.size);
    data.add(field.size === 2 ? f.regnum16 : f.regnum32, number, data.pos);
    const value = data.read(field);
    item?.setLabel(`Register ${number} (${format}): ${field.type === 'float' ? general(value) : value}`);
    data.close();
  }
}

function countedData(r: Reader): void {
  const length = r.read(f.byte_cnt);
  if (length > 0) rest(r.windowAt(r.pos, Math.max(length, r.remaining)));
}

/** The sub-requests of the file functions. */
function groups(readGroup: (r: Reader) => void): Part<Range> {
  return (r) => {
    const list = r.take(r.read(f.byte_cnt));
    for (let index = 0; list.remaining > 0; index++) {
      list.group()?.setLabel(`Group ${index}`);
      readGroup(list);
      list.close();
    }
  };
}

function fileReference(r: Reader): number {
  r.showAll(f.reference_type, f.reference_num_32);
  return r.read(f.word_cnt);
}

function fileRecord(r: Reader): void {
  const record = r.take(r.read(f.byte_cnt));
  record.show(f.reference_type);
  rest(record);
}

const DIAGNOSTIC_QUERIES: Readonly<Record<number, Field>> = {
  0: diagnostic['return_query_data.request'],
  1: diagnostic.restart_communication_option,
  3: diagnostic.ascii_input_delimiter,
};

const DIAGNOSTIC_RESPONSES: Readonly<Record<number, Field>> = {
  ...DIAGNOSTIC_QUERIES,
  0: diagnostic['return_query_data.echo'],
  2: diagnostic.return_diag_register,
  10: diagnostic.clear_ctr_diag_reg,
  11: diagnostic.bus_message_count,
  12: diagnostic.bus_comm_error_count,
  13: diagnostic.bus_exception_error_count,
  14: diagnostic.slave_message_count,
  15: diagnostic.no_slave_response_count,
  16: diagnostic.slave_nak_count,
  17: diagnostic.slave_busy_count,
  18: diagnostic.bus_char_overrun_count,
};

function diagnostics(values: Readonly<Record<number, Field>>): Part<Range> {
  return (r) => {
    const field = values[r.read(f.diagnostic_code)] ?? f.data;
    if (r.remaining > 0) r.show(field);
  };
}

function showEvent(r: Reader): void {
  const code = r.u8At();
  const item = r.open(f.event);
  if (code & Event.receive) {
    item?.setLabel(`Receive Event: 0x${code.toString(16).toUpperCase()}`);
    r.showBits(f.ev_recv_comm_err, f.ev_recv_char_over, f.ev_recv_lo_mode, f.ev_recv_broadcast);
  } else if (code & Event.send) {
    item?.setLabel(`Send Event: 0x${code.toString(16).toUpperCase()}`);
    r.showBits(
      f.ev_send_read_ex,
      f.ev_send_slave_abort_ex,
      f.ev_send_slave_busy_ex,
      f.ev_send_slave_nak_ex,
      f.ev_send_write_timeout,
      f.ev_send_lo_mode,
    );
  } else {
    item?.setLabel(
      code === Event.restart
        ? 'Initiated Communication Restart'
        : code === Event.listenOnly
          ? 'Entered Listen Only Mode'
          : 'Unknown Event',
    );
    r.skip(1);
  }
  r.close();
}

function eventLog(r: Reader): void {
  const log = r.take(r.read(f.byte_cnt));
  log.showAll(f.ev_status, f.ev_count, f.ev_msg_count);
  if (log.remaining === 0) return;
  log.group('Events');
  while (log.remaining > 0) showEvent(log);
  log.close();
}

function deviceQuery(r: Reader): void {
  if (r.read(f.mei) === READ_DEVICE_ID) r.showAll(f.read_device_id, f.object_id);
  else rest(r);
}

function deviceResponse(r: Reader): void {
  if (r.read(f.mei) !== READ_DEVICE_ID) return void rest(r);
  r.showAll(f.read_device_id, f.conformity_level, f.more_follows, f.next_object_id);
  const count = r.read(f.num_objects);
  r.group('Objects');
  for (let index = 1; index <= count; index++) {
    r.group()?.setLabel(`Object #${index}`);
    const id = r.read(f.object_id);
    r.show(id <= LAST_TEXT_OBJECT ? f.object_str_value : f.object_value, r.read(f.objects_len));
    r.close();
  }
  r.close();
}

const echoed = (...layout: Layout): readonly [Layout, Layout] => [layout, layout];
const READ_BITS = [[first, bitCount], [bits]] as const;
const READ_REGISTERS = [[first, f.word_cnt], [registers]] as const;

export const UNKNOWN_FUNCTION = echoed(rest);

export const LAYOUTS: Readonly<Record<number, readonly [query: Layout, response: Layout]>> = {
  1: READ_BITS,
  2: READ_BITS,
  3: READ_REGISTERS,
  4: READ_REGISTERS,
  5: echoed(
    f.reference_num,
    (r) => r.showAt(f.data, r.pos, 2),
    (r) => r.skip(1).show(f.padding),
  ),
  6: echoed(f.reference_num, (r) => r.show(f.data, 2)),
  8: [[diagnostics(DIAGNOSTIC_QUERIES)], [diagnostics(DIAGNOSTIC_RESPONSES)]],
  11: [[], [f.ev_status, f.ev_count]],
  12: [[], [eventLog]],
  15: [
    [f.reference_num, f.bit_cnt, countedData],
    [f.reference_num, f.bit_cnt],
  ],
  16: [
    [first, f.word_cnt, registers],
    [f.reference_num, f.word_cnt],
  ],
  20: [[groups(fileReference)], [groups(fileRecord)]],
  21: echoed(groups((r) => rest(r.take(2 * fileReference(r))))),
  22: echoed(f.reference_num, f.and_mask, f.or_mask),
  23: [[f.read_reference_num, f.read_word_cnt, f.write_reference_num, f.write_word_cnt, countedData], [countedData]],
  24: [[f.reference_num], [f.byte_cnt_16, f.word_cnt, rest]],
  43: [[deviceQuery], [deviceResponse]],
};
