/** Describes what a message or an option holds as a list of steps, so that a table can replace a switch. */
import { Field, type Packet, type Reader } from '@dorsal/epan';

/** A field to show, or code that reads for itself. */
export type Step = Field | ((r: Reader, p: Packet) => unknown);
export type Steps = readonly Step[];

export function runSteps(r: Reader, p: Packet, steps: Steps): void {
  for (const step of steps) {
    if (step instanceof Field) r.show(step);
    else step(r, p);
  }
}

/** Runs the steps again and again until the window ends. They must move on. */
export function repeated(...steps: Step[]): Step {
  return (r, p) => {
    while (r.remaining > 0) runSteps(r, p, steps);
  };
}

/** Runs the steps unless the window has ended. */
export function ifMore(...steps: Step[]): Step {
  return (r, p) => r.remaining > 0 && runSteps(r, p, steps);
}

export function skipped(length: number): Step {
  return (r) => r.skip(length);
}

/** Masked fields that share a unit. */
export function packed(...fields: Field[]): Step {
  return (r) => r.showBits(...fields);
}

/** Runs the steps beneath a label, or a field without a value. */
export function grouped(head: string | Field, ...steps: Step[]): Step {
  return (r, p) => {
    if (typeof head === 'string') r.group(head);
    else r.open(head);
    runSteps(r, p, steps);
    r.close();
  };
}

/** A length, then a field of that many bytes. */
export function counted(length: Field<number>, field: Field): Step {
  return (r) => r.show(field, r.read(length));
}

/** Shows a field, and repeats its value in the label of the subtree. */
export function echoed<T>(field: Field<T>, text: (value: T, p: Packet) => string = (value) => `: ${value}`): Step {
  return (r, p) => {
    const value = r.read(field);
    r.parent?.append(text(value, p));
  };
}

/** The names in a table whose rows begin with a name, as value labels. */
export function namesOf(
  table: Readonly<Record<number, readonly [name: string, ...rest: unknown[]]>>,
): Readonly<Record<number, string>> {
  return Object.fromEntries(Object.entries(table).map(([key, [name]]) => [key, name]));
}

/** A kind of message or option: its name, then what it holds. */
export type Kind = readonly [name: string, ...steps: Step[]];
export type Kinds = Readonly<Record<number, Kind>>;

/** Reads the rest of `r` as `kind` says. Where that says nothing, any bytes are shown as `other`. */
export function showKind(r: Reader, p: Packet, kind: Kind | undefined, other?: Field): void {
  if (kind && kind.length > 1) runSteps(r, p, kind.slice(1) as Step[]);
  else if (other && r.remaining > 0) r.show(other, r.remaining);
}

/** Labels for consecutive values, to spread into a table. */
export function numbered(first: number, ...labels: string[]): Record<number, string> {
  return Object.fromEntries(labels.map((label, index) => [first + index, label]));
}
