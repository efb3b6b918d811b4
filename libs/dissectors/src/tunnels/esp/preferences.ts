import { pref, preferences } from '@dorsal/epan';

export const SA_COLUMNS: readonly string[] = [
  'IP version',
  'source',
  'destination',
  'SPI',
  'cipher',
  'cipher key',
  'authentication',
  'authentication key',
];

export const prefs = preferences('esp', {
  enable_null_encryption_decode_heuristic: pref.toggle('Look for payloads that are not encrypted', false),
  do_esp_sequence_analysis: pref.toggle('Check sequence numbers', true),
  enable_encryption_decode: pref.toggle('Decrypt with the keys of the esp_sa table', false),
  enable_authentication_check: pref.toggle('Verify integrity with the keys of the esp_sa table', false),
  esp_sa: pref.table('Security associations', SA_COLUMNS),
});
