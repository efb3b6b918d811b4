/** In a list of packets, the user chooses what times are relative to: a reference frame, and the row before. */
import { type Occurrences, type Packet, type Session, secondsText, type Time, ZERO_TIME } from '@dorsal/epan';
import type { Column } from './columns.ts';

export interface Origins {
  /** The time of the newest reference frame, or else of the first frame. */
  readonly reference: Time;
  /** The user has made this very frame a reference. */
  readonly isReference: boolean;
  /** The time of the frame that is displayed before this one. */
  readonly displayed: Time | undefined;
  /** The bytes of all frames up to this one. */
  cumulativeBytes(): number;
}

export type RowText = (p: Packet, origins: Origins) => string;

const REFERENCE_MARK = '*REF*';

const since = ({ time }: Packet, origin: Time | undefined): Time => (origin ? time.minus(origin) : ZERO_TIME);

function elapsed(origin: 'reference' | 'displayed'): RowText {
  return (p, origins) => (p.record.hasTime ? secondsText(since(p, origins[origin]), p.record.precision) : '');
}

const FROM_ORIGINS: Readonly<Record<string, RowText>> = {
  '%t': elapsed('reference'),
  '%Rt': elapsed('reference'),
  '%Gt': elapsed('displayed'),
  '%B': (_, origins) => `${origins.cumulativeBytes()}`,
};

/** Registers the demand of a column whose `%t` is relative time, and returns how to get its text. */
export function rowText(column: Column): RowText {
  const text = FROM_ORIGINS[column.format] ?? column.use();
  return column.layout === 'time' ? (p, origins) => (origins.isReference ? REFERENCE_MARK : text(p, origins)) : text;
}

/** Returns how to give a packet's relative times their origins. Call it after the session's other demands. */
export function timeFields(session: Session): (p: Packet, origins: Origins) => void {
  const watch = (name: string): Occurrences | undefined => {
    const [field] = session.registry.fieldsNamed(name);
    return field && session.packet.wants(field) ? session.demand.field(name) : undefined;
  };
  const [relative, delta] = [watch('frame.time_relative'), watch('frame.time_delta_displayed')];
  return (p, { reference, displayed }) => {
    if (relative?.first) relative.first.value = since(p, reference);
    if (delta?.first) delta.first.value = since(p, displayed);
  };
}
