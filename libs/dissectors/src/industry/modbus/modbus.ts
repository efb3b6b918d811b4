import {
  eachMessage,
  type Framing,
  fields,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  Transactions,
  u8,
  u16,
} from '@dorsal/epan';
import { readParts } from '../../shared/layout.ts';
import { isToServer } from '../../shared/text-protocol.ts';
import { DIAGNOSTICS, diagnostic, EXCEPTIONS, FUNCTIONS, f, INTERFACES } from './fields.ts';
import { LAYOUTS, type Range, type RegisterFormat, UNKNOWN_FUNCTION } from './functions.ts';

const EXCEPTION = 0x80;
const Code = { diagnostics: 8, encapsulated: 43 } as const;
const HEADER_LENGTH = 7;
/** The length counts from the unit identifier. */
const UNCOUNTED = 6;

const header = fields('mbtcp', {
  trans_id: u16('Transaction Identifier'),
  prot_id: u16('Protocol Identifier'),
  len: u16('Length'),
  unit_id: u8('Unit Identifier'),
});

const prefs = preferences('modbus', {
  mbus_register_format: pref.choice<RegisterFormat>('How registers are shown', 'UINT16', {
    UINT16: ['UINT16'],
    INT16: ['INT16'],
    UINT32: ['UINT32'],
    INT32: ['INT32'],
    'IEEE Float': ['IEEE FLT'],
  }),
});

interface Envelope {
  readonly isQuery: boolean;
  /** Pairs a response with its query. */
  readonly key: number;
}

const queries = new Transactions<Range>('modbus');

const functionName = (code: number): string => FUNCTIONS[code] ?? `Unknown function (${code})`;

declare module '@dorsal/epan' {
  interface CallData {
    modbus: Envelope;
  }
}

/** The Modbus application protocol, version 1.1b3. */
export const modbus = protocol({
  name: 'modbus',
  title: 'Modbus',
  short: 'Modbus',
  fields: [f, diagnostic],
  preferences: prefs,
  dissect(r, p, { isQuery, key }) {
    const isException = (r.u8At() & EXCEPTION) !== 0;
    const code = r.read(f.func_code);
    const range: Range = { first: 0, count: 0, format: p.preference(prefs.mbus_register_format) };
    const query = isQuery ? undefined : queries.response(p, key * EXCEPTION + code);
    if (isQuery) queries.request(p, key * EXCEPTION + code, range);
    if (isException) {
      const cause = r.read(f.exception_code);
      p.root?.setLabel(
        `Function ${code}:  ${FUNCTIONS[code] ?? 'Unknown Function'}.  Exception: ${EXCEPTIONS[cause] ?? `Unknown Exception Code (${cause})`}`,
      );
      return;
    }
    query?.showRequest(r, p, f.request_frame, f.response_time);
    readParts(r, (LAYOUTS[code] ?? UNKNOWN_FUNCTION)[isQuery ? 0 : 1], query?.data ?? range);
  },
});

const padded = (value: number, width: number): string => `${value}`.padStart(width);

function functionText(r: Reader): string {
  const byte = r.u8At();
  const code = byte & ~EXCEPTION;
  if (byte & EXCEPTION) return `${padded(code, 3)}: ${functionName(code)}. Exception returned `;
  if (code === Code.encapsulated && r.available > 1) {
    return `${padded(code, 3)}/${padded(1, 3)}: ${INTERFACES[r.u8At(r.pos + 1)] ?? 'Encapsulated Interface Transport'}`;
  }
  if (code === Code.diagnostics && r.available > 2) {
    return `${padded(code, 3)}/${padded(1, 3)}: ${DIAGNOSTICS[r.u16At(r.pos + 1)] ?? 'Diagnostics'}`;
  }
  return `${padded(code, 3)}: ${functionName(code)}`;
}

function readMessage(r: Reader, p: Packet): void {
  const isQuery = isToServer(p);
  p.openRoot(r, r.length);
  const id = r.read(header.trans_id);
  r.showAll(header.prot_id, header.len);
  const unit = r.read(header.unit_id);
  r.close();
  if (r.available === 0) return;
  p.info?.set(
    `${isQuery ? '   Query' : 'Response'}: Trans: ${padded(id, 5)}; Unit: ${padded(unit, 3)}, Func: ${functionText(r)}`,
  );
  p.call('modbus', r, { isQuery, key: id * 0x100 + unit });
}

function isModbus(r: Reader): boolean {
  return r.length > HEADER_LENGTH && r.u16At(2) === 0 && r.u16At(4) >= 2;
}

const tcpPrefs = preferences('mbtcp', { desegment: reassemblySwitch() });

const FRAMING: Framing = { reassembly: tcpPrefs.desegment, header: UNCOUNTED, length: (r) => r.u16At(4) + UNCOUNTED };

/** Modbus over TCP. */
export const modbusTcp = protocol({
  name: 'mbtcp',
  title: 'Modbus/TCP',
  column: 'Modbus/TCP',
  ownRoot: true,
  fields: header,
  preferences: tcpPrefs,
  joins: { 'tcp.port': [502], 'tls.port': [802] },
  calls: ['modbus'],
  accepts: isModbus,
  dissect: (r, p) => eachMessage(r, p, FRAMING, readMessage),
});

/** Modbus over UDP, with the header that it has over TCP. */
export const modbusUdp = protocol({
  name: 'mbudp',
  title: 'Modbus/UDP',
  column: 'Modbus/UDP',
  ownRoot: true,
  fields: header,
  joins: { 'udp.port': [502] },
  calls: ['modbus'],
  accepts: isModbus,
  dissect: readMessage,
});
