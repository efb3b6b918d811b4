import {
  absoluteTime,
  type Field,
  fields,
  printable,
  protocol,
  type Reader,
  string,
  Time,
  u16,
  u24,
} from '@dorsal/epan';

const FACILITIES = [
  'KERN - kernel messages',
  'USER - random user-level messages',
  'MAIL - mail system',
  'DAEMON - system daemons',
  'AUTH - security/authorization messages',
  'SYSLOG - messages generated internally by syslogd',
  'LPR - line printer subsystem',
  'NEWS - network news subsystem',
  'UUCP - UUCP subsystem',
  'CRON - clock daemon (BSD, Linux)',
  'AUTHPRIV - security/authorization messages (private)',
  'FTP - ftp daemon',
  'NTP - ntp subsystem',
  'LOGAUDIT - log audit',
  'LOGALERT - log alert',
  'CRON - clock daemon (Solaris)',
  ...Array.from({ length: 8 }, (_, index) => `LOCAL${index} - reserved for local use`),
];

const LEVELS = [
  'EMERG - system is unusable',
  'ALERT - action must be taken immediately',
  'CRIT - critical conditions',
  'ERR - error conditions',
  'WARNING - warning conditions',
  'NOTICE - normal but significant condition',
  'INFO - informational',
  'DEBUG - debug-level messages',
];

const f = fields('syslog', {
  facility: u16('Facility', { mask: 0x3f8, width: 8, labels: { ...FACILITIES } }),
  level: u16('Level', { mask: 0x7, width: 8, labels: { ...LEVELS } }),
  msg: string('Message', { encoding: 'utf8' }),
  version: string('Syslog version'),
  timestamp: absoluteTime('Syslog timestamp', { utc: true }),
  timestamp_rfc3164: string('Syslog timestamp (RFC3164)'),
  hostname: string('Syslog hostname'),
  appname: string('Syslog app name'),
  procid: string('Syslog process id'),
  msgid: string('Syslog message id', { encoding: 'utf8' }),
  'msgid.bom': u24('Syslog BOM', { base: 'hex' }),
});

const SPACE = 0x20;
const BYTE_ORDER_MARK = 0xefbbbf;
const PRIORITY = /^<(\d{0,3})>?/;
const LONGEST_PRIORITY = 5;
const BSD_TIME = /^... .. ..:..:.. /;
const BSD_TIME_LENGTH = 15;
const LONGEST_TAG = 32;

const keyword = (label: string | undefined): string => label?.split(' ')[0] ?? 'UNKNOWN';

/** Shows the word before the next space, if there is one. */
function showWord(r: Reader, field: Field): boolean {
  const end = r.indexOf(SPACE);
  if (end < 0) return false;
  r.show(field, end - r.pos);
  r.skip(1);
  return true;
}

function showTimestamp(r: Reader): boolean {
  const end = r.indexOf(SPACE);
  const text = end < 0 ? '' : r.textAt(r.pos, end - r.pos);
  const milliseconds = /^\d{4}-\d\d-\d\dT/.test(text) ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(milliseconds) && text !== '-') return false;
  const nanoseconds = Number((/\.(\d{1,9})/.exec(text)?.[1] ?? '').padEnd(9, '0'));
  if (text !== '-') r.add(f.timestamp, new Time(Math.floor(milliseconds / 1000), nanoseconds), r.pos, text.length);
  r.seek(end + 1);
  return true;
}

/** RFC 5424. */
function readStructured(r: Reader): void {
  showWord(r, f.version);
  if (!showTimestamp(r) || ![f.hostname, f.appname, f.procid].every((field) => showWord(r, field))) return;
  if (r.available >= 3 && r.u24At() === BYTE_ORDER_MARK) r.show(f['msgid.bom']);
  r.show(f.msgid, r.available);
}

/** RFC 3164. */
function readBsd(r: Reader): void {
  r.show(f.timestamp_rfc3164, BSD_TIME_LENGTH);
  if (!showWord(r.skip(1), f.hostname)) return;
  const tag = r.textAt(r.pos, Math.min(r.available, LONGEST_TAG)).search(/[^A-Za-z\d]|$/);
  r.show(f.procid, tag);
  r.show(f.msgid, r.available);
}

/** Syslog over UDP, in the forms of RFC 3164 and RFC 5424. */
export const syslog = protocol({
  name: 'syslog',
  title: 'Syslog message',
  column: 'Syslog',
  fields: f,
  joins: { 'udp.port': [514] },
  dissect(r, p) {
    const match = PRIORITY.exec(r.textAt(0, Math.min(r.captured, LONGEST_PRIORITY)));
    const priority = Number(match?.[1] ?? 0);
    r.skip(match?.[0].length ?? 0);
    if (p.info || p.root) {
      const source = match ? `${keyword(FACILITIES[priority >> 3])}.${keyword(LEVELS[priority & 7])}: ` : '';
      const text = printable(r.textAt(r.pos, r.available, 'utf8'));
      p.info?.set(source + text);
      p.root?.setLabel(`Syslog message: ${source || '(unknown): '}${text}`);
    }
    if (match) for (const field of [f.facility, f.level]) r.addUnit(field, priority, 0, r.pos);
    r.open(f.msg, r.available);
    if (r.startsWith('1 ')) readStructured(r);
    else if (BSD_TIME.test(r.textAt(r.pos, Math.min(r.available, BSD_TIME_LENGTH + 1)))) readBsd(r);
  },
});
