/** The names of the cipher suites. The registry allots them in blocks: some key exchanges, each with some ciphers. */
import { from, GREASE, words } from './labels.ts';

const tls = (text: string): string[] => words(text).map((name) => `TLS_${name}`);

/** Each cipher in turn, for each key exchange. */
function byExchange(exchanges: string, ciphers: string): string[] {
  return words(exchanges).flatMap((exchange) => words(ciphers).map((cipher) => `TLS_${exchange}_WITH_${cipher}`));
}

/** Each key exchange in turn, for each cipher. */
function byCipher(exchanges: string, ciphers: string): string[] {
  return words(ciphers).flatMap((cipher) => byExchange(exchanges, cipher));
}

const DH = 'DH_DSS DH_RSA DHE_DSS DHE_RSA';
const CLASSIC = `RSA ${DH} DH_anon`;
const AEAD_ORDER = 'RSA DHE_RSA DH_RSA DHE_DSS DH_DSS DH_anon';
const EC = 'ECDHE_ECDSA ECDH_ECDSA ECDHE_RSA ECDH_RSA';
const PSK = 'PSK DHE_PSK RSA_PSK';
const SHA1_CIPHERS = 'RC4_128_SHA 3DES_EDE_CBC_SHA AES_128_CBC_SHA AES_256_CBC_SHA';
const NULL_SHA2 = 'NULL_SHA256 NULL_SHA384';
const CHACHA = 'CHACHA20_POLY1305_SHA256';

const sha2 = (cipher: string, mode: string): string => `${cipher}_128_${mode}_SHA256 ${cipher}_256_${mode}_SHA384`;

function withDes(exchange: string): string[] {
  return [`TLS_${exchange}_EXPORT_WITH_DES40_CBC_SHA`, ...byExchange(exchange, 'DES_CBC_SHA 3DES_EDE_CBC_SHA')];
}

