/** Credentials and verifiers: RFC 5531 section 8.2, and RFC 2203 for GSS-API. */
import { bytes, fields, type Reader, string, u32 } from '@dorsal/epan';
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
export const GSS_SERVICES: Readonly<Record<number, string>> = {
  1: 'rpcsec_gss_svc_none',
  2: 'rpcsec_gss_svc_integrity',
  3: 'rpcsec_gss_svc_privacy',
};
const Gss = { data: 0, unprotected: 1 } as const;

export const authFields = fields('rpc', {
  'auth.flavor': u32('Flavor', { labels: FLAVORS }),
  'auth.length': u32('Length'),
  'auth.stamp': u32('Stamp', { base: 'hex' }),
  'auth.machinename': string('Machine Name'),
  'auth.uid': u32('UID'),
  'auth.gid': u32('GID'),
  'authgss.version': u32('GSS Version'),
  'authgss.procedure': u32('GSS Procedure', {
    labels: ['RPCSEC_GSS_DATA', 'RPCSEC_GSS_INIT', 'RPCSEC_GSS_CONTINUE_INIT', 'RPCSEC_GSS_DESTROY'],
  }),
  'authgss.seqnum': u32('GSS Sequence Number'),
  'authgss.service': u32('GSS Service', { labels: GSS_SERVICES }),
  'authgss.context.length': u32('GSS Context Length'),
  'authgss.context': bytes('GSS Context'),
  'authgss.data': bytes('GSS Data'),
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

function readGss(r: Reader): boolean {
  r.show(f['authgss.version']);
  const procedure = r.read(f['authgss.procedure']);
  r.show(f['authgss.seqnum']);
  const service = r.read(f['authgss.service']);
  r.group('GSS Context');
  r.show(f['authgss.context'], r.read(f['authgss.context.length']));
  r.close();
  return procedure !== Gss.data || service !== Gss.unprotected;
}

/** Returns whether GSS-API wraps the call's arguments and results. */
export function readAuthentication(r: Reader, title: 'Credentials' | 'Verifier'): boolean {
  r.group(title);
  const flavor = r.read(f['auth.flavor']);
  const body = r.take(r.read(f['auth.length']));
  let isWrapped = false;
  if (flavor === Flavor.unix && body.length > 0) showUnix(body);
  else if (flavor === Flavor.gss && title === 'Credentials') isWrapped = readGss(body);
  else if (body.length > 0) body.show(f.opaque_data, body.length);
  r.align(4).close();
  return isWrapped;
}
