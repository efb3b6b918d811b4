import { expect, test } from 'vitest';
import { dissect, join, le, type Part, tcpFlow } from '../../testing/index.ts';
import { guid, numbers, rpcBind, rpcPdu, wide, zeros } from '../testing/messages.ts';

const CLASS = '11111111-2222-3333-4444-555555555555';
const words = (...values: number[]) => join(...values.map((value) => le(4, value)));
const ole = (first: string) => guid(`${first}-0000-0000-c000-000000000046`);

function serialized(...parts: Part[]) {
  const body = join(...parts);
  const padded = join(body, zeros(-body.length & 7));
  return join([1, 0x10, 8, 0], words(0xcccccccc, padded.length, 0), padded);
}

function activation(id: string, property: Buffer) {
  const header = serialized(words(0, 96, 0, 2, 1), zeros(16), words(1, 2, 0, 1), ole(id), words(1, property.length));
  const blob = join(words(header.length + property.length, 0), header, property);
  const reference = join('MEOW', words(4), ole('000001a2'), ole('00000338'), words(0, blob.length), blob);
  return join(words(1, reference.length, reference.length), reference);
}

test('an activation names a class, and its answer says where the object listens', () => {
  const { client, server } = tcpFlow(135);
  const wanted = serialized(guid(CLASS), words(20, 0, 0, 1, 0, 1, 0, 0x70005, 1), ole('00000000'));
  const request = join(words(0x70005, 0, 0), zeros(16), words(0, 0), activation('000001ab', wanted));
  const bindings = join(numbers([2, 11], [2, 7], [2, 7]), wide('host\0\0'), numbers([2, 10], [2, 0xffff]), zeros(4));
  const found = serialized(words(0, 1), le(8, 9), words(2), zeros(16), words(4, 0x70005, 11), bindings);
  const response = join(words(0, 0), activation('000001b6', found), words(0));
  const [, asked, answered] = dissect([
    client(rpcBind('000001a0-0000-0000-c000-000000000046', 0)),
    client(rpcPdu(0, 3, 2, numbers([4, request.length], [2, 0], [2, 4]), request)),
    server(rpcPdu(2, 3, 2, le(8, response.length), response)),
  ]);
  expect(asked.info).toBe('RemoteCreateInstance request');
  expect(asked.fields['isystemactivator.properties.instninfo.clsid']).toBe(CLASS);
  expect(answered.fields).toMatchObject({ 'dcom.dualstringarray.network_addr': 'host', 'dcom.hresult': '0x00000000' });
});
