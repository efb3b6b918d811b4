/** The parameters and error causes that chunks hold. */
import { count, type Field, fields, flag, MALFORMED, type Packet, type Reader, u16 } from '@dorsal/epan';
import { echoed, ifMore, type Kinds, namesOf, type Step, showKind } from '../../shared/steps.ts';
import { CHUNK_TYPES, f, HMACS } from './fields.ts';

const HEADER_LENGTH = 4;

/** Adds to the label how many bytes remain. */
export function sized(noun: string): Step {
  return (r) => r.parent?.append(` (${noun}: ${count(r.remaining, 'byte')})`);
}

function listed(noun: string, field: Field<number>, names: Readonly<Record<number, string>>): Step {
  return (r) => {
    const values: number[] = [];
    while (r.remaining >= field.size) values.push(r.read(field));
    r.parent?.append(` (${noun}: ${values.map((value) => names[value] ?? 'Unknown').join(', ')})`);
  };
}

const addressText = (address: unknown): string => ` (Address: ${address})`;

const PARAMETERS: Kinds = {
  1: ['Heartbeat info', sized('Information'), ifMore(f.parameter_heartbeat_information)],
  5: ['IPv4 address', echoed(f.parameter_ipv4_address, addressText)],
  6: ['IPv6 address', echoed(f.parameter_ipv6_address, addressText)],
  7: ['State cookie', sized('Cookie length'), ifMore(f.parameter_state_cookie)],
  8: ['Unrecognized parameter'],
  9: ['Cookie preservative', echoed(f.parameter_cookie_preservative_incr, (time) => ` (Increment :${time} msec)`)],
  11: ['Hostname address', f.parameter_hostname],
  12: [
    'Supported address types',
    listed('Supported types', f.parameter_supported_address_type, { 5: 'IPv4', 6: 'IPv6', 11: 'hostname' }),
  ],
  13: ['Outgoing SSN reset request'],
  14: ['Incoming SSN reset request'],
  16: ['Re-configuration response'],
  32768: ['ECN'],
  32770: ['Random', ifMore(f.random_number)],
  32771: ['Authenticated Chunk list', listed('Chunk types to be authenticated', f.chunk_type_to_auth, CHUNK_TYPES)],
  32772: ['Requested HMAC Algorithm', listed('Supported HMACs', f.hmac_id, HMACS)],
  32776: ['Supported Extensions', listed('Supported types', f.supported_chunk_type, CHUNK_TYPES)],
  49152: ['Forward TSN supported'],
  49153: ['Add IP address', f.correlation_id, showParameters],
  49154: ['Delete IP address', f.correlation_id, showParameters],
  49155: ['Error cause indication', f.correlation_id, showCauses],
  49156: ['Set primary address', f.correlation_id, showParameters],
  49157: ['Success report', f.correlation_id],
  49158: ['Adaptation Layer Indication', echoed(f.adaptation_layer_indication, (value) => ` (Indication: ${value})`)],
};

const CAUSES: Kinds = {
  1: ['Invalid stream identifier'],
  2: ['Missing mandatory parameter'],
  3: ['Stale cookie error'],
  4: ['Out of resource'],
  5: ['Unresolvable address', showParameters],
  6: ['Unrecognized chunk type'],
  7: ['Invalid mandatory parameter'],
  8: ['Unrecognized parameters', showParameters],
  9: ['No user data'],
  10: ['Cookie received while shutting down'],
  11: ['Restart of an association with new addresses', showParameters],
  12: ['User initiated ABORT'],
  13: ['Protocol violation'],
};

export const types = fields('sctp', {
  parameter_type: u16('Parameter type', {
    base: 'hex',
    labels: namesOf(PARAMETERS),
    bits: {
      parameter_bit_1: flag('Bit', 0x8000, [
        'Skip parameter and continue processing of the chunk',
        'Stop processing of chunk',
      ]),
      parameter_bit_2: flag('Bit', 0x4000, ['Do report', 'Do not report']),
    },
  }),
  cause_code: u16('Cause code', { base: 'hex', labels: namesOf(CAUSES) }),
});

/** Chunks, parameters and causes are alike: each has a subtree, a length in its second half-word, and padding. */
export function eachPadded(r: Reader, padding: Field, show: (element: Reader) => void): void {
  while (r.remaining > 0) {
    const length = r.u16At(r.pos + 2);
    if (length < HEADER_LENGTH) throw MALFORMED;
    r.group();
    show(r.take(length));
    const gap = Math.min(-length & 3, r.remaining);
    if (gap > 0) r.show(padding, gap);
    r.close();
  }
}

export function showParameters(r: Reader, p: Packet): void {
  eachPadded(r, f.parameter_padding, (parameter) => {
    const kind = PARAMETERS[parameter.read(types.parameter_type)];
    r.parent?.setLabel(`${kind?.[0] ?? 'Unknown'} parameter`);
    parameter.show(f.parameter_length);
    showKind(parameter, p, kind, f.parameter_value);
  });
}

export function showCauses(r: Reader, p: Packet): void {
  eachPadded(r, f.cause_padding, (cause) => {
    const kind = CAUSES[cause.read(types.cause_code)];
    r.parent?.setLabel(`${kind?.[0] ?? 'Unknown'} cause`);
    cause.show(f.cause_length);
    showKind(cause, p, kind, f.cause_information);
  });
}
