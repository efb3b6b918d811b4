import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { dissect, join, prefixed, tcpFlow } from '../../testing/index.ts';

const text = (...parts) => prefixed(4, ...parts);
const packet = (...payload) => prefixed(4, [4], ...payload, Buffer.alloc(4));

function kexInit(kex, cipher = 'aes128-ctr') {
  const lists = [kex, 'ssh-ed25519', cipher, cipher, 'hmac-sha2-256', 'hmac-sha2-256', 'none', 'none', '', ''];
  return packet([20], Buffer.alloc(16, 7), ...lists.map((list) => text(list)), Buffer.alloc(5));
}

describe('SSH', () => {
  it.each(['aes128-ctr', 'aes256-gcm@openssh.com'])('reads an exchange on a curve, for %s', (cipher) => {
    const { client, server } = tcpFlow(22);
    const key = Buffer.alloc(32, 1);
    const init = kexInit('other,curve25519-sha256', cipher);
    const packets = dissect([
      client('SSH-2.0-test\r\n'),
      server('SSH-2.0-test\r\n'),
      client(init.subarray(0, 30)),
      client(init.subarray(30)),
      server(kexInit('curve25519-sha256', cipher)),
      client(packet([30], text(key))),
      server(
        packet([31], text(text('ssh-ed25519'), text(key)), text(key), text(text('ssh-ed25519'), text(key, key))),
        packet([21]),
      ),
      server(Buffer.alloc(48, 9)),
    ]);
    const offered = `other,curve25519-sha256;${cipher};hmac-sha2-256;none`;
    expect(packets[3].fields['ssh.kex.hassh']).toBe(createHash('md5').update(offered).digest('hex'));
    expect(packets[6].info).toBe('Server: Elliptic Curve Diffie-Hellman Key Exchange Reply, New Keys');
    expect(packets[6].fields['ssh.host_key.type']).toBe('ssh-ed25519');
    expect(packets[7].text).toContain(`SSH Version 2 (encryption:${cipher}`);
  });

  it('reads a group exchange', () => {
    const { client, server } = tcpFlow(22);
    const init = kexInit('diffie-hellman-group-exchange-sha256');
    const packets = dissect([
      client('SSH-2.0-test\r\n', init),
      server('SSH-2.0-test\r\n', init),
      server(packet([31], text([23]), text([5]))),
    ]);
    expect(packets[2].fields).toMatchObject({ 'ssh.dh_gex.p': '17', 'ssh.dh_gex.g': '05' });
  });

  it('takes a connection without a banner as encrypted', () => {
    expect(dissect([tcpFlow(22).client(join(Buffer.alloc(36, 3)))])[0].info).toBe('Client: Encrypted packet (len=36)');
  });
});
