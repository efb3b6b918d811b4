/** Negotiation, sessions and shares: MS-CIFS, sections 2.2.4.52 to 2.2.4.55, and their extensions in MS-SMB. */
import { printable, type Reader } from '@dorsal/epan';
import { NTLM_MAGIC } from '../auth/token.ts';
import { SERVER_TIME, showDosTime } from './dos-time.ts';
import { f } from './fields.ts';
import { file } from './file-fields.ts';
import { flags } from './flags.ts';
import { type Body, type Command, type Message, readText, showLayout, tellText } from './message.ts';

const Capability = { unicode: 0x4, extendedSecurity: 0x80000000 } as const;
const Words = {
  coreNegotiation: 1,
  lanmanNegotiation: 13,
  lanmanSetup: 10,
  extendedSetup: 12,
  extendedSetupResponse: 4,
  extendedTreeResponse: 7,
} as const;
const NO_DIALECT = 0xffff;

function showToken(message: Message, length: number): void {
  const { r, p } = message;
  const token = r.take(Math.min(length, r.available));
  token.open(f.security_blob, token.length);
  if (token.length > 0) p.embed(token.startsWith(NTLM_MAGIC) ? 'ntlmssp' : 'gss-api', token);
  token.close();
}

function offeredDialects(message: Message): void {
  const { r, request, end } = message;
  request.dialects = [];
  r.group('Requested Dialects', end - r.pos);
  while (r.pos < end) {
    const length = r.stringzLength(r.pos + 1);
    const name = r.textAt(r.pos + 1, length - 1);
    request.dialects.push(name);
    r.enter(r.add(f.dialect, name, r.pos, length + 1));
    r.show(f.buffer_format);
    r.show(f['dialect.name'], length);
    r.close();
  }
  r.close();
}

const lanmanDialect: Body = ({ r }) => {
  r.show(flags.lanman_sm);
  r.show(f.max_bufsize, 2);
  r.showAll(f.max_mpx_count, f.max_vcs, flags.rm, f.session_key);
  showDosTime(r, SERVER_TIME, true);
  r.show(f.server_timezone);
  const challenge = r.read(f.challenge_length);
  showLayout(r, 2);
  return (message) => {
    if (challenge > 0) r.show(f.challenge, challenge);
    readText(message, f.primary_domain);
  };
};

const ntDialect: Body = ({ r }) => {
  r.showAll(flags.sm, f.max_mpx_count, f.max_vcs, f.max_bufsize, f.max_raw, f.session_key);
  const capabilities = r.read(flags.server_cap);
  showLayout(r, f['system.time'], f.server_timezone);
  const challenge = r.read(f.challenge_length, 1);
  return (message) => {
    if (capabilities & Capability.extendedSecurity) {
      r.little = false;
      r.show(f.server_guid);
      r.little = true;
      showToken(message, message.end - r.pos);
      return;
    }
    if (challenge > 0) r.show(f.challenge, challenge);
    const text = { isWide: message.isUnicode || (capabilities & Capability.unicode) !== 0, isUnaligned: true };
    readText(message, f.primary_domain, text);
    readText(message, f.server, text);
  };
};

export const negotiate: Command = {
  request: () => offeredDialects,
  response(message) {
    const { r, words, request } = message;
    const index = r.read(f['dialect.index']);
    if (words === Words.lanmanNegotiation) {
      r.last?.append(', Greater than CORE PROTOCOL and up to LANMAN2.1');
      return lanmanDialect(message);
    }
    if (index === NO_DIALECT) r.last?.setValueLabel('-1, server does not support any of the listed dialects');
    else r.last?.append(`: ${printable(request.dialects?.[index] ?? 'unknown')}`);
    return words === Words.coreNegotiation ? undefined : ntDialect(message);
  },
};

function showSystem(message: Message): void {
  readText(message, f.native_os);
  readText(message, f.native_lanman);
}

function extendedSetup(length: number): (message: Message) => void {
  return (message) => {
    showToken(message, length);
    showSystem(message);
    readText(message, f.primary_domain);
  };
}

const setupRequest: Body = ({ r, p, words }) => {
  r.showAll(f.max_buf, f.max_mpx_count, f.vc, f.session_key);
  if (words === Words.extendedSetup) {
    const length = r.read(f.security_blob_len);
    showLayout(r, 4, flags.server_cap);
    return extendedSetup(length);
  }
  const isLanman = words === Words.lanmanSetup;
  const ansi = r.read(isLanman ? f.pwlen : f.ansi_pwlen);
  const unicode = isLanman ? 0 : r.read(f.unicode_pwlen);
  showLayout(r, 4, ...(isLanman ? [] : [flags.server_cap]));
  return (message) => {
    if (ansi > 0) r.show(isLanman ? f.password : f.ansi_password, ansi);
    if (unicode > 0) r.show(f.unicode_password, unicode);
    const account = readText(message, f.account) ?? '';
    const domain = readText(message, f.primary_domain) ?? '';
    p.info?.append(`, User: ${account || domain ? printable(`${domain}\\${account}`) : 'anonymous'}`);
    showSystem(message);
  };
};

export const sessionSetup: Command = {
  isChained: true,
  request: setupRequest,
  response({ r, words }) {
    r.show(flags['setup.action']);
    if (words === Words.extendedSetupResponse) return extendedSetup(r.read(f.security_blob_len));
    return (message) => {
      showSystem(message);
      readText(message, f.primary_domain);
    };
  },
};

export function showRights(r: Reader, title: string): void {
  for (const who of ['', 'Guest ']) {
    r.group(who + title, 4);
    r.show(file.access_mask);
    r.close();
  }
}

export const treeConnect: Command = {
  isChained: true,
  request({ r, request }) {
    r.show(flags['connect.flags']);
    const length = r.read(f.pwlen);
    return (message) => {
      r.show(f.password, length);
      request.name = tellText(message, f.path, 'Path');
      readText(message, f.service, { isWide: false });
    };
  },
  response({ r, words }) {
    if (words > 2) r.show(flags['connect.support']);
    if (words === Words.extendedTreeResponse) showRights(r, 'Maximal Share Access Rights');
    return (message) => {
      readText(message, f.service, { isWide: false });
      if (words > 2) readText(message, f.native_fs);
    };
  },
};

const echoData = ({ r, end }: Message): void => void r.show(f['echo.data'], end - r.pos);

export const echo: Command = {
  request({ r }) {
    r.show(f['echo.count']);
    return echoData;
  },
  response({ r }) {
    r.show(f['echo.seq_num']);
    return echoData;
  },
};
