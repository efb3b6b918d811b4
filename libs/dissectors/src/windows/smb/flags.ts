/** The words of flags of SMB's first version. */
import { fields, u8, u16, u32 } from '@dorsal/epan';
import { type Bit, bitsOf } from '../nt/bits.ts';
import { CREATE_ACTIONS } from './file-fields.ts';

const HEX = { base: 'hex' } as const;
const SUMMARY = { base: 'hex', summary: 'set' } as const;

const supported = (mask: number, title: string, subject: string): Bit => [mask, title, `${subject} [not ]supported`];
const included = (mask: number, title: string, what: string, rest: string = ''): Bit => [
  mask,
  title,
  `Include ${what.toUpperCase().replace('IDS', 'IDs')}${rest} in search results`,
  `Do NOT include ${what}${rest} in search results`,
];

const SECURITY_MODE: Readonly<Record<string, Bit>> = {
  mode: [0x1, 'Mode', 'USER security mode', 'SHARE security mode'],
  password: [0x2, 'Password', 'ENCRYPTED password. Use challenge/response', 'PLAINTEXT password'],
};

const DOS_ATTRIBUTES: Readonly<Record<string, Bit>> = {
  read_only: [0x1, 'Read Only', 'READ ONLY', 'NOT read only'],
  hidden: [0x2, 'Hidden', 'HIDDEN', 'NOT hidden'],
  system: [0x4, 'System', 'SYSTEM file/dir', 'NOT a system file/dir'],
  volume: [0x8, 'Volume ID', 'VOLUME ID', 'NOT a volume ID'],
  directory: [0x10, 'Directory', 'DIRECTORY', 'NOT a directory'],
  archive: [0x20, 'Archive', 'Modified since last ARCHIVE', 'Has NOT been modified since last archive'],
};

function accessMode(title: string): ReturnType<typeof u16> {
  return u16(title, {
    ...SUMMARY,
    bits: {
      ...bitsOf('access', {
        writethrough: [0x4000, 'Writethrough', 'Write through enabled', 'Write through disabled'],
        caching: [0x1000, 'Caching', 'Do not cache this file', 'Caching permitted on this file'],
      }),
      'access.locality': u16('Locality', {
        mask: 0x700,
        labels: [
          'Locality of reference unknown',
          'Mainly sequential access',
          'Mainly random access',
          'Random access with some locality',
        ],
      }),
      'access.sharing': u16('Sharing Mode', {
        mask: 0x70,
        labels: [
          'Compatibility mode',
          'Deny read/write/execute (exclusive)',
          'Deny write',
          'Deny read/execute',
          'Deny none',
        ],
      }),
      'access.mode': u16('Access Mode', {
        mask: 0x7,
        labels: ['Open for reading', 'Open for writing', 'Open for reading and writing', 'Open for execute'],
      }),
    },
  });
}

