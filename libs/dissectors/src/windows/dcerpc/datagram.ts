import { guidText, hex, type Packet, type Reader, Transactions, variant } from '@dorsal/epan';
import { dcerpc } from './connection.ts';
import { FAULTS, f, stubFields, TYPES, Type } from './fields.ts';
import { LITTLE_ENDIAN } from './framing.ts';
import { type Call, knownName } from './names.ts';
import { handToInterface, showRepresentation } from './stub.ts';

const VERSION = 4;
const HEADER_SIZE = 80;
const LAST_DATAGRAM_TYPE = 10;
const FRAGMENT = 0x04;

const transactions = new Transactions<number>('dcerpc.dg.calls');

function isDatagram(r: Reader): boolean {
  if (r.available < HEADER_SIZE || r.u8At(0) !== VERSION || r.u8At(1) > LAST_DATAGRAM_TYPE) return false;
  return (r.u8At(2) & 0x81) === 0 && (r.u8At(3) & 0xfc) === 0 && (r.u8At(4) & ~0x11) === 0;
}

/** Returns the operation, which only a request is sure to carry. */
function match(
  r: Reader,
  p: Packet,
  key: string,
  isResponse: boolean,
  operation: number,
): Pick<Call, 'operation' | 'requestFrame' | 'requestTime'> {
  if (!isResponse) {
    transactions.request(p, key, operation).showResponseFrame(r, p, f.response_in);
    return { operation };
  }
  const request = transactions.response(p, key);
  if (!request) {
    r.expertNote(f.no_request_found);
    return { operation };
  }
  request.showRequest(r, p, stubFields.request_in, f.time);
  p.root?.append(`, [Req: #${request.requestFrame}]`);
  return { operation: request.data, requestFrame: request.requestFrame, requestTime: request.requestTime };
}

function dissect(r: Reader, p: Packet): void {
  r.little = (r.u8At(4) & LITTLE_ENDIAN) !== 0;
  r.show(f.ver);
  const type = r.read(f.pkt_type);
  const flags = r.read(f.dg_flags1);
  r.show(f.dg_flags2);
  showRepresentation(r, 3);
  const serialHigh = r.read(f.dg_serial_hi);
  r.show(f.obj_id);
  const uuid = guidText(r.read(f.dg_if_id));
  if (knownName(p, uuid)) r.last?.setLabel(`Interface: ${knownName(p, uuid)} UUID: ${uuid}`);
  const activity = guidText(r.read(f.dg_act_id));
  if (r.read(f.dg_server_boot).seconds === 0) r.last?.setValueLabel('Unknown (0)');
  const version = r.read(f.dg_if_ver);
  const sequence = r.read(f.dg_seqnum);
  const operation = r.read(f.opnum);
  r.showAll(f.dg_ihint, f.dg_ahint);
  const length = r.read(f.dg_frag_len);
  const fragment = r.read(f.dg_frag_num);
  r.show(f.dg_auth_proto);
  const serial = (serialHigh << 8) | r.read(f.dg_serial_lo);
  p.root?.append(` ${TYPES[type]}, Seq: ${sequence}, Serial: ${serial}, Frag: ${fragment}, FragLen: ${length}`);
  p.info?.set(`${TYPES[type]}: seq: ${sequence}`);
  if (type === Type.fault || type === Type.reject) {
    const status = r.read(f.dg_status);
    p.info?.append(`: status: ${FAULTS[status] ?? `Unknown (${hex(status, 8)})`}`);
  }
  if (type !== Type.request && type !== Type.response) return;
  const isResponse = type === Type.response;
  const call = match(r, p, `${activity}${sequence}`, isResponse, operation);
  p.info?.append(` opnum: ${call.operation} len: ${length}`);
  if (flags & FRAGMENT) r.show(f.fragment_data, Math.min(length, r.available));
  else
    handToInterface(
      r.take(length),
      p,
      { uuid, version },
      {
        ...call,
        isResponse,
        isLittleEndian: r.little,
        isNdr32: true,
        isEncrypted: false,
        memo: {},
      },
    );
}

/** The connectionless protocol of DCE/RPC, C706 chapter 12. */
export const dcerpcDatagram = variant(dcerpc, {
  name: 'dcerpc.dg',
  ownRoot: false,
  heuristics: { udp: { name: 'dcerpc_udp', priority: 140, test: isDatagram } },
  dissect,
});
