export const COMMANDS: Readonly<Record<number, string>> = {
  ...[
    'SLEEP',
    'Quit',
    'Use Database',
    'Query',
    'Show Fields',
    'Create Database',
    'Drop Database',
    'Refresh',
    'Shutdown',
    'Statistics',
    'Process List',
    'Connect',
    'Kill Server Thread',
    'Dump Debuginfo',
    'Ping',
    'Time',
    'Insert Delayed',
    'Change User',
    'Send Binlog',
    'Send Table',
    'Slave Connect',
    'Register Slave',
    'Prepare Statement',
    'Execute Statement',
    'Send BLOB',
    'Close Statement',
    'Reset Statement',
    'Set Option',
    'Fetch Data',
    'Daemon',
    'Send Binlog GTID',
    'Reset Connection',
  ],
  250: 'Execute Bulk Statement',
};

export const ColumnType = {
  DECIMAL: 0,
  TINY: 1,
  SHORT: 2,
  LONG: 3,
  FLOAT: 4,
  DOUBLE: 5,
  NULL: 6,
  TIMESTAMP: 7,
  LONGLONG: 8,
  INT24: 9,
  DATE: 10,
  TIME: 11,
  DATETIME: 12,
  YEAR: 13,
  NEWDATE: 14,
  VARCHAR: 15,
  BIT: 16,
  NEWDECIMAL: 246,
  ENUM: 247,
  SET: 248,
  TINY_BLOB: 249,
  MEDIUM_BLOB: 250,
  LONG_BLOB: 251,
  BLOB: 252,
  VAR_STRING: 253,
  STRING: 254,
  GEOMETRY: 255,
} as const;

export const COLUMN_TYPES = Object.fromEntries(
  Object.entries(ColumnType).map(([name, code]) => [code, `FIELD_TYPE_${name}`]),
);

const LANGUAGES =
  `unicode icelandic latvian romanian slovenian polish estonian spanish swedish turkish czech danish lithuanian
  slovak spanish2 roman persian esperanto hungarian sinhala german2 croatian unicode_520 vietnamese`.split(/\s+/);

function unicodeFamily(charset: string, first: number): Record<number, string> {
  return Object.fromEntries(LANGUAGES.map((language, index) => [first + index, `${charset}_${language}_ci`]));
}

const COLLATIONS: Readonly<Record<number, string>> = {
  5: 'latin1_german1_ci',
  7: 'koi8r_general_ci',
  8: 'latin1_swedish_ci',
  9: 'latin2_general_ci',
  11: 'ascii_general_ci',
  16: 'hebrew_general_ci',
  25: 'greek_general_ci',
  26: 'cp1250_general_ci',
  30: 'latin5_turkish_ci',
  31: 'latin1_german2_ci',
  33: 'utf8_general_ci',
  45: 'utf8mb4_general_ci',
  46: 'utf8mb4_bin',
  47: 'latin1_bin',
  48: 'latin1_general_ci',
  49: 'latin1_general_cs',
  51: 'cp1251_general_ci',
  57: 'cp1256_general_ci',
  63: 'binary',
  65: 'ascii_bin',
  83: 'utf8_bin',
  ...unicodeFamily('utf8', 192),
  ...unicodeFamily('utf8mb4', 224),
  248: 'gb18030_chinese_ci',
  255: 'utf8mb4_0900_ai_ci',
};

/** A collation's name starts with that of its character set. */
export function collation(id: number): string | undefined {
  const name = COLLATIONS[id];
  return name && `${name.split('_')[0]} COLLATE ${name}`;
}

export const TRACKERS = {
  0: 'SESSION_SYSVARS_TRACKER',
  1: 'CURRENT_SCHEMA_TRACKER',
  2: 'SESSION_STATE_CHANGE_TRACKER',
  3: 'SESSION_TRACK_GTIDS',
  4: 'SESSION_TRACK_TRANSACTION_CHARACTERISTICS',
  5: 'SESSION_TRACK_TRANSACTION_STATE',
};

export const SHUTDOWNS = {
  0: 'default',
  1: 'wait for connections to finish',
  2: 'wait for transactions to finish',
  8: 'wait for updates to finish',
  16: 'wait flush all buffers',
  17: 'wait flush critical buffers',
  254: 'kill running queries',
  255: 'kill connections',
};
