/**
 * What goes by name between modules that must not import each other. The module that owns a name adds it to one of
 * these interfaces, with `declare module '@dorsal/epan'`. None of this exists at run time.
 */
import type { Field } from '../fields/field.ts';

/** The field of each event: `'udp.hop': typeof f.hop`. */
// biome-ignore lint/suspicious/noEmptyInterface: protocols add the members
export interface Events {}

export type EventName = keyof Events;
export type EventValue<Name extends EventName> = Events[Name] extends Field<infer Value> ? Value : never;

/** The protocols that have an event of some kind: `tcp` and `udp` are among `Emitters<'hop'>`. */
export type Emitters<Kind extends string, Name = EventName> = Name extends `${infer Owner}.${Kind}` ? Owner : never;
