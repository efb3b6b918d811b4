/** What the categories of action frames share. */
import { type Field, fields, type Packet, type Reader, u8 } from '@dorsal/epan';
import { type Kinds, namesOf, runSteps, type Step, type Steps } from '../../../shared/steps.ts';

export const tokens = fields('wlan.fixed', { dialog_token: u8('Dialog token', { base: 'hex' }) });

export function dialogToken(r: Reader, p: Packet): void {
  const token = r.read(tokens.dialog_token);
  p.info?.append(`, Dialog Token=${token}`);
}

/** What follows is not known, so it must not be read as elements. */
export function opaque(r: Reader, p: Packet): void {
  if (r.remaining > 0) p.embed('data', r.take());
}

/** Puts an action's name in the place of `Action` in the Info column. */
export const headline =
  (name: string): Step =>
  (_, p) =>
    p.info?.set(name);

export interface Category {
  readonly name: string;
  readonly code: Field<number>;
  readonly read: Step;
}

export interface CodeStyle {
  readonly field?: string;
  readonly title?: string;
  readonly base?: 'dec' | 'hex';
  /** Each action is the headline of its frame. */
  readonly isHeadline?: boolean;
}

/** An action's code, then its parameters. */
export function category(name: string, kinds: Kinds, style: CodeStyle = {}): Category {
  const { field = 'fixed.action_code', title = 'Action code', base, isHeadline } = style;
  const { [field]: code } = fields('wlan', { [field]: u8(title, { base, labels: namesOf(kinds) }) });
  return {
    name,
    code,
    read(r, p) {
      const kind = kinds[r.read(code)];
      if (isHeadline && kind) p.info?.set(kind[0]);
      runSteps(r, p, (kind?.slice(1) as Steps | undefined) ?? [opaque]);
    },
  };
}