export const flags = fields('smb', {
  flags: u8('Flags', {
    ...SUMMARY,
    bits: bitsOf('flags', {
      response: [
        0x80,
        'Request/Response',
        'Message is a response to the client/redirector',
        'Message is a request to the server',
      ],
      notify: [0x40, 'Notify', 'Notify client on all modifications', 'Notify client only on open'],
      oplock: [0x20, 'Oplocks', 'OpLock [not ]requested/granted'],
      canon: [0x10, 'Canonicalized Pathnames', 'Pathnames are [not ]canonicalized'],
      caseless: [0x8, 'Case Sensitivity', 'Path names are caseless', 'Path names are case sensitive'],
      receive_buffer: [0x2, 'Receive Buffer Posted', 'Receive buffer has [not ]been posted'],
      lock: supported(0x1, 'Lock and Read', 'Lock&Read, Write&Unlock are'),
    }),
  }),
  flags2: u16('Flags2', {
    ...SUMMARY,
    bits: bitsOf('flags2', {
      string: [0x8000, 'Unicode Strings', 'Strings are Unicode', 'Strings are ASCII'],
      nt_error: [0x4000, 'Error Code Type', 'Error codes are NT error codes', 'Error codes are DOS error codes'],
      roe: [0x2000, 'Execute-only Reads', 'Permit reads if execute-only', "Don't permit reads if execute-only"],
      dfs: [0x1000, 'Dfs', 'Resolve pathnames with Dfs', "Don't resolve pathnames with Dfs"],
      esn: supported(0x800, 'Extended Security Negotiation', 'Extended security negotiation is'),
      reparse_path: [
        0x400,
        'Reparse Path',
        'The request uses a @GMT reparse path',
        'The request does not use a @GMT reparse path',
      ],
      long_names_used: [0x40, 'Long Names Used', 'Path names in request are [not ]long file names'],
      sec_sig_required: [0x10, 'Security Signatures Required', 'Security signatures are [not ]required'],
      compressed: [0x8, 'Compressed', 'Compression is [not ]requested'],
      sec_sig: supported(0x4, 'Security Signatures', 'Security signatures are'),
      ea: supported(0x2, 'Extended Attributes', 'Extended attributes are'),
      long_names_allowed: [0x1, 'Long Names Allowed', 'Long file names are [not ]allowed in the response'],
    }),
  }),
  sm: u8('Security Mode', {
    ...SUMMARY,
    bits: bitsOf('sm', {
      ...SECURITY_MODE,
      signatures: [0x4, 'Signatures', 'Security signatures ENABLED', 'Security signatures NOT enabled'],
      sig_required: [0x8, 'Sig Req', 'Security signatures REQUIRED', 'Security signatures NOT required'],
    }),
  }),
  lanman_sm: u16('Security Mode', { ...SUMMARY, name: 'smb.sm', bits: bitsOf('sm', SECURITY_MODE) }),
  rm: u16('Raw Mode', {
    ...SUMMARY,
    bits: bitsOf('rm', {
      read: supported(1, 'Read Raw', 'Read Raw is'),
      write: supported(2, 'Write Raw', 'Write Raw is'),
    }),
  }),
  server_cap: u32('Capabilities', {
    ...SUMMARY,
    bits: bitsOf('server_cap', {
      raw_mode: supported(0x1, 'Raw Mode', 'Read Raw and Write Raw are'),
      mpx_mode: supported(0x2, 'MPX Mode', 'Read Mpx and Write Mpx are'),
      unicode: supported(0x4, 'Unicode', 'Unicode strings are'),
      large_files: supported(0x8, 'Large Files', 'Large files are'),
      nt_smbs: supported(0x10, 'NT SMBs', 'NT SMBs are'),
      rpc_remote_apis: supported(0x20, 'RPC Remote APIs', 'RPC remote APIs are'),
      nt_status: supported(0x40, 'NT Status Codes', 'NT status codes are'),
      level_2_oplocks: supported(0x80, 'Level 2 Oplocks', 'Level 2 oplocks are'),
      lock_and_read: supported(0x100, 'Lock and Read', 'Lock and Read is'),
      nt_find: supported(0x200, 'NT Find', 'NT Find is'),
      dfs: supported(0x1000, 'Dfs', 'Dfs is'),
      infolevel_passthru: supported(0x2000, 'Infolevel Passthru', 'NT information level request passthrough is'),
      large_readx: supported(0x4000, 'Large ReadX', 'Large Read andX is'),
      large_writex: supported(0x8000, 'Large WriteX', 'Large Write andX is'),
      lwio: supported(0x10000, 'LWIO', 'LWIO ioctl/fsctl is'),
      unix: supported(0x800000, 'UNIX', 'UNIX extensions are'),
      compressed_data: supported(0x2000000, 'Compressed Data', 'Compressed data transfer is'),
      dynamic_reauth: supported(0x20000000, 'Dynamic Reauth', 'Dynamic Reauth is'),
      extended_security: supported(0x80000000, 'Extended Security', 'Extended security exchanges are'),
    }),
  }),
  'setup.action': u16('Action', {
    ...SUMMARY,
    bits: bitsOf('setup.action', { guest: [1, 'Guest', 'Logged in as GUEST', 'Not logged in as GUEST'] }),
  }),
  'connect.flags': u16('Flags', {
    ...SUMMARY,
    bits: bitsOf('connect.flags', {
      dtid: [1, 'Disconnect TID', 'DISCONNECT TID', 'Do NOT disconnect TID'],
      extendedsig: [4, 'Extended Signature', '[NOT ]Extended Signature'],
      extendedresp: [8, 'Extended Response', '[NOT ]Extended Response'],
    }),
  }),
  'connect.support': u16('Optional Support', {
    ...SUMMARY,
    bits: {
      ...bitsOf('connect.support', {
        search: supported(1, 'Search Bits', 'Exclusive search bits'),
        dfs: [2, 'In Dfs', 'Share is in Dfs', "Share isn't in Dfs"],
      }),
      'connect.support.cscmask': u16('CSC Mask', {
        mask: 0xc,
        labels: [
          'Automatic file-to-file reintegration NOT permitted',
          'Automatic file-to-file reintegration permitted',
          'Offline caching allow for the share',
          'Offline caching NOT allow for the share',
        ],
      }),
      ...bitsOf('connect.support', {
        uniqfilename: [0x10, 'Unique File Name', 'Client [NOT ]allowed to cache share namespaces'],
        extendedsig: [0x20, 'Extended Signatures', 'Extended signature', 'NOT extended signature'],
      }),
    },
  }),
  'transaction.flags': u16('Flags', {
    ...SUMMARY,
    bits: bitsOf('transaction.flags', {
      owt: [2, 'One Way Transaction', 'One Way Transaction (NO RESPONSE)', 'Two way transaction'],
      dtid: [1, 'Disconnect TID', 'Also DISCONNECT TID', 'Do NOT disconnect TID'],
    }),
  }),
  create_flags: u32('Create Flags', {
    ...HEX,
    bits: bitsOf('nt.create', {
      oplock: [0x2, 'Exclusive Oplock', 'Requesting OPLOCK', 'Does NOT request oplock'],
      batch_oplock: [0x4, 'Batch Oplock', 'Requesting BATCH OPLOCK', 'Does NOT request batch oplock'],
      dir: [0x8, 'Create Directory', 'Target of open MUST be a DIRECTORY', 'Target of open can be a file'],
      ext: [0x10, 'Extended Response', 'Extended responses [NOT ]required'],
    }),
  }),
  dos_attributes: u16('File Attributes', {
    ...SUMMARY,
    name: 'smb.file_attribute',
    bits: bitsOf('file_attribute', Object.fromEntries(Object.entries(DOS_ATTRIBUTES).reverse())),
  }),
  file_attribute: u32('File Attributes', {
    ...HEX,
    bits: bitsOf('file_attribute', {
      ...DOS_ATTRIBUTES,
      device: [0x40, 'Device', 'A DEVICE', 'NOT a device'],
      normal: [0x80, 'Normal', 'An ordinary file/dir', 'Has some attribute set'],
      temporary: [0x100, 'Temporary', 'A TEMPORARY file', 'NOT a temporary file'],
      sparse: [0x200, 'Sparse', 'A SPARSE file', 'NOT a sparse file'],
      reparse: [0x400, 'Reparse Point', 'Has an associated REPARSE POINT', 'Does NOT have an associated reparse point'],
      compressed: [0x800, 'Compressed', 'COMPRESSED', 'Uncompressed'],
      offline: [0x1000, 'Offline', 'OFFLINE', 'Online'],
      not_content_indexed: [0x2000, 'Content Indexed', 'CONTENT INDEXED', 'NOT content indexed'],
      encrypted: [0x4000, 'Encrypted', 'This is an ENCRYPTED file', 'This is NOT an encrypted file'],
    }),
  }),
  'security.flags': u8('Security Flags', {
    ...SUMMARY,
    bits: bitsOf('security.flags', {
      context_tracking: [
        1,
        'Context Tracking',
        'Security tracking mode is DYNAMIC',
        'Security tracking mode is STATIC',
      ],
      effective_only: [
        2,
        'Effective Only',
        "ONLY ENABLED aspects of the client's security context are available",
        "ALL aspects of the client's security context are available",
      ],
    }),
  }),
  ipc_state: u16('IPC State', {
    ...SUMMARY,
    bits: {
      ...bitsOf('ipc_state', {
        nonblocking: [
          0x8000,
          'Nonblocking',
          'Reads/writes return immediately if no data available',
          'Reads/writes block if no data available',
        ],
      }),
      'ipc_state.endpoint': u16('Endpoint', { mask: 0x4000, labels: ['Consumer end of pipe', 'Server end of pipe'] }),
      'ipc_state.pipe_type': u16('Pipe Type', { mask: 0xc00, labels: ['Byte stream pipe', 'Message pipe'] }),
      'ipc_state.read_mode': u16('Read Mode', {
        mask: 0x300,
        labels: ['Read pipe as a byte stream', 'Read messages from pipe'],
      }),
      'ipc_state.icount': u16('Icount', { mask: 0xff }),
    },
  }),
  'search.attribute': u16('Search Attributes', {
    ...SUMMARY,
    bits: bitsOf('search.attribute', {
      read_only: included(0x1, 'Read Only', 'read only', ' files'),
      hidden: included(0x2, 'Hidden', 'hidden', ' files'),
      system: included(0x4, 'System', 'system', ' files'),
      volume: included(0x8, 'Volume ID', 'volume IDs'),
      directory: included(0x10, 'Directory', 'directories'),
      archive: included(0x20, 'Archive', 'archive', ' files'),
    }),
  }),
  'find_first2.flags': u16('Flags', {
    ...SUMMARY,
    bits: bitsOf('find_first2.flags', {
      backup: [0x10, 'Backup Intent', 'Find WITH backup intent', 'No backup intent'],
      continue: [
        0x8,
        'Continue',
        'CONTINUE search from previous position',
        'New search, do NOT continue from previous position',
      ],
      resume: [0x4, 'Resume', 'Return RESUME keys', 'Do NOT return resume keys'],
      eos: [
        0x2,
        'Close on EOS',
        'CLOSE search if END OF SEARCH is reached',
        'Do NOT close search if end of search reached',
      ],
      close: [0x1, 'Close', 'CLOSE search after this request', 'Do NOT close search after this request'],
    }),
  }),
  'write.mode': u16('Write Mode', {
    ...SUMMARY,
    bits: bitsOf('write.mode', {
      message_start: [
        0x8,
        'Message Start',
        'This is the START of a MESSAGE (pipe)',
        'This is NOT the start of a message (pipe)',
      ],
      raw: [0x4, 'Write Raw', 'Use WriteRawNamedPipe (pipe)', "DON'T use WriteRawNamedPipe (pipe)"],
      return_remaining: [
        0x2,
        'Return Remaining',
        'RETURN REMAINING (pipe/dev) requested',
        "DON'T return remaining (pipe/dev)",
      ],
      write_through: [0x1, 'Write Through', 'WRITE THROUGH requested', 'Write through not requested'],
    }),
  }),
  'lock.type': u8('Lock Type', {
    ...SUMMARY,
    bits: bitsOf('lock.type', {
      large: [0x10, 'Large Files', 'Large file locking format [not ]requested'],
      cancel: [0x8, 'Cancel', 'Cancel outstanding lock request', "Don't cancel outstanding lock request"],
      change: [0x4, 'Change', 'Change lock type', "Don't change lock type"],
      oplock_release: [0x2, 'Oplock Break', 'This is [not ]an oplock break notification/response'],
      shared: [0x1, 'Shared', 'This is a shared lock', 'This is an exclusive lock'],
    }),
  }),
  'open.flags': u16('Flags', {
    base: 'hex',
    bits: bitsOf('open.flags', {
      add_info: [1, 'Additional Info', 'Additional information [not ]requested'],
      ex_oplock: [2, 'Exclusive Oplock', 'Exclusive oplock [not ]requested'],
      batch_oplock: [4, 'Batch Oplock', 'Batch oplock [not ]requested'],
    }),
  }),
  'open.function': u16('Open Function', {
    ...SUMMARY,
    bits: {
      ...bitsOf('open.function', {
        create: [0x10, 'Create', 'Create file if it does not exist', 'Fail if file does not exist'],
      }),
      'open.function.open': u16('Open', {
        mask: 3,
        labels: ['Fail if file exists', 'Open file if it exists', 'Truncate file if it exists'],
      }),
    },
  }),
  'open.action': u16('Action', {
    ...SUMMARY,
    bits: {
      ...bitsOf('open.action', {
        lock: [
          0x8000,
          'Exclusive Open',
          'File is currently opened only by this user',
          'File is opened by another user (or mode not supported by server)',
        ],
      }),
      'open.action.open': u16('Open Action', { mask: 3, labels: CREATE_ACTIONS }),
    },
  }),
  'access.desired': accessMode('Desired Access'),
  'access.granted': accessMode('Granted Access'),
});
