import { expect, test } from 'vitest';
import { join, pcapFile, udpFrame } from '../../libs/dissectors/src/testing/packets.ts';
import { ask, askOne, decoded, FRAMES, RESPONSE, type Request } from './client.ts';

const [NUMBER, TIME, DELTA, SHOWN_DELTA, CUMULATIVE, VSAN] = [35, 49, 8, 9, 5, 4];
const columns = (...choices: unknown[]) => Object.fromEntries(choices.map((each, index) => [`column${index}`, each]));
const cells = (rows) => rows.map(({ c }) => c);
const flat = (nodes) => nodes.flatMap((node) => [node, ...flat(node.n ?? [])]);
const nodeOf = ({ tree }, start: string) => flat(tree).find(({ l }) => l.startsWith(start));

test('a row has the usual columns and its colours', () => {
  expect(askOne('frames', { skip: 5, limit: 1 })).toEqual([
    {
      c: ['6', '0.050000', '192.0.2.1', '192.0.2.2', 'HTTP', `${FRAMES[5].length}`, 'GET /a.txt HTTP/1.1 '],
      num: 6,
      bg: 'e4ffc7',
      fg: '12272e',
    },
  ]);
});

test('skip and limit count the frames that pass the filter', () => {
  const pages = [
    {},
    { skip: 7 },
    { skip: 8 },
    { filter: 'tcp', skip: 1, limit: 2 },
    { filter: 'dns', skip: 5 },
    { filter: 'tcp', limit: 1 },
  ];
  const answers = ask(pages.map((page) => ['frames', page]));
  expect(answers.map((rows) => rows.map(({ num }) => num))).toEqual([
    [1, 2, 3, 4, 5, 6, 7, 8],
    [8],
    [],
    [4, 5],
    [],
    [3],
  ]);
});

test('columns are chosen by number or by field, and know what comes later', () => {
  const chosen = columns(NUMBER, `${VSAN}`, 'ip.addr:0', 'ip.addr:-1', 'dns.response_in:1', 'nothing:0');
  expect(cells(askOne('frames', { limit: 1, ...chosen }))).toEqual([
    ['1', '', '192.0.2.1,192.0.2.2', '192.0.2.2', '2', ''],
  ]);
});

test('times are relative to the newest reference, and to the row before', () => {
  const chosen = columns(TIME, DELTA, SHOWN_DELTA, 'frame.time_relative:0', 'frame.time_delta_displayed:0', CUMULATIVE);
  const bytes = (count: number) => `${join(...FRAMES.slice(0, count)).length}`;
  expect(cells(askOne('frames', { filter: 'frame.number in {1, 3, 6, 7}', skip: 1, refs: '4,7', ...chosen }))).toEqual([
    ['0.020000', '0.010000', '0.020000', '0.020000000', '0.020000000', bytes(3)],
    ['0.020000', '0.010000', '0.030000', '0.020000000', '0.030000000', bytes(6)],
    ['*REF*', '*REF*', '*REF*', '0.000000000', '0.010000000', bytes(7)],
  ]);
});

test('more sets of columns than are kept at once each get their own', () => {
  const ports = Array.from({ length: 20 }, (_, index) => (index % 10) + 1);
  const answers = ask(ports.map((count) => ['frames', { limit: 1, ...columns(...Array(count).fill(NUMBER)) }]));
  expect(answers.map(([{ c }]) => c.length)).toEqual(ports);
});

test('a frame gives only what is asked', () => {
  const [bare, full] = ask([
    ['frame', { frame: 8, proto: false }],
    ['frame', { frame: 8, columns: true, color: true, bytes: true }],
  ]);
  expect(bare).toEqual({ fol: ['HTTP', 'TCP'].map((name) => [name, 'tcp.stream eq 0']) });
  expect([full.col[4], full.bg, full.tree]).toEqual(['HTTP', 'e4ffc7', undefined]);
  expect(decoded(full.bytes)).toBe(FRAMES[7].toString('latin1'));
  expect([full.ds[0].name, decoded(full.ds[0].bytes)]).toEqual([
    `Reassembled TCP (${RESPONSE.length} bytes)`,
    RESPONSE,
  ]);
});

