/** The local dates and times of DOS, two words that count seconds in twos: MS-CIFS, section 2.2.1.4. */
import { absoluteTime, type Field, fields, hex, type Reader, Time, u16 } from '@dorsal/epan';

export type DosTimeFields = Readonly<{ whole: Field<Time>; date: Field<number>; time: Field<number> }>;

function dosTime(title: string, whole: string, prefix: string): DosTimeFields {
  return fields('smb', {
    whole: absoluteTime(title, { name: `smb.${whole}` }),
    date: u16('DOS Date', { base: 'hex', name: `smb.${prefix}date` }),
    time: u16('DOS Time', { base: 'hex', name: `smb.${prefix}time` }),
  });
}

export const SERVER_TIME: DosTimeFields = dosTime('Server Date and Time', 'server_date_time', 'server_date_time.smb_');
export const FILE_TIMES: readonly DosTimeFields[] = [
  dosTime('Created', 'create.time', 'create.smb.'),
  dosTime('Last Access', 'access.time', 'access.smb.'),
  dosTime('Last Write', 'last_write.time', 'last_write.smb.'),
];

const two = (...numbers: number[]): string[] => numbers.map((number) => `${number}`.padStart(2, '0'));

export function showDosTime(r: Reader, f: DosTimeFields, isTimeFirst: boolean = false): void {
  const start = r.pos;
  const [timeAt, dateAt] = isTimeFirst ? [start, start + 2] : [start + 2, start];
  const [time, date] = [r.u16At(timeAt), r.u16At(dateAt)];
  r.skip(4);
  if (date === time && (date === 0 || date === 0xffff)) {
    r.add(f.whole, new Time(0), start, 4)?.setValueLabel(`No time specified (${hex(date * 0x10001, 8)})`);
    return;
  }
  const [year, month, day] = [1980 + (date >> 9), (date >> 5) & 0xf, date & 0x1f];
  const [hour, minute, second] = [time >> 11, (time >> 5) & 0x3f, 2 * (time & 0x1f)];
  const parts = [
    () => r.showAt(f.date, dateAt)?.setValueLabel(`${two(year, month, day).join('-')} (${hex(date, 4)})`),
    () => r.showAt(f.time, timeAt)?.setValueLabel(`${two(hour, minute, second).join(':')} (${hex(time, 4)})`),
  ];
  r.enter(r.add(f.whole, new Time(new Date(year, month - 1, day, hour, minute, second).getTime() / 1000), start, 4));
  for (const show of isTimeFirst ? parts.reverse() : parts) show();
  r.close();
}

export function showFileTimes(r: Reader): void {
  for (const f of FILE_TIMES) showDosTime(r, f);
}
