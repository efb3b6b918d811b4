import { describe, expect, it } from 'vitest';
import { dissect, dissectOne, udpFlow, udpFrame } from '../testing/index.ts';

describe('udp', () => {
  it('shows ports, length and payload', () => {
    const { protocol, info, fields, text } = dissectOne(udpFrame(40000, 40001, 'hello'));
    expect([protocol, info]).toEqual(['UDP', '40000 → 40001 Len=5']);
    expect(fields).toMatchObject({ 'udp.port': '40000,40001', 'udp.length': '13', 'data.data': '68:65:6c:6c:6f' });
    expect(text).toContain('UDP payload (5 bytes)');
  });

  it('numbers streams, whichever way a datagram goes', () => {
    const [one, other] = [udpFlow(40001), udpFlow(40002)];
    const packets = dissect([one.client('a'), other.client('b'), one.server('c')]);
    expect(packets.map(({ fields }) => fields['udp.stream'])).toEqual(['0', '1', '0']);
    expect(packets[2].fields['udp.time_delta']).toBe('0.020000000');
  });

  it('verifies the checksum when asked', () => {
    const good = udpFrame(40000, 40001, 'hello');
    const bad = Buffer.from(good).fill('j', good.length - 5, good.length - 4);
    const packets = dissect([good, bad], { preferences: { 'udp.check_checksum': true } });
    expect(packets.map(({ fields }) => fields['udp.checksum.status'])).toEqual(['1', '0']);
  });
});
