import { event, type Field, type Time } from '@dorsal/epan';

/** What a protocol tells `-z PROTOCOL,srt` of each response. */
export interface ServiceTime {
  /** Which of the protocol's tables; its first if none is given. */
  readonly table?: string;
  readonly index: number;
  readonly procedure: string;
  readonly elapsed: Time;
}

export function serviceTimeEvent(): Field<ServiceTime> {
  return event('Time that a request took');
}
