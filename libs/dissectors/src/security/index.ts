export { tls, tlsHandshake, tlsTimestamps } from './tls/tls.ts';
export { pkcs1 } from './x509/algorithms.ts';
export { publicKeyInfo, revocationList, x509af, x509afTypes } from './x509/certificate.ts';
export { x509ce } from './x509/extensions.ts';
export { attributeTypes, distinguishedName } from './x509/names.ts';
export { netscapeExtensions } from './x509/netscape.ts';
export { ocsp, ocspTypes, stapledResponse } from './x509/ocsp.ts';
export { pkix1explicit, pkix1implicit } from './x509/pkix.ts';
