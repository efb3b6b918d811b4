import { describe, expect, test } from 'vitest';
import { Address, constant, packFlow, Time } from '../index.ts';
import { A, B, C, newTable } from '../testing/flows.ts';

const [KEY, OTHER, THIRD] = [constant({}), constant({}), constant({})];
const inMemory = (flows) => flows.filter((flow) => !flow.isGone).map((flow) => flow.srcPort);

test('a flow is found from either end, and by nothing less than its kind and both ends', () => {
  const { table, open } = newTable();
  const flow = open(1);
  expect(table.find('udp', B, 53, A, 1)).toBe(flow);
  expect([flow.directionOf(A, 1), flow.directionOf(B, 1), flow.directionOf(A, 53)]).toEqual([0, 1, 1]);
  for (const ends of [
    ['udp', A, 1, B, 53],
    ['udp', B, 53, A, 1],
  ]) {
    const changed = ['tcp', C, 9, C, 9].map((part, index) => flow.isBetween(...ends.with(index, part)));
    expect([flow.isBetween(...ends), ...changed]).toEqual([true, false, false, false, false, false]);
  }
});

test('thousands of flows are kept apart as the table grows, and as some end', () => {
  const { table, open, find } = newTable();
  const flows = Array.from({ length: 2000 }, (_, port) => open(port));
  for (const flow of flows) if (flow.srcPort % 2) table.remove(flow);
  table.remove(flows[1]);
  expect(flows.filter((flow, port) => find(port) !== (port % 2 ? undefined : flow)).length).toBe(0);
  expect([table.size, table.weight]).toEqual([1000, 1000 * flows[0].weight]);
});

test('what a flow holds counts in its table and its spill until it ends', () => {
  const { table, open } = newTable();
  const flow = open(1);
  const bare = flow.weight;
  flow.addState(KEY, 1, 50);
  flow.charge(7);
  expect([flow.weight, table.weight, table.spill.weight]).toEqual([bare + 57, bare + 57, bare + 57]);
  table.remove(flow);
  flow.charge(7);
  expect([table.weight, table.spill.weight]).toEqual([0, 0]);
});

describe('shedding', () => {
  test('takes the longest idle, and no more than it must', () => {
    const { table, open, find } = newTable();
    const flows = [1, 2, 3, 4].map(open);
    find(1);
    expect(table.shrinkTo(table.weight)).toBe(false);
    expect(inMemory(flows)).toEqual([1, 2, 3, 4]);
    expect(table.shrinkTo(table.weight / 2)).toBe(false);
    expect(inMemory(flows)).toEqual([1, 4]);
  });

  test('takes a finished flow before an idle one', () => {
    const { table, open } = newTable();
    const flows = [1, 2, 3].map(open);
    flows[2].isFinished = true;
    table.shed(table.weight - 1);
    expect(inMemory(flows)).toEqual([1, 2]);
  });

  test('leaves a heavy flow while it is busy', () => {
    const { table, open } = newTable();
    const heavy = open(1);
    heavy.charge(1 << 20);
    open(2);
    expect([table.shrinkTo(0), table.size, heavy.isGone]).toEqual([true, 1, false]);
    for (let count = 0; count < 100; count++) open(2);
    expect([table.shrinkTo(0), table.size]).toEqual([false, 0]);
  });

  test('leaves a pinned flow, and pins one that cannot be stored', () => {
    const { table, open } = newTable();
    const flows = [1, 2, 3].map(open);
    flows[0].isPinned = true;
    flows[1].addState(KEY, { neighbour: flows[0] });
    table.shed(0);
    expect([inMemory(flows), flows[1].isPinned, table.losses.take()]).toEqual([[1, 2], true, []]);
    expect([...table.obstacles]).toEqual([expect.stringContaining('another flow')]);
  });

  test('in a run without an end, forgets idle pinned flows and says so', () => {
    const { table, open, find } = newTable();
    const flows = [1, 2, 3, 4].map(open);
    for (const flow of flows.slice(1)) flow.isPinned = true;
    table.spill.diskBudget = 1e9;
    table.shed(flows[0].weight);
    expect([1, 2, 3, 4].filter(find)).toEqual([1, 4]);
    expect(table.losses.take()).toEqual([expect.stringMatching(/memory budget.*: 2\.$/)]);
  });
});

