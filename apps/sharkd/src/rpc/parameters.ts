/** What a method takes, declared so that it is both checked and typed. */
import { Code, RpcError } from './errors.ts';

export type Members = Readonly<Record<string, unknown>>;

export interface Parameter<T> {
  /** Whether a member of the request belongs to the parameter of this name. */
  owns(member: string, name: string): boolean;
  read(members: Members, name: string): T;
}

export type Parameters = Readonly<Record<string, Parameter<unknown>>>;
export type Arguments<P extends Parameters> = { [Name in keyof P]: ReturnType<P[Name]['read']> };

const LARGEST_COUNT = 0xffffffff;

function refuse(message: string): never {
  throw new RpcError(Code.request, message);
}

function kind<T>(description: string, fits: (value: unknown) => boolean): Parameter<T | undefined> {
  return {
    owns: (member, name) => member === name,
    read(members, name) {
      const value = members[name];
      return value === undefined || fits(value) ? (value as T) : refuse(`"${name}" must be ${description}.`);
    },
  };
}

export const isCount = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) > 0 && (value as number) <= LARGEST_COUNT;

export const text = kind<string>('a string', (value) => typeof value === 'string');
export const flag = kind<boolean>('true or false', (value) => typeof value === 'boolean');
export const count = kind<number>('a whole number from 1', isCount);
export const index = kind<number>('a whole number', (value) => value === 0 || isCount(value));
export const countOrFlag = kind<number | boolean>(
  'a frame number, true or false',
  (value) => typeof value === 'boolean' || isCount(value),
);
export const scalar = kind<string | number | boolean>(
  'a string, a number, true or false',
  (value) => typeof value !== 'object',
);

export function required<T>({ owns, read }: Parameter<T | undefined>): Parameter<T> {
  return { owns, read: (members, name) => read(members, name) ?? refuse(`"${name}" is missing.`) };
}

/** `name0`, `name1` and so on, up to `most` of them. The list has a place for each. */
export function numbered<T>({ read }: Parameter<T | undefined>, most: number): Parameter<(T | undefined)[]> {
  const namesOf = (name: string): string[] => Array.from({ length: most }, (_, number) => `${name}${number}`);
  return {
    owns: (member, name) => namesOf(name).includes(member),
    read: (members, name) => namesOf(name).map((each) => read(members, each)),
  };
}

/** Like `numbered`, for a list that ends at its first gap. */
export function list<T>(each: Parameter<T | undefined>, most: number, { isRequired = false } = {}): Parameter<T[]> {
  const { owns, read } = numbered(each, most);
  return {
    owns,
    read(members, name) {
      if (isRequired) required(each).read(members, `${name}0`);
      const values = [...read(members, name), undefined];
      return values.slice(0, values.indexOf(undefined)) as T[];
    },
  };
}

export function readArguments<P extends Parameters>(parameters: P, members: Members): Arguments<P> {
  const declared = Object.entries(parameters);
  const stray = Object.keys(members).find((member) => !declared.some(([name, { owns }]) => owns(member, name)));
  if (stray !== undefined) refuse(`This method has no parameter "${stray}".`);
  return Object.fromEntries(declared.map(([name, { read }]) => [name, read(members, name)])) as Arguments<P>;
}
