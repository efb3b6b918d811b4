import { describe, expect, it } from 'vitest';
import { address, be, dissect, dissectOne, join, prefixed, udpFlow } from '../../testing/index.ts';

const { client, server } = udpFlow(123);
const time = (flags: number, stratum: number, source: Uint8Array | string) =>
  join(
    [flags, stratum, 6, 0xf6],
    be(4, 0x8000),
    be(4, 0),
    source,
    Buffer.alloc(24),
    be(4, 3_908_988_800),
    be(4, 2 ** 31),
  );

describe('NTP', () => {
  it('reads time packets, with extensions and a MAC', () => {
    const [request, reply] = dissect(
      [
        client(time(0x23, 2, address('192.0.2.9')), be(2, 0x0104), be(2, 36), Buffer.alloc(32)),
        server(time(0x24, 1, 'GPS\0'), be(4, 7), Buffer.alloc(16)),
      ],
      { twoPass: true },
    );
    expect(request.info).toBe('NTP Version 4, client');
    expect(request.text).toContain('Field Type: Unique Identifier (0x0104)');
    expect(reply.text).toContain('Reference ID: Global Position System');
    expect(reply.fields).toMatchObject({
      'ntp.xmt': 'Nov 14, 2023 22:13:20.500000000 UTC',
      'ntp.request_in': '1',
      'ntp.keyid': '00:00:00:07',
    });
  });

  it('reads the peers and variables of control messages', () => {
    const reply = (opcode: number, data: Uint8Array | string) =>
      server([0x16, 0x80 | opcode, 0, 1, 0x06, 0x18], be(4, 0), prefixed(2, data));
    const [peers, variables] = dissect([reply(1, be(4, 0x00079614)), reply(2, 'leap=0, system="a, b"\r\n')]);
    expect(peers.fields).toMatchObject({ 'ntp.ctrl.associd': '0,7', 'ntp.ctrl.peer_status.selection': '6' });
    expect(variables.text).toContain('system="a, b"');
  });

  it('reads the items of private messages', () => {
    const reply = (code: number, item: Buffer) => dissectOne(server([0x97, 0, 3, code], be(2, 1), prefixed(2, item)));
    const monitor = reply(42, Buffer.concat([Buffer.alloc(16), address('192.0.2.9')], 72));
    expect(monitor.info).toBe('NTP Version 2, private, Response, MON_GETLIST_1');
    expect(monitor.fields['ntp.priv.monlist.remote_address']).toBe('192.0.2.9');
    expect(reply(9, join(be(8, 5), be(8, 0))).fields['ntp.priv.mode7.alarms']).toBe('5');
  });
});
