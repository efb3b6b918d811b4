/** Who an NTLM exchange authenticated. */
export interface Identity {
  readonly user: string;
  readonly domain: string;
  readonly host: string;
}

/** Passed down with a security token, for its dissectors to fill in. The caller lists them in `needs`. */
export interface TokenFacts {
  identity?: Identity;
  /** Of a token that wraps a message: the bytes before the message, and after it. */
  wrapping?: { readonly header: number; readonly trailer: number; readonly isSealed: boolean };
}

export const NTLM_MAGIC = 'NTLMSSP\0';
export const NTLM_OID = '1.3.6.1.4.1.311.2.2.10';
export const SPNEGO_OID = '1.3.6.1.5.5.2';
export const KERBEROS_OIDS: readonly string[] = [
  '1.2.840.113554.1.2.2',
  '1.2.840.48018.1.2.2',
  '1.2.840.113554.1.2.2.3',
];
