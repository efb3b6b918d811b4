import {
  bytes,
  eachMessage,
  expert,
  Fragments,
  type Framing,
  fields,
  flag,
  frameNumber,
  groupState,
  MALFORMED,
  none,
  type Packet,
  portable,
  pref,
  preferences,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { UNTYPED } from '../../shared/media/media-type.ts';
import type { Negotiated } from '../http/conversation.ts';
import { Inflater, WINDOW } from './inflate.ts';

const Opcode = { continuation: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 } as const;
const Length = { mask: 0x7f, in16Bits: 126, in64Bits: 127 } as const;
const MASKED = 0x80;
const KEY_LENGTH = 4;

const OPCODES: Readonly<Record<number, string>> = {
  0: 'Continuation',
  1: 'Text',
  2: 'Binary',
  8: 'Connection Close',
  9: 'Ping',
  10: 'Pong',
};
const CLOSE_CODES = {
  1000: 'Normal Closure',
  1001: 'Going Away',
  1002: 'Protocol error',
  1003: 'Unsupported Data',
  1004: '---Reserved----',
  1005: 'No Status Rcvd',
  1006: 'Abnormal Closure',
  1007: 'Invalid frame payload data',
  1008: 'Policy Violation',
  1009: 'Message Too Big',
  1010: 'Mandatory Ext.',
  1011: 'Internal Server',
  1015: 'TLS handshake',
};

const f = fields('websocket', {
  fin: flag('Fin', 0x80),
  rsv: u8('Reserved', { base: 'hex', mask: 0x70 }),
  pmc: flag('Per-Message Compressed', 0x40),
  opcode: u8('Opcode', { mask: 0x0f, labels: OPCODES }),
  mask: flag('Mask', MASKED),
  payload_length: u8('Payload length', { mask: Length.mask }),
  payload_length_ext_16: u16('Extended Payload length (16 bits)'),
  payload_length_ext_64: u64('Extended Payload length (64 bits)'),
  masking_key: bytes('Masking-Key', { size: KEY_LENGTH }),
  masked_payload: none('Masked payload'),
  payload: none('Payload'),
  'payload.continue': bytes('Continue'),
  'payload.text': string('Text', { encoding: 'utf8' }),
  'payload.close': none('Close'),
  'payload.close.status_code': u16('Status code', { labels: CLOSE_CODES }),
  'payload.close.reason': string('Reason', { encoding: 'utf8' }),
  'payload.ping': bytes('Ping'),
  'payload.pong': bytes('Pong'),
  'payload.unknown': bytes('Unknown'),
  'payload.unknown.expert': expert('note', 'undecoded', 'Unknown opcode'),
  'decompression.failed.expert': expert('warning', 'protocol', 'Decompression failed'),
});

const fragmentFields = fields('websocket', {
  list: none('Reassembled websocket Fragments', { name: 'websocket.fragments' }),
  piece: frameNumber('Websocket Fragment', { name: 'websocket.fragment' }),
  count: u32('Fragment count', { name: 'websocket.fragment.count' }),
  length: u32('Reassembled websocket Payload length', { name: 'websocket.reassembled.length' }),
});

const prefs = preferences('websocket', {
  text_type: pref.choice('Read text messages as', 'none', {
    none: ['No subdissection'],
    text: ['Line based text'],
    json: ['As json'],
    sip: ['As SIP'],
  }),
  decompress: pref.toggle('Decompress messages', true),
});

/** The message that one side is sending. */
class Sender {
  opcode: number = Opcode.text;
  isCompressed = false;
  inflater: Inflater | undefined = undefined;
}

const senders = groupState('websocket', () => [new Sender(), new Sender()]);
const unfinished = new Fragments('WebSocket', { source: 'Reassembled websocket', fields: fragmentFields });

const FRAMING: Framing = {
  header: 2,
  length(r) {
    const short = r.u8At(1) & Length.mask;
    const extension = short === Length.in64Bits ? 8 : short === Length.in16Bits ? 2 : 0;
    if (r.captured < 2 + extension && r.stream) return 0;
    return 2 + extension + (r.u8At(1) & MASKED ? KEY_LENGTH : 0) + (extension === 0 ? short : r.uintAt(2, extension));
  },
};

function showLength(r: Reader): void {
  const short = r.read(f.payload_length);
  if (short < Length.in16Bits) return;
  r.last?.append(` Extended Payload Length (${short === Length.in16Bits ? 16 : 64} bits)`);
  r.show(short === Length.in16Bits ? f.payload_length_ext_16 : f.payload_length_ext_64);
}

function unmask(r: Reader, p: Packet): Reader {
  const key = r.read(f.masking_key);
  if (r.remaining === 0) return r.take();
  r.showAt(f.masked_payload, r.pos, r.available);
  const plain = Buffer.from(r.bytes());
  for (let at = 0; at < plain.length; at++) plain[at] ^= key[at % KEY_LENGTH];
  return p.addSource('Unmasked data', plain);
}

function showControl(r: Reader, opcode: number): void {
  if (opcode === Opcode.close) {
    r.open(f['payload.close'], r.length);
    r.show(f['payload.close.status_code']);
    if (r.remaining > 0) r.show(f['payload.close.reason']);
    r.close();
  } else if (opcode === Opcode.ping || opcode === Opcode.pong) {
    r.show(opcode === Opcode.ping ? f['payload.ping'] : f['payload.pong']);
  } else {
    r.expert(f['payload.unknown.expert'], r.show(f['payload.unknown']), `Unknown opcode (${opcode})`);
  }
}

/** Returns the message once its last fragment is there. */
function reassemble(r: Reader, p: Packet, isFinal: boolean): Reader | undefined {
  if (!p.flow || (isFinal && !unfinished.find(p))) return r;
  const message = unfinished.of(p);
  if (!message.add(p, r.bytesAt(0, r.length))) throw MALFORMED;
  if (!isFinal) return undefined;
  const whole = message.join(p);
  whole.enter(p.tree.top);
  const list = message.show(whole);
  if (list) list.isGenerated = false;
  whole.close();
  return whole;
}

function decompress(r: Reader, p: Packet, sender: Sender): Reader | undefined {
  if (!sender.inflater) p.flow?.charge(2 * WINDOW);
  sender.inflater ??= new Inflater();
  const plain = sender.inflater.inflate(p, r.bytesAt(0, r.captured));
  if (plain) return p.addSource('Decompressed payload', plain);
  r.enter(p.tree.top);
  r.expertNote(f['decompression.failed.expert'], undefined, 0, r.captured);
  r.close();
  return undefined;
}

function handOver(r: Reader, p: Packet, opcode: number, { protocol = '' }: Negotiated): void {
  if (
    p.dispatch('ws.protocol', protocol, r) ||
    p.dispatch('ws.port', p.dstPort, r) ||
    p.dispatch('ws.port', p.srcPort, r)
  )
    return;
  if (opcode === Opcode.text) {
    const type = p.preference(prefs.text_type);
    r.showAt(f['payload.text'], 0);
    if (type === 'sip') p.call(type, r);
    else p.call(type === 'json' ? type : 'data-text-lines', r, UNTYPED);
  } else {
    p.call('data', r);
  }
}

function showData(payload: Reader, p: Packet, sender: Sender, isFinal: boolean, negotiated: Negotiated): void {
  if (!isFinal && unfinished.find(p)) {
    payload.enter(p.tree.top);
    payload.showAt(f['payload.continue'], 0);
    payload.close();
  }
  const whole = reassemble(payload, p, isFinal);
  if (!whole || whole.length === 0) return;
  const r = sender.isCompressed && p.preference(prefs.decompress) ? decompress(whole, p, sender) : whole;
  if (r) handOver(r, p, sender.opcode, negotiated);
}

function showFrame(r: Reader, p: Packet, negotiated: Negotiated): void {
  p.openRoot(r);
  const isFinal = r.peek(f.fin);
  r.peek(f.rsv);
  const isCompressed = negotiated.extensions?.includes('deflate') === true && r.peek(f.pmc);
  const opcode = r.read(f.opcode);
  const isMasked = r.peek(f.mask);
  p.info?.set(
    `WebSocket ${OPCODES[opcode] ?? 'Unknown Opcode'}${isFinal ? ' [FIN]' : '[FRAGMENT] '}${isMasked ? ' [MASKED]' : ' '}`,
  );
  showLength(r);
  p.root?.setLength(r.pos + (isMasked ? KEY_LENGTH : 0));
  const payload = isMasked ? unmask(r, p) : r.take();
  if (payload.length > 0) payload.open(f.payload, payload.length);
  const sender = senders.of(p)[p.direction];
  if (opcode === Opcode.text || opcode === Opcode.binary) {
    unfinished.find(p)?.drop(p);
    sender.opcode = opcode;
    sender.isCompressed = isCompressed;
  }
  if (opcode <= Opcode.binary) showData(payload, p, sender, isFinal, negotiated);
  else if (payload.length > 0) showControl(payload, opcode);
}

const NOTHING_NEGOTIATED: Negotiated = { protocol: undefined, extensions: undefined };

/** The WebSocket protocol, RFC 6455. */
export const websocket = protocol({
  name: 'websocket',
  title: 'WebSocket',
  column: 'WebSocket',
  fields: [f, fragmentFields],
  preferences: prefs,
  ownRoot: true,
  joins: { 'http.upgrade': ['websocket'], 'tcp.port': [] },
  tables: ['ws.protocol', 'ws.port'],
  calls: ['data', 'data-text-lines', 'json', 'sip'],
  dissect(r, p, negotiated = NOTHING_NEGOTIATED) {
    eachMessage(r, p, FRAMING, (frame) => showFrame(frame, p, negotiated));
  },
});

portable('websocket', { Sender });
