import { expect, test } from 'vitest';
import { Transactions } from '../index.ts';
import { bareSession, lowerLimits } from '../testing/flows.ts';

const KINDS = [
  ['with a name', new Transactions('test.calls')],
  ['without a name', new Transactions()],
];

test.each(KINDS)('%s, a request has its first response, which a second pass knows at once', (_, calls) => {
  const { session, next } = bareSession({ memoryBudget: 1 });
  const pass = () => {
    const p = next();
    const foreseen = calls.request(p, 7, 'data').answeredIn(p);
    expect([calls.response(next(2), 7), calls.response(next(), 8)]).toEqual([undefined, undefined]);
    calls.response(next(), 7);
    expect(calls.response(next(), 7)).toMatchObject({ requestFrame: 1, responseFrame: 4, data: 'data' });
    calls.forget(next(), 7);
    expect(calls.find(next(), 7)).toBeUndefined();
    return foreseen;
  };
  session.startFirstPass();
  expect(pass()).toBe(0);
  session.startSecondPass();
  expect(pass()).toBe(4);
});

test.each(KINDS)('%s, only requests that are forgotten unanswered are a loss', (_, calls) => {
  lowerLimits({ transactions: 4 });
  const { session, next } = bareSession();
  calls.request(next(), 0).answer(next());
  for (let key = 1; key < 7; key++) calls.request(next(), key);
  expect(session.losses.take()).toEqual([expect.stringMatching(/unanswered.*: 2\.$/)]);
});
