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

/** What each protocol is passed when it is called by name. One that is not here is passed nothing. */
// biome-ignore lint/suspicious/noEmptyInterface: protocols add the members
export interface CallData {}

/** What the protocols of each dispatch table are passed. */
// biome-ignore lint/suspicious/noEmptyInterface: protocols add the members
export interface TableData {}

/** What the protocols of each list of heuristics are passed. */
// biome-ignore lint/suspicious/noEmptyInterface: protocols add the members
export interface GuessData {}

/** What each protocol may be told by the flow that announces it. One that is not here may be told anything. */
// biome-ignore lint/suspicious/noEmptyInterface: protocols add the members
export interface ExpectedData {}

export type Announced<Name> = Name extends keyof ExpectedData ? ExpectedData[Name] : unknown;

type Declared<Of, Name> = Name extends keyof Of ? Of[Name] : undefined;

/** What suits every one of several names. */
type Common<Of, Name> = (Name extends string ? (data: Declared<Of, Name>) => void : never) extends (
  data: infer Data,
) => void
  ? Data
  : never;

/** The last arguments of a hand-over to `Name`. */
export type Passing<Of, Name, More extends unknown[] = []> =
  undefined extends Common<Of, Name>
    ? [data?: Common<Of, Name>, ...more: Partial<More>]
    : [data: Common<Of, Name>, ...more: Partial<More>];

/** A name that is made at run time cannot be declared, so such a protocol is held to its tables alone. */
type ByName<Name extends string, Ways> = [Ways] extends [never]
  ? Declared<CallData, Name>
  : Record<never, never> extends Record<Name, true>
    ? never
    : Declared<CallData, Name>;

/** All that a protocol can be passed: by its name, the tables that it joins, and its lists of heuristics. */
export type Received<Name extends string, Table, List> =
  ByName<Name, Table | List> | Declared<TableData, Table> | Declared<GuessData, List>;
