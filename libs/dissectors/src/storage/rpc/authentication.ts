/** Credentials and verifiers: RFC 5531 section 8.2, and RFC 2203 for GSS-API. */
import { bytes, fields, type Packet, type Reader, string, u32 } from '@dorsal/epan';
import { type Protection, readCredentials, showToken } from './gss.ts';
import { readString } from './xdr.ts';

export const Flavor = { unix: 1, gss: 6 } as const;
export const FLAVORS: Readonly<Record<number, string>> = {
  0: 'AUTH_NULL',
  [Flavor.unix]: 'AUTH_UNIX',
  2: 'AUTH_SHORT',
  3: 'AUTH_DES',
  [Flavor.gss]: 'RPCSEC_GSS',
  390003: 'RPCSEC_GSS_KRB5',
  390004: 'RPCSEC_GSS_KRB5I',
  390005: 'RPCSEC_GSS_KRB5P',
};

export const authFields = fields('rpc', {
  'auth.flavor': u32('Flavor', { labels: FLAVORS }),
  'auth.length': u32('Length'),
  'auth.stamp': u32('Stamp', { base: 'hex' }),
  'auth.machinename': string('Machine Name'),
  'auth.uid': u32('UID'),
  'auth.gid': u32('GID'),
  opaque_data: bytes('opaque data'),
});
const f = authFields;

function showUnix(r: Reader): void {
  r.show(f['auth.stamp']);
  readString(r, f['auth.machinename']);
  r.showAll(f['auth.uid'], f['auth.gid']);
  const item = r.group();
  const length = r.u32();
  const groups: number[] = [];
  while (groups.length < length) groups.push(r.read(f['auth.gid']));
  item?.setLabel(`Auxiliary GIDs (${length})${length > 0 ? ` [${groups.join(', ')}]` : ''}`);
  r.close();
}

export function readAuthentication(r: Reader, p: Packet, title: 'Credentials' | 'Verifier'): Protection {
  let protection: Protection = 'none';
  r.group(title);
  const flavor = r.read(f['auth.flavor']);
  if (flavor === Flavor.gss && title === 'Verifier') showToken(r, p);
  else {
    const body = r.take(r.read(f['auth.length']));
    if (flavor === Flavor.unix && body.length > 0) showUnix(body);
    else if (flavor === Flavor.gss) protection = readCredentials(body);
    else if (body.length > 0) body.show(f.opaque_data, body.length);
  }
  r.align(4).close();
  return protection;
}
