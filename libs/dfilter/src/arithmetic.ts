import { Address, Time, type Value } from '@dorsal/epan';
import type { ArithmeticOperator } from './syntax.ts';
import { bytesOf, isNumeric, type Kind } from './types.ts';

/** Undefined, as for a division by zero, is no value at all. */
export type Calculation = (one: Value, other: Value) => Value;

const ON_INTEGERS: Readonly<Record<ArithmeticOperator, (one: bigint, other: bigint) => bigint | undefined>> = {
  '&': (one, other) => one & other,
  '+': (one, other) => one + other,
  '-': (one, other) => one - other,
  '*': (one, other) => one * other,
  '/': (one, other) => (other === 0n ? undefined : one / other),
  '%': (one, other) => (other === 0n ? undefined : one % other),
};

const ON_NUMBERS: Readonly<Record<ArithmeticOperator, (one: number, other: number) => number>> = {
  '&': (one, other) => (one >>> 0 === one && other >>> 0 === other ? (one & other) >>> 0 : Number.NaN),
  '+': (one, other) => one + other,
  '-': (one, other) => one - other,
  '*': (one, other) => one * other,
  '/': (one, other) => one / other,
  '%': (one, other) => one % other,
};

/** Numbers serve as long as they are exact. */
function onIntegers(operator: ArithmeticOperator): Calculation {
  const [quick, exact] = [ON_NUMBERS[operator], ON_INTEGERS[operator]];
  return (one, other) => {
    const result = typeof one === 'number' && typeof other === 'number' ? Math.trunc(quick(one, other)) : Number.NaN;
    return Number.isSafeInteger(result) ? result : exact(BigInt(one as number), BigInt(other as number));
  };
}

function masked(one: Value, other: Value): Uint8Array {
  const mask = bytesOf(other);
  return Uint8Array.from(bytesOf(one).subarray(0, mask.length), (byte, index) => byte & mask[index]);
}

const isTime = (kind: Kind): boolean => kind === 'instant' || kind === 'duration';

/** The kind of the result, and how to work it out; undefined if the kinds do not go with the operator. */
export function calculation(operator: ArithmeticOperator, left: Kind, right: Kind): [Kind, Calculation] | undefined {
  if (isNumeric(left) && isNumeric(right)) {
    if (left !== 'float' && right !== 'float') return ['integer', onIntegers(operator)];
    return operator === '&' ? undefined : ['float', (one, other) => ON_NUMBERS[operator](Number(one), Number(other))];
  }
  if (operator === '&' && left === right) {
    if (left === 'bytes') return [left, masked];
    if (left === 'ipv4' || left === 'ipv6') return [left, (one, other) => Address[`${left}At`](masked(one, other))];
  }
  if (isTime(left) && isTime(right)) {
    if (operator === '+') return [left, (one, other) => (one as Time).plus(other as Time)];
    if (operator === '-')
      return [right === 'instant' ? 'duration' : left, (one, other) => (one as Time).minus(other as Time)];
  }
  if (left !== 'duration' || !isNumeric(right) || (operator !== '*' && operator !== '/')) return undefined;
  return [
    left,
    (one, other) => Time.of(0, Math.round(ON_NUMBERS[operator]((one as Time).toSeconds() * 1e9, Number(other)))),
  ];
}
