import { keysPreference, type Preference } from '@dorsal/epan';

/** The preference for the TCP ports on which TLS carries a protocol. `inner` is its way in from `tls.port`. */
export function tlsPorts(title: string, usual: number, inner: string): Preference<string> {
  return keysPreference(`TCP ports of ${title} over TLS`, [usual], { 'tcp.port': 'tls', 'tls.port': inner });
}
