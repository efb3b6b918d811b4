import { protocol } from '@dorsal/epan';
import { UserError } from '@dorsal/system';
import { Encap } from '@dorsal/wiretap';
import { expect, test } from 'vitest';
import { Campaign, targetsFor } from './campaign.ts';
import { recordOf } from './frames.ts';
import { mutate } from './mutate.ts';
import { Random } from './random.ts';
import { Seeds } from './seeds.ts';
import { DOORS } from './targets/packets.ts';

const targets = targetsFor(new Seeds());
const descriptions = (campaign) => [...campaign.findings.values()].map(({ description }) => description);

test.each([
  ['packets', 50],
  ['protocols', DOORS.length],
  ['files', 50],
  ['filters', 10],
  ['text', 20],
  ['cuts', 10],
])('fuzzing %s finds nothing', (target, cases) => {
  const campaign = new Campaign(targets, { rounds: 4 });
  for (let number = 0; number < cases; number++) campaign.run(target, number);
  expect(descriptions(campaign)).toEqual([]);
  expect(campaign.tried.get(target)).toBeGreaterThan(cases);
});

test('a number gives the same damage each time', () => {
  const damage = (number) => mutate(Buffer.from('0123456789abcdef'), new Random(number));
  expect(damage(7)).toEqual(damage(7));
  expect(damage(7)).not.toEqual(damage(8));
});

function findingsOf(target, patience = undefined) {
  const campaign = new Campaign(new Map([['planted', target]]), { patience });
  for (const number of [1, 2]) campaign.run('planted', number);
  return descriptions(campaign);
}

function throwing(error) {
  return () => {
    throw error;
  };
}

test('an exception is found once, and a message for the user is no finding', () => {
  const attempt = (error) => (trial) => trial.attempt([], throwing(error));
  expect(findingsOf(attempt(new TypeError('planted')))).toEqual([expect.stringContaining('planted')]);
  expect(findingsOf(attempt(new UserError('refused')))).toEqual([]);
});

test("a dissector's internal error is found", () => {
  const faulty = protocol({
    name: 'faulty',
    title: 'Faulty',
    joins: { wtap_encap: [Encap.user0] },
    dissect: throwing(new RangeError('planted')),
  });
  const findings = findingsOf((trial) => {
    const session = trial.newSession();
    session.addProtocol(faulty);
    trial.dissect(session, recordOf(Buffer.alloc(4), { encap: Encap.user0 }), trial.printer(session).print);
  });
  expect(findings).toEqual([expect.stringContaining('planted')]);
});

test('a loop without end is stopped', () => {
  const forever = () => {
    for (;;);
  };
  expect(findingsOf(forever, 20)).toEqual(['case 1 did not end', 'case 2 did not end']);
});
