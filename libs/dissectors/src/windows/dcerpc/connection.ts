import {
  BoundedMap,
  eachMessage,
  Fragments,
  type Framing,
  groupState,
  hex,
  Limit,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  type Transaction,
  Transactions,
} from '@dorsal/epan';
import { NTLM_MAGIC } from '../auth/token.ts';
import { PIPE_PROTOCOLS } from '../smb/files.ts';
import { type Binding, readAcknowledgement, readBind, readRefusal } from './binding.ts';
import { AUTH_LEVELS, AUTH_TYPES, FAULTS, f, stubFields, TYPES, Type, trailerFields } from './fields.ts';
import { HEADER_SIZE, isPdu, LITTLE_ENDIAN, pduLength } from './framing.ts';
import { type Call, INTERFACE_TABLE } from './names.ts';
import { handToInterface, showRawStub, showRepresentation, TITLE } from './stub.ts';

const AUTH_HEADER_SIZE = 8;
const Flag = { first: 0x1, last: 0x2, whole: 0x3, object: 0x80 } as const;
const POSITIONS = ['Mid', '1st', 'Last', 'Single'];
const Auth = { kerberos: 16, spnego: 9, ntlm: 10, privacy: 6 } as const;
const FRAGMENTS = { list: f.fragments, piece: f.fragment, count: f['fragment.count'], length: f['reassembled.length'] };

const prefs = preferences('dcerpc', {
  desegment_dcerpc: reassemblySwitch(),
  reassemble_dcerpc: pref.toggle('Join the fragments of a call', true),
});

interface Requested {
  readonly binding: Binding;
  readonly operation: number;
  readonly memo: Call['memo'];
}

type Pending = Transaction<Requested>;

const calls = new Transactions<Requested>('dcerpc.calls');

/** The unfinished stub of a request, and of a response, in each pipe. */
const stubs = new Fragments('DCE/RPC', { source: 'Reassembled DCE/RPC', fields: FRAGMENTS });

type Bindings = BoundedMap<number, Binding>;

const associations = groupState('dcerpc', (flow) => ({
  flow,
  byPipe: new BoundedMap<string, Bindings>(Limit.transactions, flow),
}));

/** Those of a connection, or of one of the named pipes that share it. */
function bindingsOf(p: Packet, pipe: string): Bindings {
  const { flow, byPipe } = associations.of(p);
  return byPipe.get(pipe) ?? byPipe.set(pipe, new BoundedMap(Limit.transactions, flow));
}

interface Pdu {
  readonly r: Reader;
  readonly p: Packet;
  /** Empty unless it came through a named pipe. */
  readonly pipe: string;
  readonly flags: number;
  /** The call's number, with its pipe if it has one. */
  readonly callKey: number | string;
  /** Empty if it has none. */
  readonly auth: Reader;
}

function showAuth({ auth: r, p }: Pdu): void {
  if (r.length === 0) return;
  const item = r.open(f.auth_info, r.length);
  const type = r.read(f.auth_type);
  const level = r.read(f.auth_level);
  r.showAll(f.auth_pad_len, f.auth_rsrvd);
  const context = r.read(f.auth_ctx_id);
  item?.append(
    `: ${AUTH_TYPES[type] ?? `Unknown (${type})`}, ${AUTH_LEVELS[level] ?? `Unknown (${level})`}, AuthContextId(${context})`,
  );
  if (type === Auth.ntlm) p.embed(r.startsWith(NTLM_MAGIC) ? 'ntlmssp.dcerpc' : 'ntlmssp_verf.dcerpc', r);
  else if (type === Auth.spnego || type === Auth.kerberos) p.embed('gss-api.dcerpc', r);
  else r.show(f.auth_credentials);
  r.close();
}

