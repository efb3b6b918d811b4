import { itemValue, valueText } from '@dorsal/epan';
import { Driver, Pass, readTwice } from '@dorsal/run';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newSession, recordOf } from './testing/index.ts';
import { brokenPromises, recordsOf } from './testing/state-promises.ts';
import { busyLink } from './testing/traffic.ts';

const FIELDS = `tcp.stream udp.stream tcp.seq tcp.completeness tcp.analysis.retransmission tcp.analysis.ack_rtt
  tcp.reassembled_in http.host http.request_in http.response_in http.file_data dns.time dns.response_in
  ip.reassembled_in tls.record.length ftp-data.command icmp.resp_in _ws.expert.message`.split(/\s+/);

const traffic = busyLink.map((frames) => frames.map((frame, index) => recordOf(frame, index)));

function columns(records, names, budget, twoPass) {
  const session = Object.assign(newSession(), { memoryBudget: budget });
  const watched = names.map((name) => session.demand.field(name));
  const [driver, open] = [new Driver(session), () => recordsOf(records)];
  const pass = twoPass ? readTwice(driver, open(), open) : new Pass(driver, open());
  const values = names.map(() => []);
  while (pass.next())
    for (const [index, each] of watched.entries())
      values[index].push(`${each.all().map((item) => valueText(item.field, itemValue(item)))}×${each.count}`);
  driver.close();
  return Object.fromEntries(names.map((name, index) => [name, values[index]]));
}

test("a field's values depend neither on the budget nor on which other fields are asked for", () => {
  const seen = new Set();
  const some = fc.subarray(FIELDS, { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(traffic, some, fc.nat(20_000), fc.boolean(), (records, names, budget, twoPass) => {
      const whole = columns(records, FIELDS, Infinity, twoPass);
      expect(whole).toMatchObject(columns(records, names, budget, twoPass));
      for (const name of FIELDS) if (whole[name].some((value) => value !== '×0')) seen.add(name);
    }),
    { numRuns: 60 },
  );
  expect(FIELDS.filter((name) => !seen.has(name))).toEqual([]);
});

test('a tiny budget gives the tree that a huge one does, and so does each group alone', () => {
  fc.assert(
    fc.property(traffic, fc.boolean(), (records, reorders) => {
      const setup = { preferences: { 'tcp.reassemble_out_of_order': reorders } };
      expect(
        brokenPromises(
          () => newSession(setup),
          () => recordsOf(records),
        ),
      ).toEqual([]);
    }),
    { numRuns: 12 },
  );
});
