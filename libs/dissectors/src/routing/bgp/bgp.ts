import {
  bytes,
  type Field,
  fields,
  hex,
  MALFORMED,
  none,
  obeySwitch,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { type Kinds, namesOf, numbered, showKind } from '../../shared/steps.ts';
import { openFields, showOpen } from './open.ts';
import { refreshFields, showRefresh } from './refresh.ts';
import { showUpdate, updateFields, updatePrefs } from './update.ts';

const MARKER = Buffer.alloc(16, 0xff);
const HEADER_LENGTH = 19;
const Major = { open: 2, cease: 6 } as const;
const BAD_PEER_AS = 2;
/** The reasons to cease that may come with a text, RFC 9003. */
const EXPLAINED_CEASES = [2, 4];

const minor = (kind: string, ...names: string[]): Field<number> =>
  u8(`Minor error Code (${kind})`, { labels: names.length > 0 ? numbered(1, ...names) : undefined });

const f = fields('bgp', {
  marker: bytes('Marker', { size: MARKER.length }),
  length: u16('Length'),
  continuation: none('Continuation'),
});

const n = fields('bgp.notify', {
  major_error: u8('Major error Code', {
    labels: numbered(
      1,
      'Message Header Error',
      'OPEN Message Error',
      'UPDATE Message Error',
      'Hold Timer Expired',
      'Finite State Machine Error',
      'Cease',
      'CAPABILITY Message Error',
    ),
  }),
  minor_error: minor('Message Header', 'Connection Not Synchronized', 'Bad Message Length', 'Bad Message Type'),
  minor_error_open: minor(
    'Open Message',
    'Unsupported Version Number',
    'Bad Peer AS',
    'Bad BGP Identifier',
    'Unsupported Optional Parameter',
    'Authentication Failure [Deprecated]',
    'Unacceptable Hold Time',
    'Unsupported Capability',
  ),
  minor_error_update: minor(
    'Update Message',
    'Malformed Attribute List',
    'Unrecognized Well-known Attribute',
    'Missing Well-known Attribute',
    'Attribute Flags Error',
    'Attribute Length Error',
    'Invalid ORIGIN Attribute',
    'AS Routing Loop [Deprecated]',
    'Invalid NEXT_HOP Attribute',
    'Optional Attribute Error',
    'Invalid Network Field',
    'Malformed AS_PATH',
  ),
  minor_error_expired: minor('Hold Timer Expired'),
  minor_error_state: minor(
    'State Machine',
    ...['OpenSent', 'OpenConfirm', 'Established'].map((state) => `Receive Unexpected Message in ${state} State`),
  ),
  minor_error_cease: minor(
    'Cease',
    'Maximum Number of Prefixes Reached',
    'Administratively Shutdown',
    'Peer De-configured',
    'Administratively Reset',
    'Connection Rejected',
    'Other Configuration Change',
    'Connection Collision Resolution',
    'Out of Resources',
    'Hard Reset',
  ),
  minor_error_unknown: minor('Unknown'),
  minor_data: bytes('Data'),
  'error_open.bad_peer_as': u32('Bad Peer AS'),
  communication_length: u8('BGP Shutdown Communication Length'),
  communication: string('Shutdown Communication', { encoding: 'utf8' }),
});

const MINOR_ERRORS = [
  n.minor_error_unknown,
  n.minor_error,
  n.minor_error_open,
  n.minor_error_update,
  n.minor_error_expired,
  n.minor_error_state,
  n.minor_error_cease,
];

function showNotification(r: Reader): void {
  const major = r.read(n.major_error);
  const code = r.read(MINOR_ERRORS[major] ?? n.minor_error_unknown);
  if (r.remaining === 0) return;
  if (major === Major.cease && EXPLAINED_CEASES.includes(code) && r.u8At() === r.remaining - 1)
    r.showAll(n.communication_length, n.communication);
  else if (major === Major.open && code === BAD_PEER_AS) r.show(n['error_open.bad_peer_as'], Math.min(r.remaining, 4));
  else r.show(n.minor_data);
}

const MESSAGES: Kinds = {
  1: ['OPEN Message', showOpen],
  2: ['UPDATE Message', showUpdate],
  3: ['NOTIFICATION Message', showNotification],
  4: ['KEEPALIVE Message'],
  5: ['ROUTE-REFRESH Message', showRefresh],
  6: ['CAPABILITY Message'],
};

const types = fields('bgp', { type: u8('Type', { labels: namesOf(MESSAGES) }) });

function showMessage(r: Reader, p: Packet, isFirst: boolean): void {
  const root = p.openRoot(r, r.length);
  r.showAll(f.marker, f.length);
  const type = r.read(types.type);
  const name = MESSAGES[type]?.[0] ?? `Unknown message type (${hex(type, 2)})`;
  root?.append(` - ${name}`);
  p.info?.append(isFirst ? name : `, ${name}`);
  showKind(r, p, MESSAGES[type]);
}

/** Like `eachMessage`, except that TCP is not told the sizes: the reference shows none for BGP. */
function showMessages(r: Reader, p: Packet): void {
  for (let isFirst = true; r.remaining > 0; isFirst = false) {
    if (r.available < HEADER_LENGTH && r.waitFor()) return;
    const length = r.u16At(r.pos + MARKER.length);
    if (length < HEADER_LENGTH) throw MALFORMED;
    if (r.available < length && r.waitFor(length - r.available)) return;
    if (!p.isolate(r.take(length), (message) => showMessage(message, p, isFirst))) return;
  }
}

/** A capture may begin within a message: shows what comes before the first marker, whole or cut off. */
function skipContinuation(r: Reader, p: Packet): void {
  const data = r.bytesAt(0, r.captured);
  const marker = data.indexOf(MARKER);
  const length = marker >= 0 ? marker : data.findLastIndex((byte) => byte !== 0xff) + 1;
  if (length === 0) return;
  p.openRoot(r, length);
  r.show(f.continuation, length);
  r.close();
}

const prefs = preferences('bgp', { desegment: reassemblySwitch() });

/** The Border Gateway Protocol, RFC 4271, with the multiprotocol extensions of RFC 4760. */
export const bgp = protocol({
  name: 'bgp',
  title: 'Border Gateway Protocol',
  short: 'BGP',
  fields: [f, n, types, ...openFields, ...refreshFields, ...updateFields],
  preferences: { ...prefs, ...updatePrefs },
  joins: { 'tcp.port': [179] },
  ownRoot: true,
  dissect(r, p) {
    obeySwitch(r, p, prefs.desegment);
    p.column?.set('BGP');
    p.info?.clear();
    skipContinuation(r, p);
    showMessages(r, p);
  },
});