test.each([
  ['IPv4', A],
  ['IPv6', Address.ipv6At(Buffer.from('0123456789abcdef'))],
  ['Ethernet', Address.etherAt(Buffer.from('abcdef'))],
  ['named', Address.named('host')],
  ['no', Address.none],
])('a flow with %s address comes back from the shelf as it was', (_, address) => {
  const { table } = newTable();
  const flow = table.obtain('udp', address, 1, B, 2);
  flow.addState(KEY, { flow, time: new Time(3, 4) });
  flow.addState(OTHER, THIRD);
  flow.addState(THIRD, 'third');
  flow.newBlob().write(0, Buffer.from('kept'));
  const marks = { isFinished: true, member: 5, debt: 6, bound: KEY, weight: flow.weight };
  Object.assign(flow, marks);
  table.shed(0);
  expect([table.size, table.weight, table.find('tcp', address, 1, B, 2)]).toEqual([0, 0, undefined]);
  const back = table.obtain('udp', B, 2, address, 1);
  expect(back).toMatchObject({ ...marks, srcPort: 1, dstPort: 2, isGone: false });
  expect([back.src.equals(address), `${back.src}`, back.state(KEY).flow === back]).toEqual([true, `${address}`, true]);
  expect([back.state(KEY).time, back.state(THIRD), back.state({})]).toEqual([new Time(3, 4), 'third', undefined]);
  expect([`${back.blobs[0].read(0, 4)}`, table.weight, table.droppable]).toEqual(['kept', marks.weight, 0]);
});

test('a packed flow takes the place of that between its ends', () => {
  const { table, open, find } = newTable();
  const flow = open(1);
  flow.addState(KEY, 'then');
  const packer = table.spill.packer.start(flow);
  packFlow(packer, flow);
  const bytes = Buffer.from(packer.bytes.subarray(0, packer.length));
  for (const former of [flow, undefined]) {
    const restored = table.restore(table.spill.unpacker.start(bytes));
    expect([find(1) === restored, restored.state(KEY), table.size]).toEqual([true, 'then', 1]);
    expect(former?.isGone ?? true).toBe(true);
    table.remove(restored);
  }
});

test('at the disk budget the older half of the shelf is dropped with its blobs, and counted', () => {
  const { table, open, find } = newTable();
  const ports = [1, 2, 3, 4, 5, 6, 7, 8];
  for (const port of ports) open(port).newBlob().write(0, Buffer.of(port));
  const full = table.blobs.bytes;
  table.dropOlder();
  expect([table.droppable, table.losses.take()]).toEqual([0, []]);
  table.shed(0);
  expect(table.droppable).toBeGreaterThan(full);
  table.dropOlder();
  expect(table.losses.take()).toEqual([expect.stringMatching(/--max-disk.*: 6\.$/)]);
  expect([ports.filter(find), table.blobs.bytes]).toEqual([[7, 8], full / 4]);
});

test('blobs are given back singly, with their flow, and with the table', () => {
  const { table, open, find } = newTable();
  const flow = open(1);
  const blobs = [flow.newBlob(), flow.newBlob(), open(2).newBlob()];
  for (const blob of blobs) blob.write(0, Buffer.of(1));
  const each = table.blobs.bytes / 3;
  flow.releaseBlob(blobs[0]);
  expect([table.blobs.bytes, flow.blobs]).toEqual([2 * each, [blobs[1]]]);
  table.remove(flow);
  expect(table.blobs.bytes).toBe(each);
  table.shed(0);
  open(3);
  table.release();
  expect([table.blobs.bytes, table.spill.weight, find(2)]).toEqual([0, 0, undefined]);
});

test('an observer hears of each miss, use and end', () => {
  const { table, open, find } = newTable();
  const heard = [];
  table.observer = {
    onUse: () => heard.push('use'),
    onMiss: () => heard.push('miss'),
    onRemove: () => heard.push('end'),
  };
  open(1);
  table.shed(0);
  find(1);
  table.remove(open(1));
  expect(heard.join(' ')).toBe('miss use use use end');
});
