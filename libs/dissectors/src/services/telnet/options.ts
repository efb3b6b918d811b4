/** The options of Telnet, and what their subnegotiations hold. */
import { bytes, expert, fields, flag, type Reader, string, u8, u16 } from '@dorsal/epan';

export const OPTIONS: Readonly<Record<number, string>> = {
  ...[
    'Binary Transmission',
    'Echo',
    'Reconnection',
    'Suppress Go Ahead',
    'Approx Message Size Negotiation',
    'Status',
    'Timing Mark',
    'Remote Controlled Trans and Echo',
    'Output Line Width',
    'Output Page Size',
    'Output Carriage-Return Disposition',
    'Output Horizontal Tab Stops',
    'Output Horizontal Tab Disposition',
    'Output Formfeed Disposition',
    'Output Vertical Tabstops',
    'Output Vertical Tab Disposition',
    'Output Linefeed Disposition',
    'Extended ASCII',
    'Logout',
    'Byte Macro',
    'Data Entry Terminal',
    'SUPDUP',
    'SUPDUP Output',
    'Send Location',
    'Terminal Type',
    'End of Record',
    'TACACS User Identification',
    'Output Marking',
    'Terminal Location Number',
    'Telnet 3270 Regime',
    'X.3 PAD',
    'Negotiate About Window Size',
    'Terminal Speed',
    'Remote Flow Control',
    'Linemode',
    'X Display Location',
    'Environment Option',
    'Authentication Option',
    'Encryption Option',
    'New Environment Option',
    'TN3270E',
    'XAUTH',
    'CHARSET',
    'Remote Serial Port',
    'COM Port Control',
    'Suppress Local Echo',
    'Start TLS',
    'KERMIT',
    'SEND-URL',
    'FORWARD_X',
  ],
};

const AUTHENTICATION_TYPES = {
  0: 'NULL',
  1: 'Kerberos v4',
  2: 'Kerberos v5',
  3: 'SPX',
  4: 'MINK',
  5: 'SRP',
  6: 'RSA',
  7: 'SSL',
  10: 'LOKI',
  11: 'SSA',
  12: 'KEA_SJ',
  13: 'KEA_SJ_INTEG',
  14: 'DSS',
  15: 'NTLM',
};

const KERBEROS_COMMANDS = {
  0: 'Auth',
  1: 'Reject',
  2: 'Accept',
  3: 'Response',
  4: 'Forward',
  5: 'Forward Accept',
  6: 'Forward Reject',
};

const ENCRYPTION_COMMANDS = {
  0: 'IS',
  1: 'SUPPORT',
  2: 'REPLY',
  3: 'START',
  4: 'END',
  5: 'REQUEST-START',
  6: 'REQUEST-END',
  7: 'ENC_KEYID',
  8: 'DEC_KEYID',
};

const CIPHERS = {
  0: 'NULL',
  1: 'DES_CFB64',
  2: 'DES_OFB64',
  3: 'DES3_CFB64',
  4: 'DES3_OFB64',
  8: 'CAST5_40_CFB64',
  9: 'CAST5_40_OFB64',
  10: 'CAST128_CFB64',
  11: 'CAST128_OFB64',
};

export const optionFields = fields('telnet', {
  option_data: bytes('Option data'),
  'string_subopt.value': string('Value'),
  'naws_subopt.width': u16('Width'),
  'naws_subopt.height': u16('Height'),
  'rfc_subopt.cmd': u8('Command', { labels: { 0: 'OFF', 1: 'ON', 2: 'RESTART-ANY', 3: 'RESTART-XON' } }),
  'auth.cmd': u8('Auth Cmd', { labels: { 0: 'IS', 1: 'SEND', 2: 'REPLY', 3: 'NAME' } }),
  'auth.name': string('Name'),
  'auth.type': u8('Auth Type', { labels: AUTHENTICATION_TYPES }),
  'auth.mod.enc': u8('Encrypt', {
    mask: 0x14,
    labels: { 0: 'Off', 1: 'Telnet Options', 2: 'After Exchange', 4: 'Reserved' },
  }),
  'auth.mod.cred_fwd': flag('Cred Fwd', 0x08, ['Client WILL forward auth creds', 'Client will NOT forward auth creds']),
  'auth.mod.how': flag('How', 0x02, ['MUTUAL authentication', 'One Way authentication']),
  'auth.mod.who': flag('Who', 0x01, ['Mask server to client', 'Mask client to server']),
  'auth.krb5.cmd': u8('Command', { labels: KERBEROS_COMMANDS }),
  'enc.cmd': u8('Enc Cmd', { labels: ENCRYPTION_COMMANDS }),
  'enc.type': u8('Enc Type', { labels: CIPHERS }),
  'enc.type_data': bytes('Type-specific data'),
  'enc.key_id': bytes('Key ID'),
  starttls: u8('Follows'),
  invalid_subcommand: expert('warning', 'protocol', 'Invalid subcommand'),
});

const f = optionFields;
const Verb = { is: 0, send: 1, reply: 2, name: 3 } as const;
const Encryption = { is: 0, support: 1, reply: 2 } as const;

export const START_TLS = 46;

function textOption(r: Reader, name: string): void {
  const verb = r.u8At();
  if (verb > Verb.send) return void r.expertNote(f.invalid_subcommand, `Invalid ${name} subcommand ${verb}`, r.pos, 1);
  r.note(verb === Verb.is ? `Here's my ${name}` : `Send your ${name}`, r.pos, 1);
  if (r.skip(1).remaining > 0) r.show(f['string_subopt.value']);
}

function authenticationPair(r: Reader): void {
  r.show(f['auth.type']);
  r.showBits(f['auth.mod.enc'], f['auth.mod.cred_fwd'], f['auth.mod.how'], f['auth.mod.who']);
}

function authentication(r: Reader): void {
  const verb = r.read(f['auth.cmd']);
  if (verb === Verb.name) r.show(f['auth.name']);
  else if (verb === Verb.send) while (r.remaining > 0) authenticationPair(r);
  else if (verb === Verb.is || verb === Verb.reply) {
    authenticationPair(r);
    if (r.remaining > 0) r.show(f['auth.krb5.cmd']);
  }
}

function encryption(r: Reader): void {
  const verb = r.read(f['enc.cmd']);
  if (r.remaining === 0) return;
  if (verb === Encryption.support) while (r.remaining > 0) r.show(f['enc.type']);
  else if (verb === Encryption.is || verb === Encryption.reply) r.showAll(f['enc.type'], f['enc.type_data']);
  else r.show(f['enc.key_id']);
}

const SUBNEGOTIATIONS: Readonly<Record<number, (r: Reader, name: string) => void>> = {
  24: textOption,
  31: (r) => r.showAll(f['naws_subopt.width'], f['naws_subopt.height']),
  33: (r) => r.show(f['rfc_subopt.cmd']),
  35: textOption,
  37: authentication,
  38: encryption,
  [START_TLS]: (r) => r.show(f.starttls),
};

export function readSubnegotiation(r: Reader, option: number): void {
  const read = SUBNEGOTIATIONS[option];
  if (read) read(r, OPTIONS[option]);
  else r.show(f.option_data);
}