export const CIPHER_SUITES: Readonly<Record<number, string>> = {
  ...[
    ...tls(`NULL_WITH_NULL_NULL RSA_WITH_NULL_MD5 RSA_WITH_NULL_SHA RSA_EXPORT_WITH_RC4_40_MD5 RSA_WITH_RC4_128_MD5
      RSA_WITH_RC4_128_SHA RSA_EXPORT_WITH_RC2_CBC_40_MD5 RSA_WITH_IDEA_CBC_SHA`),
    ...words(`RSA ${DH}`).flatMap(withDes),
    ...tls('DH_anon_EXPORT_WITH_RC4_40_MD5 DH_anon_WITH_RC4_128_MD5'),
    ...withDes('DH_anon'),
    ...words('SSL_FORTEZZA_KEA_WITH_NULL_SHA SSL_FORTEZZA_KEA_WITH_FORTEZZA_CBC_SHA'),
    ...byExchange('KRB5', 'DES_CBC_SHA 3DES_EDE_CBC_SHA RC4_128_SHA IDEA_CBC_SHA'),
    ...byExchange('KRB5', 'DES_CBC_MD5 3DES_EDE_CBC_MD5 RC4_128_MD5 IDEA_CBC_MD5'),
    ...byExchange('KRB5_EXPORT', 'DES_CBC_40_SHA RC2_CBC_40_SHA RC4_40_SHA DES_CBC_40_MD5 RC2_CBC_40_MD5 RC4_40_MD5'),
    ...byExchange(PSK, 'NULL_SHA'),
    ...byCipher(CLASSIC, 'AES_128_CBC_SHA AES_256_CBC_SHA'),
    ...byExchange('RSA', 'NULL_SHA256 AES_128_CBC_SHA256 AES_256_CBC_SHA256'),
    ...byExchange('DH_DSS DH_RSA DHE_DSS', 'AES_128_CBC_SHA256'),
    ...byExchange(CLASSIC, 'CAMELLIA_128_CBC_SHA'),
  ],
  ...from(0x60, [
    ...byExchange('RSA_EXPORT1024', 'RC4_56_MD5 RC2_CBC_56_MD5'),
    ...byCipher('RSA_EXPORT1024 DHE_DSS_EXPORT1024', 'DES_CBC_SHA RC4_56_SHA'),
    ...tls('DHE_DSS_WITH_RC4_128_SHA DHE_RSA_WITH_AES_128_CBC_SHA256'),
    ...byExchange(DH, 'AES_256_CBC_SHA256'),
    ...byExchange('DH_anon', 'AES_128_CBC_SHA256 AES_256_CBC_SHA256'),
  ]),
  ...from(0x80, [
    ...byCipher('GOSTR341094 GOSTR341001', '28147_CNT_IMIT NULL_GOSTR3411'),
    ...byExchange(CLASSIC, 'CAMELLIA_256_CBC_SHA'),
    ...byExchange(PSK, SHA1_CIPHERS),
    ...byExchange(CLASSIC, 'SEED_CBC_SHA'),
    ...byExchange(`${AEAD_ORDER} ${PSK}`, sha2('AES', 'GCM')),
    ...byExchange(PSK, `${sha2('AES', 'CBC')} ${NULL_SHA2}`),
    ...byCipher(CLASSIC, 'CAMELLIA_128_CBC_SHA256 CAMELLIA_256_CBC_SHA256'),
    ...tls('SM4_GCM_SM3 SM4_CCM_SM3'),
  ]),
  ...from(0xff, tls('EMPTY_RENEGOTIATION_INFO_SCSV')),
  ...from(0x1301, tls(`${sha2('AES', 'GCM')} ${CHACHA} AES_128_CCM_SHA256 AES_128_CCM_8_SHA256`)),
  ...from(0x5600, tls('FALLBACK_SCSV')),
  ...from(0xc001, [
    ...byExchange('ECDH_ECDSA ECDHE_ECDSA ECDH_RSA ECDHE_RSA ECDH_anon', `NULL_SHA ${SHA1_CIPHERS}`),
    ...byCipher('SRP_SHA SRP_SHA_RSA SRP_SHA_DSS', '3DES_EDE_CBC_SHA AES_128_CBC_SHA AES_256_CBC_SHA'),
    ...byExchange(EC, sha2('AES', 'CBC')),
    ...byExchange(EC, sha2('AES', 'GCM')),
    ...byExchange('ECDHE_PSK', `${SHA1_CIPHERS} ${sha2('AES', 'CBC')} NULL_SHA ${NULL_SHA2}`),
    ...byExchange(`${CLASSIC} ${EC}`, sha2('ARIA', 'CBC')),
    ...byExchange(`${AEAD_ORDER} ${EC}`, sha2('ARIA', 'GCM')),
    ...byExchange(PSK, sha2('ARIA', 'CBC')),
    ...byExchange(PSK, sha2('ARIA', 'GCM')),
    ...byExchange('ECDHE_PSK', sha2('ARIA', 'CBC')),
    ...byExchange(EC, sha2('CAMELLIA', 'CBC')),
    ...byExchange(`${AEAD_ORDER} ${EC} ${PSK}`, sha2('CAMELLIA', 'GCM')),
    ...byExchange(`${PSK} ECDHE_PSK`, sha2('CAMELLIA', 'CBC')),
    ...byExchange('RSA DHE_RSA', 'AES_128_CCM AES_256_CCM'),
    ...byExchange('RSA DHE_RSA', 'AES_128_CCM_8 AES_256_CCM_8'),
    ...byExchange('PSK DHE_PSK', 'AES_128_CCM AES_256_CCM'),
    ...byExchange('PSK PSK_DHE', 'AES_128_CCM_8 AES_256_CCM_8'),
    ...byExchange('ECDHE_ECDSA', 'AES_128_CCM AES_256_CCM AES_128_CCM_8 AES_256_CCM_8'),
    ...byExchange('ECCPWD', `${sha2('AES', 'GCM')} ${sha2('AES', 'CCM')}`),
    ...tls('SHA256_SHA256 SHA384_SHA384'),
  ]),
  ...from(0xc0ff, [
    'TLS_ECJPAKE_WITH_AES_128_CCM_8',
    ...byExchange('GOSTR341112_256', 'KUZNYECHIK_CTR_OMAC MAGMA_CTR_OMAC 28147_CNT_IMIT'),
    ...byExchange('GOSTR341112_256', 'KUZNYECHIK_MGM_L MAGMA_MGM_L KUZNYECHIK_MGM_S MAGMA_MGM_S'),
  ]),
  ...from(0xcc13, byExchange('ECDHE_RSA ECDHE_ECDSA DHE_RSA', CHACHA)),
  ...from(0xcca8, byExchange('ECDHE_RSA ECDHE_ECDSA DHE_RSA PSK ECDHE_PSK DHE_PSK RSA_PSK', CHACHA)),
  ...from(0xd001, byExchange('ECDHE_PSK', `${sha2('AES', 'GCM')} AES_128_CCM_8_SHA256`)),
  ...from(0xd005, byExchange('ECDHE_PSK', 'AES_128_CCM_SHA256')),
  ...from(
    0xe410,
    byExchange('RSA ECDHE_RSA ECDHE_ECDSA PSK ECDHE_PSK RSA_PSK DHE_PSK DHE_RSA', 'ESTREAM_SALSA20_SHA1 SALSA20_SHA1'),
  ),
  ...from(0xfefe, words('SSL_RSA_FIPS_WITH_DES_CBC_SHA SSL_RSA_FIPS_WITH_3DES_EDE_CBC_SHA')),
  ...from(0xffe0, words('SSL_RSA_FIPS_WITH_3DES_EDE_CBC_SHA SSL_RSA_FIPS_WITH_DES_CBC_SHA')),
  ...GREASE,
};

/** `ECDHE_RSA`; empty if the suite is unknown or, as in TLS 1.3, names none. */
export function keyExchangeOf(suite: number): string {
  return /^TLS_(\w+?)(?:_EXPORT\d*)?_WITH_/.exec(CIPHER_SUITES[suite] ?? '')?.[1] ?? '';
}
