/** Negotiation, sessions and shares: MS-SMB2, sections 2.2.3 to 2.2.12. */
import {
  bytes,
  type Field,
  fields,
  flag,
  guid,
  hex,
  printable,
  type Reader,
  SET,
  string,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { NTLM_MAGIC, type TokenFacts } from '../auth/token.ts';
import { bitsOf } from '../nt/bits.ts';
import { Status } from '../nt/status.ts';
import { fileTime } from '../nt/time.ts';
import { file } from '../smb/file-fields.ts';
import { f, flagsOf, HEX, WIDE } from './fields.ts';
import { Blob, type Command, type Message, sessionOf, showLayout } from './message.ts';

const DIALECT_311 = 0x311;
const DIALECTS = {
  514: 'SMB 2.0.2',
  528: 'SMB 2.1',
  546: 'SMB 2.2.2 (deprecated; should be 3.0)',
  548: 'SMB 2.2.4 (deprecated; should be 3.0)',
  767: 'SMB2 wildcard',
  768: 'SMB 3.0',
  770: 'SMB 3.0.2',
  784: 'SMB 3.1.0 (deprecated; should be 3.1.1)',
  [DIALECT_311]: 'SMB 3.1.1',
};
const CONTEXTS: Readonly<Record<number, string>> = {
  1: 'SMB2_PREAUTH_INTEGRITY_CAPABILITIES',
  2: 'SMB2_ENCRYPTION_CAPABILITIES',
  3: 'SMB2_COMPRESSION_CAPABILITIES',
  5: 'SMB2_NETNAME_NEGOTIATE_CONTEXT_ID',
  6: 'SMB2_TRANSPORT_CAPABILITIES',
  7: 'SMB2_RDMA_TRANSFORM_CAPABILITIES',
  8: 'SMB2_SIGNING_CAPABILITIES',
  256: 'SMB2_POSIX_EXTENSIONS_CAPABILITIES',
};
const CACHING: Readonly<Record<number, string>> = {
  0: 'Manual caching',
  16: 'Auto caching',
  32: 'VDO caching',
  48: 'No caching',
};
const CACHING_BITS = 0x30;
const HASH_SIZE = 64;

const ability = (mask: number, title: string, name: string = title): [number, string, string, string] => [
  mask,
  title,
  `This host supports ${name}`,
  `This host does NOT support ${name}`,
];

export const sessionFields = fields('smb2', {
  preauth_hash: bytes('Preauth Hash', { generated: true }),
  dialect_count: u16('Dialect count'),
  dialect: u16('Dialect', { base: 'hex', labels: DIALECTS }),
  sec_mode: u8('Security mode', {
    summary: 'set',
    ...flagsOf('sec_mode', { sign_enabled: [1, 'Signing enabled'], sign_required: [2, 'Signing required'] }),
  }),
  capabilities: u32('Capabilities', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('capabilities', {
      dfs: ability(0x1, 'DFS'),
      leasing: ability(0x2, 'LEASING'),
      large_mtu: ability(0x4, 'LARGE MTU', 'LARGE_MTU'),
      multi_channel: ability(0x8, 'MULTI CHANNEL'),
      persistent_handles: ability(0x10, 'PERSISTENT HANDLES'),
      directory_leasing: ability(0x20, 'DIRECTORY LEASING'),
      encryption: ability(0x40, 'ENCRYPTION'),
    }),
  }),
  client_guid: guid('Client Guid'),
  server_guid: guid('Server Guid'),
  max_trans_size: u32('Max Transaction Size'),
  max_read_size: u32('Max Read Size'),
  max_write_size: u32('Max Write Size'),
  current_time: fileTime('Current Time'),
  boot_time: fileTime('Boot Time'),
  security_blob: bytes('Security Blob'),
  ses_req_flags: u8('Flags', { bits: { 'ses_req_flags.session_binding': flag('Session Binding Request', 1) } }),
  previous_sesid: u64('Previous Session Id', HEX),
  session_flags: u16('Session Flags', {
    summary: 'set',
    ...flagsOf('ses_flags', { guest: [1, 'Guest'], null: [2, 'Null'], encrypt: [4, 'Encrypt'] }),
  }),
  'tc.flags': u16('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      ...bitsOf(
        'tc',
        {
          cluster_reconnect: [1, 'Cluster Reconnect'],
          redirect_to_owner: [2, 'Redirect To Owner'],
          extension_present: [4, 'Extension Present'],
        },
        SET,
      ),
      'tc.reserved': u16('Reserved', { base: 'hex', mask: 0xfff8 }),
    },
  }),
  share_flags: u32('Share flags', {
    summary: 'set',
    ...flagsOf('share_flags', {
      dfs: [0x1, 'DFS'],
      dfs_root: [0x2, 'DFS root'],
      restrict_exclusive_opens: [0x100, 'Restrict exclusive opens'],
      force_shared_delete: [0x200, 'Force shared delete'],
      allow_namespace_caching: [0x400, 'Allow namespace caching'],
      access_based_dir_enum: [0x800, 'Access based directory enum'],
      force_levelii_oplock: [0x1000, 'Force level II oplock'],
      enable_hash_v1: [0x2000, 'Enable hash V1'],
      enable_hash_v2: [0x4000, 'Enable hash V2'],
      encrypt_data: [0x8000, 'Encrypted data required'],
      identity_remoting: [0x40000, 'Identity Remoting'],
      compress_data: [0x100000, 'Compressed IO'],
    }),
  }),
  'share.caching': u32('Caching policy', {
    base: 'hex',
    labels: CACHING,
    format: (policy) => `${CACHING[policy]} (${hex(policy, 8).slice(2)})`,
  }),
  share_caps: u32('Share Capabilities', {
    summary: 'set',
    ...flagsOf('share_caps', {
      dfs: [0x8, 'DFS'],
      continuous_availability: [0x10, 'CONTINUOUS AVAILABILITY'],
      scaleout: [0x20, 'SCALEOUT'],
      cluster: [0x40, 'CLUSTER'],
      assymetric: [0x80, 'ASSYMETRIC'],
      redirect_to_owner: [0x100, 'REDIRECT_TO_OWNER'],
    }),
  }),
});
const s = sessionFields;

