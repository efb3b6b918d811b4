/** What RPCSEC_GSS puts around the arguments and results of a call, RFC 2203 section 5. */
import { bytes, type Field, fields, type Packet, type Reader, u32 } from '@dorsal/epan';

export const GSS_SERVICES: Readonly<Record<number, string>> = {
  1: 'rpcsec_gss_svc_none',
  2: 'rpcsec_gss_svc_integrity',
  3: 'rpcsec_gss_svc_privacy',
};

/** How a call's body is protected, or that it sets a context up. */
export type Protection = 'none' | 'setUp' | 'integrity' | 'privacy';

const Procedure = { data: 0, destroy: 3 } as const;
const PROTECTIONS: readonly Protection[] = ['none', 'none', 'integrity', 'privacy'];

export const gssFields = fields('rpc.authgss', {
  version: u32('GSS Version'),
  procedure: u32('GSS Procedure', {
    labels: ['RPCSEC_GSS_DATA', 'RPCSEC_GSS_INIT', 'RPCSEC_GSS_CONTINUE_INIT', 'RPCSEC_GSS_DESTROY'],
  }),
  seqnum: u32('GSS Sequence Number'),
  service: u32('GSS Service', { labels: GSS_SERVICES }),
  'context.length': u32('GSS Context Length'),
  context: bytes('GSS Context'),
  major: u32('GSS Major Status'),
  minor: u32('GSS Minor Status'),
  window: u32('GSS Sequence Window'),
  token: bytes('GSS Token'),
  token_length: u32('GSS Token Length'),
  checksum: bytes('GSS Checksum'),
  'data.length': u32('Length'),
  data: bytes('GSS Data'),
});
const f = gssFields;

function showContext(r: Reader): void {
  r.group('GSS Context');
  r.show(f.context, r.read(f['context.length']));
  r.align(4).close();
}

export function readCredentials(r: Reader): Protection {
  r.show(f.version);
  const procedure = r.read(f.procedure);
  r.show(f.seqnum);
  const service = r.read(f.service);
  showContext(r);
  if (procedure === Procedure.destroy) return 'none';
  return procedure === Procedure.data ? (PROTECTIONS[service] ?? 'privacy') : 'setUp';
}

/** A token of GSS-API, after its length. */
export function showToken(r: Reader, p: Packet, field: Field = f.token): void {
  const length = r.u32At();
  r.open(field, Math.min(4 + length + (-length & 3), r.remaining));
  r.show(f.token_length);
  if (length > 0) p.embed('gss-api', r.take(length));
  r.align(4).close();
}

/** `show` is given the body, if that can be read. */
export function showProtected(
  r: Reader,
  p: Packet,
  protection: Protection,
  isReply: boolean,
  show: (body: Reader) => void,
): void {
  if (protection === 'none') show(r);
  else if (protection === 'privacy') r.show(f.data, r.read(f['data.length']));
  else if (protection === 'setUp') {
    if (isReply) {
      showContext(r);
      r.showAll(f.major, f.minor, f.window);
    }
    showToken(r, p);
  } else {
    const group = r.group('GSS Data');
    const body = r.take(r.read(f['data.length']));
    body.show(f.seqnum);
    // What the program would add to its own line goes on this one.
    p.withRoot(group, () => show(body));
    r.align(4).close();
    showToken(r, p, f.checksum);
  }
}
