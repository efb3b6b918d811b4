import { itemValue, labelText, valueText } from '@dorsal/epan';
import { Output } from '@dorsal/system';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hex, ipFrame, newSession, recordOf, tcpFlow, udpFlow } from '../../dissectors/src/testing/index.ts';
import { DEFAULT_COLUMNS, makeColumns } from './columns.ts';
import { ekPrinter } from './ek.ts';
import { escapeControls, escapeJson, escapeXml } from './escape.ts';
import { jsonPrinter } from './json.ts';
import { LabelWriter } from './labels.ts';
import { pdmlPrinter } from './pdml.ts';
import { Summary } from './summary.ts';
import { writePlainValue } from './values.ts';

const FRAMES = [
  tcpFlow(80).client(`GET /${'é'.repeat(130)} HTTP/1.1\r\nHost: a\r\n\r\n`),
  udpFlow(53).server(hex('1234 8180 0001 0001 0000 0000 016100 0001 0001 c00c 0001 0001 0000003c 0004 c0000201')),
  ipFrame(58, hex('8600 0000 40 80 0708 00000000 00000000'), { src: 'fe80::1', dst: 'ff02::1' }),
];
const itemsOf = (parent) => {
  const items = [];
  for (let item = parent.firstChild; item; item = item.next) items.push(item, ...itemsOf(item));
  return items;
};

test('the direct writers spell what labelText and valueText do', () => {
  const session = newSession();
  session.demand.tree();
  let written = '';
  const out = new Output((bytes) => {
    written = Buffer.from(bytes).toString();
  });
  const capture = (write) => {
    written = '';
    const result = write();
    out.flush();
    return result === false ? undefined : written;
  };
  const labels = new LabelWriter(out, session.names);
  fc.assert(
    fc.property(
      fc.constantFrom(...FRAMES),
      fc.array(fc.tuple(fc.nat(90), fc.nat(255)), { maxLength: 5 }),
      (frame, changes) => {
        const changed = Buffer.from(frame);
        for (const [at, byte] of changes) changed[at] = byte;
        const items = itemsOf(session.dissect(recordOf(changed)).tree.root);
        const values = items.map((item) => valueText(item.field, itemValue(item)));
        expect(items.map((item) => capture(() => labels.write(item)))).toEqual(
          items.map((item) => escapeControls(labelText(item, session.names))),
        );
        expect(items.map((item, index) => capture(() => writePlainValue(out, item)) ?? values[index])).toEqual(values);
      },
    ),
    { numRuns: 300 },
  );
});

test('a summary is written as its text reads, whatever the time and the Info column hold', () => {
  const session = newSession();
  const chunks = [];
  const out = new Output((bytes) => chunks.push(Buffer.from(bytes)));
  const summary = new Summary(makeColumns(DEFAULT_COLUMNS, session, { format: 'r' }), ' ', out);
  const text = fc.string({ unit: fc.constantFrom(...'ab →\n\x7f😀'), maxLength: 80, size: 'max' });
  const additions = fc.array(fc.tuple(text, fc.maxSafeInteger(), fc.integer({ min: 1, max: 40 })), { maxLength: 4 });
  fc.assert(
    fc.property(
      fc.constantFrom(...FRAMES),
      fc.nat(),
      fc.nat(1e9 - 1),
      additions,
      (frame, seconds, nanoseconds, more) => {
        const p = session.dissect(Object.assign(recordOf(frame), { seconds, nanoseconds }));
        for (const [label, value, times] of more) for (let i = 0; i < times; i++) p.info.appendNumber(label, value);
        summary.write(p);
        out.flush();
        expect(Buffer.concat(chunks.splice(0)).toString()).toBe(`${summary.text(p)}\n`);
      },
    ),
    { numRuns: 300 },
  );
});

test('any text survives JSON, and leaves no markup or control in XML', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'"\\/<>&\'\0\n\x1b\x7fé\u2028a') }), (text) => {
      expect(JSON.parse(`"${escapeJson(text)}"`)).toBe(text);
      expect([...escapeXml(text)].filter((character) => '<>"\'\0\x1b'.includes(character))).toEqual([]);
    }),
  );
});

test('PDML, EK and raw JSON carry any header whole, with its bytes', () => {
  const printed = (makePrinter, frame) => {
    const session = newSession();
    const chunks = [];
    const out = new Output((bytes) => chunks.push(Buffer.from(bytes)));
    const { print } = makePrinter(session, out);
    const p = session.dissect(recordOf(frame));
    print(p);
    out.flush();
    const item = itemsOf(p.tree.root).find(({ field }) => field.name === 'http.user_agent');
    return {
      text: Buffer.concat(chunks).toString(),
      item,
      label: labelText(item, p.names),
      bytes: item.bytes().toString('hex'),
    };
  };
  const agent = fc.string({ unit: fc.constantFrom(...'ab "\\/<>&\'\x1bé\uffff'), maxLength: 300, size: 'max' });
  const options = {
    extractions: [],
    fileName: '',
    details: true,
    withBytes: true,
    withValues: true,
    mergesKeys: false,
  };
  fc.assert(
    fc.property(agent, (value) => {
      const frame = tcpFlow(80).client(Buffer.from(`GET / HTTP/1.1\r\nUser-Agent: x${value}x\r\n\r\n`));
      const [pdml, ek, json] = [pdmlPrinter, ekPrinter, jsonPrinter].map((printer) =>
        printed((session, out) => printer(session, out, options), frame),
      );
      const { item, label, bytes } = pdml;
      const place = `size="${item.length}" pos="${item.offset}"`;
      expect(pdml.text).toContain(
        `showname="${escapeXml(label)}" ${place} show="${escapeXml(item.value)}" value="${bytes}"/>`,
      );
      expect(JSON.parse(ek.text.split('\n')[1]).layers.http).toMatchObject({
        http_http_user_agent: item.value,
        http_http_user_agent_raw: bytes,
      });
      expect(JSON.parse(json.text)._source.layers.http['http.user_agent_raw'].slice(0, 3)).toEqual([
        bytes,
        item.offset,
        item.length,
      ]);
    }),
    { numRuns: 60 },
  );
});
