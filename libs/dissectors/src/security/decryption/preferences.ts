import { pref, preferences } from '@dorsal/epan';
import { tlsLog } from './debug-log.ts';

export const prefs = preferences('tls', {
  desegment_ssl_records: pref.toggle('Reassemble TLS records that span TCP segments', true),
  desegment_ssl_application_data: pref.toggle('Reassemble application data that spans TLS records', true),
  ignore_ssl_mac_failed: pref.toggle('Decrypt records whose MAC is wrong', false),
  keylog_file: pref.file('Key log file'),
  debug_file: tlsLog,
  psk: pref.text('Pre-shared key, in hex'),
  keys_list: pref.text('RSA keys, as address,port,protocol,file;...'),
  ssl_keys: pref.table('RSA keys by server', ['address', 'port', 'protocol', 'key file', 'password']),
  rsa_keys: pref.table('RSA keys', ['key file', 'password']),
});

/** Those that, once set, may open encrypted traffic. */
export const KEY_PREFERENCES: readonly string[] = [
  prefs.keylog_file,
  prefs.psk,
  prefs.keys_list,
  prefs.ssl_keys,
  prefs.rsa_keys,
].map(({ name }) => name);
