import {
  bytes,
  expert,
  type Field,
  fields,
  flag,
  hex,
  protocol,
  type Reader,
  SET,
  string,
  u8,
  u32,
} from '@dorsal/epan';

const DIAGNOSTICS = [
  'No Diagnostic',
  'Control Detection Time Expired',
  'Echo Function Failed',
  'Neighbor Signaled Session Down',
  'Forwarding Plane Reset',
  'Path Down',
  'Concatenated Path Down',
  'Administratively Down',
  'Reverse Concatenated Path Down',
  'Mis-Connectivity Defect',
];
const STATES = ['AdminDown', 'Down', 'Init', 'Up'];
const AUTHENTICATIONS: Readonly<Record<number, string>> = {
  1: 'Simple Password',
  2: 'Keyed MD5',
  3: 'Meticulous Keyed MD5',
  4: 'Keyed SHA1',
  5: 'Meticulous Keyed SHA1',
};
const SIMPLE_PASSWORD = 1;
const IS_AUTHENTICATED = 4;
const FLAGS = 0x3f;
const TRANSMIT_INTERVAL_OFFSET = 12;
const unit = [' byte', ' bytes'] as const;

const bit = (title: string, mask: number): Field<boolean> => flag(title, mask, SET, { width: 6 });
const milliseconds = (microseconds: number): number => Math.floor(microseconds / 1000);
const interval = (title: string): Field<number> =>
  u32(title, { format: (time) => `${`${milliseconds(time)}`.padStart(4)} ms (${time} us)` });

const flagBits = {
  'flags.p': bit('Poll', 0x20),
  'flags.f': bit('Final', 0x10),
  'flags.c': bit('Control Plane Independent', 8),
  'flags.a': bit('Authentication Present', IS_AUTHENTICATED),
  'flags.d': bit('Demand', 2),
  'flags.m': bit('Multipoint', 1),
};

function flagsText(byte: number): string {
  const set = Object.values(flagBits).filter(({ mask }) => byte & mask);
  return [hex(byte, 2), ...set.map(({ title }) => `${title}: Set`)].join(', ');
}

const f = fields('bfd', {
  version: u8('Protocol Version', { mask: 0xe0 }),
  diag: u8('Diagnostic Code', { base: 'hex', mask: 0x1f, labels: DIAGNOSTICS }),
  sta: u8('Session State', { base: 'hex', mask: 0xc0, labels: STATES }),
  flags: u8('Message Flags', {
    base: 'hex',
    format: flagsText,
    bits: flagBits,
  }),
  detect_time_multiplier: u8('Detect Time Multiplier'),
  message_length: u8('Message Length', { unit }),
  my_discriminator: u32('My Discriminator', { base: 'hex' }),
  your_discriminator: u32('Your Discriminator', { base: 'hex' }),
  desired_min_tx_interval: interval('Desired Min TX Interval'),
  required_min_rx_interval: interval('Required Min RX Interval'),
  required_min_echo_interval: interval('Required Min Echo Interval'),
  'auth.type': u8('Authentication Type', { labels: AUTHENTICATIONS }),
  'auth.len': u8('Authentication Length', { unit }),
  'auth.key': u8('Authentication Key ID'),
  'auth.password': string('Password'),
  'auth.seq_num': u32('Sequence Number', { base: 'hex' }),
  checksum: bytes('Checksum'),
  'auth.no_data': expert(
    'warning',
    'protocol',
    'Authentication flag is set in a BFD packet, but no authentication data is present',
  ),
});

function showAuthentication(r: Reader): void {
  const item = r.group('Authentication', r.length);
  const type = r.read(f['auth.type']);
  item?.append(`: ${AUTHENTICATIONS[type] ?? `Unknown Authentication Type (${type})`}`);
  r.showAll(f['auth.len'], f['auth.key']);
  if (type === SIMPLE_PASSWORD) r.show(f['auth.password']);
  else if (AUTHENTICATIONS[type]) r.skip(1).showAll(f['auth.seq_num'], f.checksum);
}

/** Bidirectional Forwarding Detection, RFC 5880. */
export const bfd = protocol({
  name: 'bfd',
  title: 'BFD Control message',
  column: 'BFD Control',
  fields: f,
  joins: { 'udp.port': [3784, 4784, 6784, 7784] },
  dissect(r, p) {
    const diagnostic = r.showBits(f.version, f.diag) & f.diag.mask;
    const state = r.peek(f.sta);
    const flags = r.read(f.flags) & FLAGS;
    p.info?.set(`Diag: ${DIAGNOSTICS[diagnostic] ?? 'Unknown'}, State: ${STATES[state]}, Flags: ${hex(flags, 2)}`);
    const detection = milliseconds(r.u32At(TRANSMIT_INTERVAL_OFFSET)) * r.read(f.detect_time_multiplier);
    r.last?.append(` (= ${detection} ms Detection time)`);
    const length = r.read(f.message_length);
    r.showAll(
      f.my_discriminator,
      f.your_discriminator,
      f.desired_min_tx_interval,
      f.required_min_rx_interval,
      f.required_min_echo_interval,
    );
    if (!(flags & IS_AUTHENTICATED)) return;
    if (length > r.pos) showAuthentication(r.take(r.u8At(r.pos + 1)));
    else r.expertNote(f['auth.no_data']);
  },
});

const echo = fields('bfd_echo', { packet: bytes('Echo') });

/** BFD's echo packets, whose contents are the sender's own affair. */
export const bfdEcho = protocol({
  name: 'bfd_echo',
  title: 'BFD Echo message',
  column: 'BFD Echo',
  fields: echo,
  joins: { 'udp.port': [3785] },
  dissect(r, p) {
    p.info?.set('Originator specific content');
    r.show(echo.packet);
  },
});
