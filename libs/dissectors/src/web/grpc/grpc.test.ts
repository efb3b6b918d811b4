import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join as joinPath } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { dissect, hex, join, prefixed, tcpFlow } from '../../testing/index.ts';
import { dissectBody } from '../testing/http.ts';
import { frame, literal, PREFACE } from '../testing/http2.ts';
import { parseProto } from './declarations.ts';
import { link, loadSchema } from './proto-files.ts';
import { RECORDING } from './testing/recording.ts';

const FOLDER = joinPath(import.meta.dirname, 'testing');

function replay(preferences = {}) {
  const flow = tcpFlow(80);
  const packets = dissect(
    RECORDING.map(([side, digits]) => flow.send(side, hex(digits))),
    { preferences },
  );
  return packets.filter(({ protocol }) => protocol.includes('GRPC'));
}

describe('gRPC', () => {
  it("decodes real calls by the user's files", () => {
    const [request, response, , stream] = replay({ 'uat:protobuf_search_paths': [[FOLDER, 'TRUE']] });
    expect(request.info).toContain('HEADERS[1]: POST /shop.Shop/Find, DATA[1] (GRPC) (PROTOBUF) shop.Query');
    expect(request.text).toContain('Field(1): name = hat (string)');
    for (const line of [
      'cents = -250 (sint64)',
      'state = USED(1) (enum)',
      'sizes = [ -1 (int32), 300 (int32)]',
      'value = true (bool)',
      'weight = 0.250000 (double)',
      'serial = 9007199254740993 (uint64)',
    ]) {
      expect(response.text).toContain(line);
    }
    expect(stream.fields['protobuf.field.value.string']).toBe('a,b');
  });

  it('decodes them by wire type without files', () => {
    const [, { fields }] = replay();
    expect(fields['protobuf.field.number']).toBe('1,2,3,4,5,6,7,8,9,10');
    expect(fields['protobuf.field.value.uint32']).toBe('1,1083179008,7');
  });

  it('finds messages across the ends of frames', () => {
    const messages = join([0], prefixed(4, [8, 1]), [0], prefixed(4, [8, 2]));
    const { client } = tcpFlow(80);
    const packets = dissect([
      client(PREFACE, frame(1, 4, 1, literal('content-type', 'application/grpc'))),
      ...[
        [0, 3],
        [3, 6],
        [6, 13],
        [13, 14],
      ].map(([from, to]) => client(frame(0, 0, 1, messages.subarray(from, to)))),
    ]);
    expect(packets.map(({ fields }) => fields['protobuf.field.value.uint32'])).toEqual([
      undefined,
      undefined,
      undefined,
      '1',
      '2',
    ]);
  });

  it('names the frame that ends a message, and shows one that its stream cuts short', () => {
    const messages = join([0], prefixed(4, [8, 1]), [0], prefixed(4, [8, 2]), [0], prefixed(4, [8, 3]));
    const { client } = tcpFlow(80);
    const data = (from: number, to: number, flags = 0) => client(frame(0, flags, 1, messages.subarray(from, to)));
    const headers = client(PREFACE, frame(1, 4, 1, literal('content-type', 'application/grpc')));
    const packets = dissect([headers, data(0, 5), data(5, 6), data(6, 20), data(0, 0, 1)], { twoPass: true });
    const column = (name: string) => packets.slice(1).map(({ fields }) => fields[name]);
    expect(column('http2.body.reassembled.in')).toEqual(['4', '4', '5', undefined]);
    expect(column('http2.body.fragment')).toEqual([undefined, undefined, '2,3,4', '4,5']);
    expect(column('protobuf.field.value.uint32')[2]).toBe('1,2');
  });

  it('reads groups, JSON and trailers in gRPC-Web', () => {
    const { fields, text } = dissectBody(
      'application/grpc-web',
      [0],
      prefixed(4, hex('0b 1005 0c 1806')),
      [0],
      prefixed(4, '{"a":1}'),
      [0x80],
      prefixed(4, 'grpc-status: 0'),
    );
    expect(fields).toMatchObject({ 'protobuf.field.value.uint32': '5,6', 'json.key': 'a' });
    expect(text).toContain('grpc-status: 0');
  });
});

