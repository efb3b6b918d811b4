import { describe, expect, it } from 'vitest';
import { dissect, tcpFlow } from '../../testing/index.ts';

describe('FTP', () => {
  it('follows the directory and a passive transfer', () => {
    const control = tcpFlow(21);
    const packets = dissect([
      control.client('PWD\r\n'),
      control.server('257 "/home/a" is current\r\n'),
      control.client('CWD ../b\r\n'),
      control.server('250 OK\r\n'),
      control.client('PASV\r\n'),
      control.server('227 Entering Passive Mode (192,0,2,2,156,65)\r\n'),
      control.client('RETR notes.txt\r\n'),
      tcpFlow(40001, 50001).server('one\ntwo\n'),
    ]);
    expect(packets[3].fields['ftp.current-working-directory']).toBe('/home/b');
    expect(packets[5].fields).toMatchObject({ 'ftp.passive.ip': '192.0.2.2', 'ftp.passive.port': '40001' });
    expect(packets[7].info).toBe('FTP Data: 8 bytes (PASV) (RETR notes.txt)');
  });

  it('reads the active and extended forms, and faults in them', () => {
    const { client, server } = tcpFlow(21);
    const [port, eprt, epsv, bad] = dissect([
      client('PORT 10,0,0,1,4,1\r\n'),
      client('EPRT |1|192.0.2.1|6275|\r\n'),
      server('229 Entering Extended Passive Mode (|||6446|)\r\n'),
      client('EPRT nonsense\r\n'),
    ]);
    expect(port.fields).toMatchObject({ 'ftp.active.port': '1025', 'ftp.active.nat': '1' });
    expect(eprt.fields['ftp.eprt.port']).toBe('6275');
    expect(epsv.fields).toMatchObject({ 'ftp.epsv.ip': '192.0.2.2', 'ftp.epsv.port': '6446' });
    expect(bad.fields).toHaveProperty(['ftp.eprt.args_invalid']);
  });
});