export const contextFields = fields('smb2.negotiate_context', {
  offset: u32('NegotiateContextOffset', HEX),
  count: u16('NegotiateContextCount'),
  type: u16('Type', { base: 'hex', labels: CONTEXTS }),
  data_length: u16('DataLength'),
  hash_alg_count: u16('HashAlgorithmCount'),
  salt_length: u16('SaltLength'),
  hash_algorithm: u16('HashAlgorithm', { base: 'hex', labels: { 1: 'SHA-512' } }),
  salt: bytes('Salt'),
  cipher_count: u16('CipherCount'),
  cipher_id: u16('CipherId', {
    base: 'hex',
    labels: { 1: 'AES-128-CCM', 2: 'AES-128-GCM', 3: 'AES-256-CCM', 4: 'AES-256-GCM' },
  }),
  comp_alg_count: u16('CompressionAlgorithmCount'),
  comp_alg_flags: u32('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'comp_alg_flags.chained': flag('Chained', 1),
      'comp_alg_flags.reserved': u32('Reserved', { base: 'hex', mask: 0xfffffffe }),
    },
  }),
  comp_alg_id: u16('CompressionAlgorithmId', {
    base: 'hex',
    labels: ['None', 'LZNT1', 'LZ77', 'LZ77+Huffman', 'Pattern_V1'],
  }),
  netname: string('Netname', WIDE),
  transport_flags: u32('Flags', HEX),
  rdma_transform_count: u16('TransformCount'),
  rdma_transform_reserved1: u16('Reserved1', HEX),
  rdma_transform_reserved2: u32('Reserved2', HEX),
  rdma_transform_id: u16('RDMATransformId', { base: 'hex', labels: ['None', 'Encryption', 'Signing'] }),
  signing_alg_count: u16('SigningAlgorithmCount'),
  signing_id: u16('SigningAlgorithmId', { base: 'hex', labels: ['HMAC-SHA256', 'AES-CMAC', 'AES-GMAC'] }),
  posix_reserved: bytes('POSIX Reserved'),
});
const c = contextFields;

function showList(r: Reader, length: number, field: Field): void {
  for (let i = 0; i < length; i++) r.show(field);
}

const CONTEXT_DATA: Readonly<Record<number, (r: Reader) => void>> = {
  1(r) {
    const algorithms = r.read(c.hash_alg_count);
    const saltLength = r.read(c.salt_length);
    showList(r, algorithms, c.hash_algorithm);
    if (saltLength > 0) r.show(c.salt, saltLength);
  },
  2: (r) => showList(r, r.read(c.cipher_count), c.cipher_id),
  3(r) {
    const algorithms = r.read(c.comp_alg_count);
    r.skip(2).show(c.comp_alg_flags);
    showList(r, algorithms, c.comp_alg_id);
  },
  5: (r) => r.show(c.netname, r.length),
  6: (r) => r.show(c.transport_flags),
  7(r) {
    const transforms = r.read(c.rdma_transform_count);
    r.showAll(c.rdma_transform_reserved1, c.rdma_transform_reserved2);
    showList(r, transforms, c.rdma_transform_id);
  },
  8: (r) => showList(r, r.read(c.signing_alg_count), c.signing_id),
  256: (r) => r.show(c.posix_reserved, r.length),
};