test('the tree says where each item is, what it links to and how grave it is', () => {
  const frame = askOne('frame', { frame: 8, proto: true, bytes: true, color: true });
  expect(nodeOf(frame, 'Source Port')).toEqual({ l: 'Source Port: 80', h: [34, 2], f: 'tcp.srcport == 80' });
  expect(nodeOf(frame, 'Hypertext')).toMatchObject({ t: 'proto', f: 'http', ds: 1, s: 'Chat', e: expect.any(Number) });
  expect(nodeOf(frame, 'Request in')).toEqual({
    l: 'Request in frame: 6',
    t: 'framenum',
    ds: 1,
    fnum: 6,
    f: 'http.request_in == 6',
    g: true,
  });
  expect(nodeOf(frame, 'Coloring Rule Name').l).toBe('Coloring Rule Name: HTTP');
  expect(nodeOf(frame, 'Source or Destination Port')).toBeUndefined();
});

test('hidden items, links and padding are marked', () => {
  const frame = askOne('frame', { frame: 6, proto: true, hidden: true });
  expect(nodeOf(frame, 'Source or Destination Port').v).toBe(true);
  expect(nodeOf(frame, 'Full request URI')).toMatchObject({ t: 'url', url: 'http://example.test/a.txt' });
  const capture = pcapFile([join(udpFrame(1, 2, 'a'), Buffer.alloc(17))]);
  expect(nodeOf(askOne('frame', { frame: 1, proto: true }, { capture }), 'Ethernet').i).toEqual([43, 17]);
});

test("each item's filter finds its frame", () => {
  const frames = ask([2, 3, 6, 8].map((frame) => ['frame', { frame, proto: true }]));
  const filters = frames.flatMap(({ tree }) => {
    const own = nodeOf({ tree }, 'Frame Number').f;
    // What is displayed depends on the filter itself.
    return flat(tree).flatMap(({ f }) => (f && !f.includes('displayed') ? `${own} && ${f}` : []));
  });
  const answers = ask(filters.map((filter) => ['frames', { filter }]));
  expect(filters.length).toBeGreaterThan(300);
  expect(filters.filter((_, index) => answers[index].length !== 1)).toEqual([]);
});

test('ref_frame and prev_frame move the origins of one answer', () => {
  const origins = [{ ref_frame: 4, prev_frame: 2 }, { ref_frame: true, prev_frame: true }, {}];
  const answers = ask(origins.map((each) => ['frame', { frame: 6, proto: true, columns: true, ...each }]));
  const timesOf = (frame) => [
    frame.col[1],
    ...['Time since ref', 'Time delta from previous d'].map((start) => nodeOf(frame, start).f.split(' == ')[1]),
  ];
  expect(answers.map(timesOf)).toEqual([
    ['0.020000', '0.020000000', '0.040000000'],
    ['0.000000', '0.000000000', '0.000000000'],
    ['0.050000', '0.050000000', '0.010000000'],
  ]);
});

test('comments add up, are found by filters, and can be removed', () => {
  const search: Request = ['frames', { filter: 'frame.comment' }];
  const note = (comment?: string): Request => ['setcomment', { frame: 2, comment }];
  const [before, ok, , found, frame, , after] = ask([
    search,
    note('one'),
    note('"zwö"\n'),
    search,
    ['frame', { frame: 2 }],
    note(),
    search,
  ]);
  expect([before, ok, after]).toEqual([[], { status: 'OK' }, []]);
  expect(found).toMatchObject([{ num: 2, ct: true }]);
  expect(frame.comment).toEqual(['one', '"zwö"\n']);
});
