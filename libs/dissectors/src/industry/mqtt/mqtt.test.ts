import { describe, expect, it } from 'vitest';
import { be, dissect, join, prefixed, tcpFlow } from '../../testing/index.ts';

const message = (header, ...parts) => join([header], prefixed(1, ...parts));
const text = (value) => prefixed(2, value);

describe('MQTT', () => {
  it('reads version 3.1.1', () => {
    const { client, server } = tcpFlow(1883);
    const packets = dissect([
      client(message(0x10, text('MQTT'), [4, 0x86], be(2, 60), text('id'), text('gone'), text('bye'), text('ada'))),
      server(message(0x20, [1, 0])),
      client(message(0x82, be(2, 1), text('a/#'), [1]), message(0x32, text('a/b'), be(2, 2), 'on')),
      server(message(0x90, be(2, 1), [1]), message(0x40, be(2, 2))),
      client(message(0xa2, be(2, 3), text('a/#'))),
    ]);
    expect(packets[0].fields).toMatchObject({ 'mqtt.willtopic': 'gone', 'mqtt.username': 'ada' });
    expect(packets[2].info).toBe('Subscribe Request (id=1) [a/#], Publish Message (id=2) [a/b]');
  });

  it('hands a message to the protocol of its content type', () => {
    const { client } = tcpFlow(1883);
    const [, { fields }] = dissect([
      client(message(0x10, text('MQTT'), [5, 2], be(2, 60), [0], text('id'))),
      client(message(0x30, text('a'), prefixed(1, [3], text('application/json')), '{"on":true}')),
    ]);
    expect(fields['json.key']).toBe('on');
  });

  it('reads the properties and reasons of version 5', () => {
    const { client, server } = tcpFlow(1883);
    const properties = prefixed(
      1,
      [17],
      be(4, 30),
      [38],
      text('k'),
      text('v'),
      [3],
      text('text/plain'),
      [11, 0x80, 1],
      [35, 0, 1],
      [36, 1],
    );
    const packets = dissect([
      client(message(0x10, text('MQTT'), [5, 2], be(2, 60), properties, text('id'))),
      server(message(0x20, [0, 0, 0])),
      client(message(0x82, be(2, 1), [0], text('a'), [0x15])),
      server(message(0xe0, [142])),
    ]);
    expect(packets[0].fields).toMatchObject({ 'mqtt.prop_number': '30,128', 'mqtt.prop_key': 'k' });
    expect(packets[3].text).toContain('Reason Code: Session taken over (142)');
  });

  it('waits for a length that spans segments', () => {
    const { client } = tcpFlow(1883);
    const packets = dissect([client([0x30, 0x83]), client([1], text('t'), Buffer.alloc(128))]);
    expect(packets[1].fields['mqtt.len']).toBe('131');
  });
});
