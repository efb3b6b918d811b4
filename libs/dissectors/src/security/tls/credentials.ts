/** The parts that both messages and extensions have: signature schemes, authorities' names and OCSP responses. */
import { count, type Reader } from '@dorsal/epan';
import type { Context } from './session.ts';
import { showSignatureScheme, vector } from './vectors.ts';

/** The protocols that read the ASN.1 within a handshake. */
export const Part = {
  certificate: 'x509af',
  publicKey: 'x509af.public_key',
  name: 'x509if',
  ocspResponse: 'ocsp.stapled',
} as const;

export const StatusType = { ocsp: 1, ocspMulti: 2 } as const;

export function showSignatureSchemes(r: Reader, { f }: Context): void {
  const list = vector(r, f, f.sig_hash_alg_len);
  list
    .open(f.sig_hash_algs, list.length)
    ?.setLabel(`Signature Hash Algorithms (${count(list.length >> 1, 'algorithm')})`);
  while (list.remaining >= 2) showSignatureScheme(list, f);
  list.close();
}

export function showDistinguishedNames(r: Reader, { f, p }: Context): void {
  const list = vector(r, f, f.dnames_len);
  if (list.length === 0) return;
  list.open(f.dnames, list.length)?.append(` (${count(list.length, 'byte')})`);
  while (list.remaining > 0) {
    const name = vector(list, f, f.dname_len);
    name.check(0, name.length);
    name.open(f.dname, name.length);
    p.embed(Part.name, name);
    name.close();
  }
  list.close();
}

function showOcspResponse(r: Reader, { f, p }: Context): void {
  const response = vector(r, f, f.ocsp_response_len);
  response.check(0, response.length);
  if (response.length > 0) p.embed(Part.ocspResponse, response);
}

export function showCertificateStatus(r: Reader, c: Context): void {
  const type = r.read(c.f.extensions_status_request_type);
  if (type === StatusType.ocsp) showOcspResponse(r, c);
  if (type !== StatusType.ocspMulti) return;
  const list = vector(r, c.f, c.f.ocsp_response_list_len);
  while (list.remaining > 0) showOcspResponse(list, c);
}
