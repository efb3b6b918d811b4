import {
  count,
  eachMessage,
  type Framing,
  fields,
  flag,
  obeySwitch,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  SET,
  u32,
  variant,
} from '@dorsal/epan';
import { decode, headerAt, TagClass, Universal } from '../../shared/asn1/index.ts';
import { MESSAGE_TITLES } from './labels.ts';
import { errorTitle, Message, schemaFields, TicketExchange } from './schema.ts';
import { timeExchange, timingFields } from './timing.ts';

const PORT = 88;
const RECORD_MARK = 4;
const LONGEST_RECORD = 10 << 20;
const LENGTH_BITS = 0x7fffffff;

const f = fields('kerberos.rm', {
  reserved: flag('Reserved', 0x80000000, SET),
  length: u32('Record Length', { mask: LENGTH_BITS }),
});

const prefs = preferences('kerberos', { desegment: reassemblySwitch() });

const FRAMING: Framing = {
  header: RECORD_MARK,
  length: (r) => RECORD_MARK + (r.u32At(0) & LENGTH_BITS),
};

function typeAt(r: Reader): number {
  return headerAt(r).tag - TagClass.application;
}

function titleAt(r: Reader): string | undefined {
  return MESSAGE_TITLES[typeAt(r)];
}

function dissectMessage(r: Reader, p: Packet): void {
  const title = titleAt(r);
  if (title === undefined) return;
  p.info?.set(title);
  timeExchange(p, typeAt(r));
  const message = decode(r, p, Message);
  const code = (message?.value as { 'error-code'?: number } | undefined)?.['error-code'];
  // What an error's data added to the column stays after the title.
  p.info?.set((code ? `KRB Error: ${errorTitle(code)}` : title) + p.info.text.replace(/^.*?(?= NT Status|$)/s, ''));
}

/** Without reassembly, a segment may as well begin within a record. */
function startsRecord(r: Reader): boolean {
  return r.available >= RECORD_MARK && (r.u32At() & LENGTH_BITS) <= LONGEST_RECORD;
}

function dissectRecord(r: Reader, p: Packet): void {
  p.openRoot(r, r.captured);
  const length = r.u32At() & LENGTH_BITS;
  r.group('', RECORD_MARK)?.setLabel(`Record Mark: ${count(length, 'byte')}`);
  r.showBits(f.reserved, f.length);
  r.close();
  dissectMessage(r, p);
}

/** Kerberos 5, RFC 4120. */
export const kerberos = protocol({
  name: 'kerberos',
  title: 'Kerberos',
  column: 'KRB5',
  fields: [f, timingFields, ...schemaFields],
  preferences: prefs,
  joins: { 'udp.port': [PORT] },
  accepts: (r) => titleAt(r) !== undefined,
  dissect: dissectMessage,
});

export const kerberosOverTcp = variant(kerberos, {
  name: 'kerberos.tcp',
  ownRoot: true,
  joins: { 'tcp.port': [PORT] },
  dissect(r, p) {
    obeySwitch(r, p, prefs.desegment);
    p.column?.set('KRB5');
    p.info?.clear();
    if (!r.isFragment || startsRecord(r)) eachMessage(r, p, FRAMING, dissectRecord);
    else p.info?.set('Continuation');
  },
});

/** A message within another protocol's security token. */
export const kerberosToken = variant(kerberos, {
  name: 'kerberos.token',
  column: undefined,
  unlisted: true,
  ownRoot: true,
  dissect(r, p) {
    if (headerAt(r).tag === Universal.sequence) return void decode(r, p, TicketExchange);
    p.openRoot(r, r.captured);
    decode(r, p, Message);
  },
});