function takeStub({ r, auth }: Pdu): { stub: Reader; padding?: Reader; isEncrypted: boolean } {
  const body = r.take(Math.max(0, r.remaining - auth.length));
  const isEncrypted = auth.length > 0 && auth.u8At(1) === Auth.privacy;
  if (auth.length === 0 || isEncrypted) return { stub: body, isEncrypted };
  const stub = body.take(Math.max(0, body.length - auth.u8At(2)));
  return { stub, padding: body.take(), isEncrypted };
}

function reassemble({ p, pipe, flags }: Pdu, stub: Reader, side: number): Reader | undefined {
  const message = stubs.awaiting(p, { key: `${side} ${pipe}`, isFirst: (flags & Flag.first) !== 0 });
  if (!message || !(flags & Flag.last)) stub.showAt(stubFields.stub_data, 0);
  message?.add(p, stub.bytesAt(0, stub.captured));
  if (!message || !(flags & Flag.last)) return undefined;
  const whole = message.join(p);
  whole.enter(whole.tree.top);
  message.show(whole);
  whole.close();
  return whole;
}

/** Without reassembly, only a call's first fragment can be read, and only as far as it goes. */
function firstFragment({ flags }: Pdu, stub: Reader): Reader | undefined {
  if (!(flags & Flag.first)) return void stub.showAt(stubFields.stub_data, 0);
  stub.isFragment = true;
  return stub;
}

function deliver(pdu: Pdu, context: number, call: Pending | undefined, isResponse: boolean): void {
  const { r, p, flags } = pdu;
  const { stub, ...protection } = takeStub(pdu);
  if (!call) {
    r.expertNote(f.no_bind, `${f.no_bind.title} ${context} - capture start too late?`);
    showRawStub(stub, protection);
    return;
  }
  const isWhole = (flags & Flag.whole) === Flag.whole || protection.isEncrypted;
  const join = p.preference(prefs.reassemble_dcerpc) ? reassemble : firstFragment;
  const whole = isWhole ? stub : join(pdu, stub, Number(isResponse));
  if (!whole) return;
  const { binding, operation, memo } = call.data;
  whole.little = r.little;
  const request = isResponse ? call : undefined;
  handToInterface(whole, p, binding, {
    operation,
    memo,
    isResponse,
    requestFrame: request?.requestFrame,
    requestTime: request?.requestTime,
    isLittleEndian: r.little,
    isNdr32: binding.isNdr32,
    ...protection,
  });
}

function readContextId({ r, p }: Pdu): number {
  r.show(f.cn_alloc_hint);
  const context = r.read(f.cn_ctx_id);
  p.root?.append(`, Ctx: ${context}`);
  return context;
}

function request(pdu: Pdu): void {
  const { r, p, pipe, flags, callKey } = pdu;
  const context = readContextId(pdu);
  const operation = r.read(f.opnum);
  p.info?.append(`, opnum: ${operation}, Ctx: ${context}`);
  if (flags & Flag.object) r.show(f.obj_id);
  const binding = bindingsOf(p, pipe).get(context);
  if (binding && flags & Flag.first) calls.request(p, callKey, { binding, operation, memo: {} });
  const call = binding && calls.find(p, callKey);
  call?.showResponseFrame(r, p, f.response_in);
  deliver(pdu, context, call, false);
}

function answer(pdu: Pdu): Pending | undefined {
  const { r, p, callKey, flags } = pdu;
  const call = calls.response(p, callKey);
  if (!call) return undefined;
  r.add(f.opnum, call.data.operation)?.generated();
  call.showRequest(r, p, stubFields.request_in, f.time);
  p.root?.append(`, [Req: #${call.requestFrame}]`);
  if (flags & Flag.last) calls.forget(p, callKey);
  return call;
}

function response(pdu: Pdu): void {
  const context = readContextId(pdu);
  pdu.p.info?.append(`, Ctx: ${context}`);
  pdu.r.show(f.cn_cancel_count);
  pdu.r.skip(1);
  deliver(pdu, context, answer(pdu), true);
}

