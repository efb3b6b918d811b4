/** Makes keys and self-signed certificates for tests. */
import { createPrivateKey, createPublicKey, sign } from 'node:crypto';
import { bits, der, int, octets, oid, seq, set, tagged } from '../../shared/asn1/testing/der.ts';
import key from './key.json' with { type: 'json' };

/** Made for these tests and guarding nothing. It is fixed so that the expected output is. */
export const privateKey = createPrivateKey({ key, format: 'jwk' });
export const publicKey = createPublicKey(privateKey);
export const keyPem = privateKey.export({ type: 'pkcs8', format: 'pem' }) as string;

export const SHA256_RSA = seq(oid('1.2.840.113549.1.1.11'), der(0x05));
export const attribute = (id: string, value: Buffer) => set(seq(oid(id), value));
export const NAME = seq(attribute('2.5.4.6', der(0x13, 'NZ')), attribute('2.5.4.3', der(0x0c, 'example.test')));
export const extension = (id: string, value: Buffer) => seq(oid(id), octets(value));

export function certificate(extensions: Buffer[] = [], subject = NAME): Buffer {
  const signed = seq(
    tagged(0, int(2)),
    int(0x1234),
    SHA256_RSA,
    NAME,
    seq(der(0x17, '240101000000Z'), der(0x18, '20540101000000Z')),
    subject,
    publicKey.export({ type: 'spki', format: 'der' }),
    extensions.length > 0 ? tagged(3, seq(...extensions)) : [],
  );
  return seq(signed, SHA256_RSA, bits(sign('sha256', signed, privateKey)));
}

export const certificatePem = `-----BEGIN CERTIFICATE-----\n${certificate().toString('base64')}\n-----END CERTIFICATE-----\n`;