function showContexts(r: Reader, offset: number, length: number): void {
  r.seek(offset);
  for (let i = 0; i < length; i++) {
    const type = r.align(8).u16At();
    r.group()?.setLabel(`Negotiate Context: ${CONTEXTS[type] ?? `Unknown Type: (${hex(type)})`} `);
    r.show(c.type);
    const size = r.read(c.data_length);
    showLayout(r, 4);
    const data = r.take(size);
    if (CONTEXT_DATA[type]) CONTEXT_DATA[type](data);
    else data.show(f.unknown, size);
    r.close();
  }
}

function extended(hash: Buffer | undefined, r: Reader): Buffer {
  const { createHash } = process.getBuiltinModule('node:crypto');
  return createHash('sha512')
    .update(hash ?? Buffer.alloc(HASH_SIZE))
    .update(r.bytesAt(0, r.captured))
    .digest();
}

function hashNegotiation({ r, p, connection, isResponse }: Message): void {
  if (!p.keepsStateFor(s.preauth_hash) || (isResponse && !connection.negotiationHash)) return;
  connection.negotiationHash = extended(isResponse ? connection.negotiationHash : undefined, r);
  connection.sessionHash = connection.negotiationHash;
  r.add(s.preauth_hash, connection.negotiationHash);
}

/** The last response is signed with a key that comes from the hash, so it is no part of it. */
function hashSetup({ r, p, connection, isResponse, status }: Message): void {
  if (!p.keepsStateFor(s.preauth_hash)) return;
  const isLast = isResponse && status !== Status.moreProcessingRequired;
  const hash = isLast ? (connection.sessionHash ?? Buffer.alloc(HASH_SIZE)) : extended(connection.sessionHash, r);
  connection.sessionHash = isLast ? connection.negotiationHash : hash;
  r.add(s.preauth_hash, hash);
}

function showToken(blob: Blob, { p }: Message): TokenFacts {
  const facts: TokenFacts = {};
  blob.show(s.security_blob, (token) => p.embed(token.startsWith(NTLM_MAGIC) ? 'ntlmssp' : 'gss-api', token, facts));
  return facts;
}

export const negotiate: Command = {
  preface: hashNegotiation,
  request({ r }) {
    const dialects = r.read(s.dialect_count);
    r.show(s.sec_mode);
    showLayout(r.skip(1), 2, s.capabilities, s.client_guid);
    const offset = r.read(c.offset);
    const contexts = r.read(c.count);
    showLayout(r, 2);
    const offered = Array.from({ length: dialects }, () => r.read(s.dialect));
    if (offered.includes(DIALECT_311)) showContexts(r, offset, contexts);
  },
  response(message) {
    const { r } = message;
    r.show(s.sec_mode);
    const dialect = r.skip(1).read(s.dialect);
    const contexts = r.read(c.count);
    showLayout(
      r,
      s.server_guid,
      s.capabilities,
      s.max_trans_size,
      s.max_read_size,
      s.max_write_size,
      s.current_time,
      s.boot_time,
    );
    showToken(new Blob(r, 2, 2), message);
    const offset = r.read(c.offset);
    if (dialect === DIALECT_311) showContexts(r, offset, contexts);
  },
};

export const sessionSetup: Command = {
  preface: hashSetup,
  alsoWith: [Status.moreProcessingRequired],
  request(message) {
    const { r, p } = message;
    r.showAll(s.ses_req_flags, s.sec_mode, s.capabilities, f.channel);
    const token = new Blob(r, 2, 2);
    r.show(s.previous_sesid);
    const { identity } = showToken(token, message);
    if (identity) Object.assign(sessionOf(message), { identity, authenticatedIn: p.number });
  },
  response(message) {
    const { r, p, status } = message;
    r.show(s.session_flags);
    showToken(new Blob(r, 2, 2), message);
    if (status === Status.success) sessionOf(message).authenticatedIn = p.number;
  },
};

export const treeConnect: Command = {
  request({ r, p, request }) {
    r.show(s['tc.flags']);
    request.name = new Blob(r, 2, 2).showText(f.tree);
    p.info?.append(` Tree: ${printable(request.name)}`);
  },
  response(message) {
    const { r, p, request, treeId } = message;
    const type = r.read(f.share_type);
    if (request.name !== undefined) sessionOf(message).trees.set(treeId, { name: request.name, type, frame: p.number });
    showLayout(r, 1);
    r.open(s.share_flags);
    r.add(s['share.caching'], r.u32At() & CACHING_BITS, r.pos, 4);
    r.skip(4).close();
    r.showAll(s.share_caps, file.access_mask);
  },
};

export const logoff: Command = { request: () => {}, response: ({ r }) => showLayout(r, 2) };

/** An echo and a cancellation say nothing. */
export const empty: Command = { request: ({ r }) => r.show(f.unknown, 2), response: ({ r }) => r.show(f.unknown, 2) };

export const treeDisconnect: Command = { request: ({ r }) => showLayout(r, 2), response: ({ r }) => showLayout(r, 2) };
