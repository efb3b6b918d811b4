/** The security providers as DCE/RPC carries them: as parts of its own layer. */
import { type Protocol, variant } from '@dorsal/epan';
import { gssApi } from '../auth/gssapi.ts';
import { ntlmssp, ntlmsspVerifier } from '../auth/ntlmssp.ts';
import type { TokenFacts } from '../auth/token.ts';

function provider(base: Protocol<TokenFacts | undefined>): Protocol<TokenFacts | undefined> {
  return variant(base, { name: `${base.name}.dcerpc`, unlisted: true, dissect: base.dissect });
}

export const gssApiProvider = provider(gssApi);
export const ntlmProvider = provider(ntlmssp);
export const ntlmVerifierProvider = provider(ntlmsspVerifier);