function fault(pdu: Pdu): void {
  const { r, p } = pdu;
  r.show(f.cn_alloc_hint);
  const context = r.read(f.cn_ctx_id);
  r.showAll(f.cn_cancel_count, f.cn_fault_flags);
  const status = r.read(f.cn_status);
  const name = FAULTS[status] ?? `Unknown (${hex(status, 8)})`;
  r.expert(f.fault, r.last, `Fault: ${name}`);
  p.info?.append(`, Ctx: ${context}, status: ${name}`);
  if (r.remaining >= 4) r.show(f.reserved);
  answer(pdu);
  const { stub } = takeStub(pdu);
  stub
    .add(f.fault_stub_data, stub.bytesAt(0, stub.captured), 0, stub.captured)
    ?.setLabel(`Fault stub data (${stub.length} bytes)`);
}

const bind = ({ r, p, pipe }: Pdu): void => readBind(r, p, bindingsOf(p, pipe));
const acknowledgement = ({ r, p }: Pdu): void => readAcknowledgement(r, p);

const BODIES: Readonly<Record<number, (pdu: Pdu) => void>> = {
  [Type.request]: request,
  [Type.response]: response,
  [Type.fault]: fault,
  [Type.bind]: bind,
  [Type.alter]: bind,
  [Type.bindAck]: acknowledgement,
  [Type.alterResponse]: acknowledgement,
  [Type.bindNak]: ({ r, p }) => readRefusal(r, p),
};

function dissectPdu(r: Reader, p: Packet, pipe: string): void {
  r.little = (r.u8At(4) & LITTLE_ENDIAN) !== 0;
  const root = p.openRoot(r, r.captured);
  r.showAll(f.ver, f.ver_minor);
  const type = r.read(f.pkt_type);
  if (type === Type.bindNak) r.expert(f.bind_not_acknowledged, r.last);
  const flags = r.read(f.cn_flags);
  showRepresentation(r, 4);
  const length = r.read(f.cn_frag_len);
  const authLength = r.read(f.cn_auth_len);
  const callId = r.read(f.cn_call_id);
  const position = POSITIONS[flags & Flag.whole];
  root?.append(` ${TYPES[type]}, Fragment: ${position}, FragLen: ${length}, Call: ${callId}`);
  p.info?.append(`${TYPES[type]}: call_id: ${callId}, Fragment: ${position}`);
  const auth = r.windowAt(authLength > 0 ? length - authLength - AUTH_HEADER_SIZE : length);
  const callKey = pipe === '' ? callId : `${callId} ${pipe}`;
  const pdu = { r, p, pipe, flags, callKey, auth };
  BODIES[type]?.(pdu);
  showAuth(pdu);
}

const FRAMING: Framing = {
  reassembly: prefs.desegment_dcerpc,
  header: HEADER_SIZE,
  length: (r) => (isPdu(r) ? pduLength(r) : r.length),
};

/** The connection-oriented protocol of DCE/RPC, C706 chapter 12 and MS-RPCE. */
export const dcerpc = protocol({
  name: 'dcerpc',
  title: TITLE,
  column: 'DCERPC',
  fields: [f, stubFields, trailerFields],
  ownRoot: true,
  preferences: prefs,
  joins: { 'tcp.port': [] },
  heuristics: {
    tcp: { name: 'dcerpc_tcp', priority: 20, test: isPdu },
    netbios: { name: 'dcerpc_netbios', priority: 30, test: isPdu },
    [PIPE_PROTOCOLS]: { name: 'dcerpc_smb_transact', test: isPdu },
  },
  calls: ['gss-api.dcerpc', 'ntlmssp.dcerpc', 'ntlmssp_verf.dcerpc'],
  tables: [INTERFACE_TABLE],
  dissect(r, p, data) {
    const dissect = (pdu: Reader): void => {
      if (isPdu(pdu)) dissectPdu(pdu, p, data?.pipe ?? '');
    };
    if (!data) return eachMessage(r, p, FRAMING, dissect);
    while (isPdu(r.windowAt(r.pos))) if (!p.isolate(r.take(pduLength(r.windowAt(r.pos))), dissect)) return;
  },
});