describe('.proto files', () => {
  it('resolves names from the innermost scope, and passes over options', () => {
    const { messages, methods } = link([
      parseProto(`\ufeffsyntax = "proto2"; package a.b; option (x) = { y: "}" }; /* message No {} */\r
        enum Kind { option allow_alias = true; ONE = 0x1; SAME = 1 [deprecated = true]; LESS = -1; }
        message M {
          message Kind {} reserved 2 to 4; // }
          optional Kind inner = 1 [default = 1]; required .a.b.Kind outer = 5;
          oneof choice { string message = 6; } repeated group G = 7 { optional int32 n = 8; }
        }
        service S { rpc Get(stream M) returns (b.M.Kind) { option (http) = { get: "/" }; } }`),
    ]);
    const fields = [...messages.get('a.b.M')!.fields.values()];
    expect(fields.map(({ name, type }) => `${type} ${name}`)).toEqual([
      'message inner',
      'enum outer',
      'string message',
      'group G',
    ]);
    expect(Object.fromEntries(fields[1].labels!)).toEqual({ 1: 'ONE', '-1': 'LESS' });
    expect(methods.get('/a.b.S/Get')?.response?.name).toBe('a.b.M.Kind');
  });

  it('names the line of a mistake, and warns of a missing folder', () => {
    expect(() => parseProto('message M {\n  optional int32 = 1;')).toThrow("illegal name '=' (line 2)");
    const warnings: string[] = [];
    loadSchema([[joinPath(FOLDER, 'none'), 'TRUE']], (message) => warnings.push(message));
    expect(warnings).toEqual([expect.stringContaining('none" could not be read')]);
  });

  it('follows imports across folders, and names a faulty file without losing the others', () => {
    const root = mkdtempSync(joinPath(tmpdir(), 'proto-'));
    onTestFinished(() => rmSync(root, { recursive: true }));
    const files = {
      'own/a.proto': `import "base.proto"; import "lost.proto"; import "google/protobuf/struct.proto";
        extend Base { optional google.protobuf.Value extra = 100; }`,
      'own/bad.proto': 'message Half { optional int32 n = 1; } message {',
      'others/base.proto': 'message Base { optional int32 plain_name = 1; extensions 100 to max; }',
      'others/unused.proto': 'message Unused {}',
    };
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(joinPath(root, name)), { recursive: true });
      writeFileSync(joinPath(root, name), text);
    }
    const warnings: string[] = [];
    const rows = [
      [joinPath(root, 'own'), 'TRUE'],
      [joinPath(root, 'others'), 'FALSE'],
    ];
    const { messages } = loadSchema(rows, (message) => warnings.push(message));
    const { fields } = messages.get('Base')!;
    expect([fields.get(1)?.name, fields.get(100)?.message?.fields.get(3)?.name]).toEqual([
      'plain_name',
      'string_value',
    ]);
    expect(['Half', 'Unused'].filter((name) => messages.has(name))).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining('"lost.proto"'), expect.stringMatching(/bad\.proto.*line 1/)]);
  });

  it('parses any tokens or refuses them as bad syntax', () => {
    const token = fc.constantFrom(
      ...'message enum service rpc oneof map group option a 1 = ; { } [ ] < > ( ) , "'.split(' '),
    );
    const property = fc.property(fc.array(token), (tokens) => {
      try {
        expect(parseProto(`message M { ${tokens.join(' ')}`).messages.has('M')).toBe(true);
      } catch (error) {
        expect((error as Error).name).toBe('Error');
      }
    });
    fc.assert(property);
  });
});
