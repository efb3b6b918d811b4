import { type Packet, pref, preferences, printable, protocol, setting } from '@dorsal/epan';
import type { Call } from '../http2/connection.ts';
import { loadSchema } from './proto-files.ts';
import type { MessageSchema } from './schema.ts';
import { showMessage, wireFields } from './wire.ts';

const prefs = preferences('protobuf', {
  protobuf_search_paths: pref.table('Folders of .proto files', ['Folder', 'Load all its files']),
  protobuf_udp_message_types: pref.table('Messages on UDP ports', ['Ports', 'Message type']),
  show_details: pref.toggle('Show the tags and bytes of known fields', false),
  bytes_as_string: pref.toggle('Show bytes as text', false),
  try_dissect_as_string: pref.toggle('Show unknown delimited fields as text', false),
});

const schemas = setting((p) =>
  loadSchema(p.preference(prefs.protobuf_search_paths), (message) => p.session.warn(message)),
);

/** Whether a list such as `80,8000-8009` holds a port. */
function holds(ports: string, port: number): boolean {
  return ports
    .split(',')
    .map((range) => range.split('-').map(Number))
    .some(([first, last = first]) => port >= first && port <= last);
}

function messageOf(p: Packet, call: Partial<Call> | undefined): MessageSchema | undefined {
  const { methods, messages } = schemas.of(p);
  if (call) return methods.get(call.path ?? '')?.[call.isRequest ? 'request' : 'response'];
  const row = p
    .preference(prefs.protobuf_udp_message_types)
    .find(([ports]) => holds(ports, p.dstPort) || holds(ports, p.srcPort));
  return row && messages.get(row[1]);
}

declare module '@dorsal/epan' {
  interface CallData {
    protobuf: Partial<Call> | undefined;
  }
}

/** Protocol Buffers, by the user's `.proto` files or else by wire type. */
export const protobuf = protocol({
  name: 'protobuf',
  title: 'Protocol Buffers',
  short: 'ProtoBuf',
  fields: wireFields,
  preferences: prefs,
  joins: { 'udp.port': [] },
  dissect(r, p, call) {
    const message = messageOf(p, call);
    if (!call) p.column?.set('PROTOBUF');
    if (call?.path !== undefined)
      p.root?.append(`: ${printable(call.path)},${call.isRequest ? 'request' : 'response'}`);
    p.info?.append(message ? ` (PROTOBUF) ${message.name}` : ' (PROTOBUF)');
    showMessage(r, message, {
      showsDetails: p.preference(prefs.show_details),
      bytesAsString: p.preference(prefs.bytes_as_string),
      unknownAsString: p.preference(prefs.try_dissect_as_string),
    });
  },
});
