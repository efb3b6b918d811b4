/** What both forms of DCE/RPC share: the data representation, and the handing of stub data to its interface. */
import { count, guidText, hex, type Packet, type Reader } from '@dorsal/epan';
import {
  BYTE_ORDERS,
  CHARACTER_SETS,
  FLOAT_FORMATS,
  f,
  stubFields,
  TRAILER_COMMANDS,
  trailerFields as t,
} from './fields.ts';
import { type Call, INTERFACE_TABLE, uuidName } from './names.ts';

export const TITLE = 'Distributed Computing Environment / Remote Procedure Call (DCE/RPC)';

export function showRepresentation(r: Reader, size: number): void {
  const [order, characters, floats] = [r.u8At() >> 4, r.u8At() & 0x0f, r.u8At(r.pos + 1)];
  r.open(f.drep, size)?.append(
    ` (Order: ${BYTE_ORDERS[order] ?? 'Unknown'}, Char: ${CHARACTER_SETS[characters] ?? 'Unknown'}, Float: ${FLOAT_FORMATS[floats] ?? 'Unknown'})`,
  );
  r.add(f['drep.byteorder'], order, r.pos, 1);
  r.add(f['drep.character'], characters, r.pos, 1);
  r.add(f['drep.fp'], floats, r.pos + 1, 1);
  r.skip(size).close();
}

const TRAILER_SIGNATURE = Buffer.from('8ae3137102f43671', 'hex');
const TrailerBit = { command: 0x3fff, end: 0x4000, mustProcess: 0x8000 } as const;

const TRAILER_VALUES: Readonly<Record<number, (r: Reader, p: Packet) => void>> = {
  1: (r) => r.show(t.bitmask),
  2(r, p) {
    r.group('pcontext', r.length);
    for (const title of ['Abstract Syntax', 'Transfer Syntax']) {
      const uuid = guidText(r.read(t['pcontext.interface.uuid']));
      r.last?.setLabel(`${title}: ${uuidName(p, uuid)}`);
      r.show(t['pcontext.interface.ver']);
    }
    r.close();
  },
};

/** MS-RPCE, section 2.2.2.13. */
function showVerificationTrailer(r: Reader, p: Packet): void {
  r.group('Verification Trailer', r.length);
  r.show(t.signature);
  for (let word = 0; !(word & TrailerBit.end) && r.remaining >= 4; r.align(4).close()) {
    word = r.u16At();
    const command = word & TrailerBit.command;
    const marks = `${word & TrailerBit.mustProcess ? '!!!' : ''}${word & TrailerBit.end ? ', END' : ''}`;
    r.group()?.setLabel(`Command: ${TRAILER_COMMANDS[command] ?? `Unknown (${hex(command, 4)})`}${marks}`);
    r.show(t.command);
    const value = r.take(r.read(t['command.length']));
    TRAILER_VALUES[command]?.(value, p);
  }
  r.close();
}

/** Shows the bounds of stub data in the clear, and returns it without its trailer. */
function showBounds(stub: Reader, p: Packet, call: Call): Reader {
  const trailer = call.isResponse ? -1 : stub.bytesAt(0, stub.captured).lastIndexOf(TRAILER_SIGNATURE);
  const payload = stub.windowAt(0, trailer < 0 ? stub.length : trailer);
  if (stub.length === 0) return payload;
  stub.group('', stub.length)?.setLabel(`Complete stub data (${count(stub.length, 'byte')})`);
  stub.add(f.payload_stub_data, undefined, 0, payload.length)?.append(` (${count(payload.length, 'byte')})`);
  if (trailer >= 0) showVerificationTrailer(stub.windowAt(trailer), p);
  stub.close();
  return payload;
}

export function showRawStub(stub: Reader, { isEncrypted, padding }: Pick<Call, 'isEncrypted' | 'padding'>): void {
  if (stub.remaining > 0) stub.show(isEncrypted ? stubFields.encrypted_stub_data : stubFields.stub_data);
  if (padding?.length) padding.showAt(stubFields.auth_padding, 0);
}

/** Interfaces whose calls have bounds like any other, although nothing here reads them. */
const UNREAD_PREFIX = 'dea0000';

export function handToInterface(
  stub: Reader,
  p: Packet,
  { uuid, version }: { uuid: string; version: number },
  call: Call,
): void {
  if (call.requestTime && p.wants(f.reply))
    p.emit(f.reply, { uuid, version, operation: call.operation, elapsed: p.time.minus(call.requestTime) });
  const isRead = p.canDispatch(INTERFACE_TABLE, uuid);
  const payload = call.isEncrypted || !(isRead || uuid.startsWith(UNREAD_PREFIX)) ? stub : showBounds(stub, p, call);
  if (!isRead) {
    p.info?.append(` ${uuidName(p, uuid)} V${version}`);
    showRawStub(stub, call);
    return;
  }
  p.dispatch(INTERFACE_TABLE, uuid, payload, call);
}
