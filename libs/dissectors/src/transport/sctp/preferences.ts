import { pref, preferences } from '@dorsal/epan';

export const prefs = preferences('sctp', {
  show_port_numbers_in_tree: pref.toggle('Name the ports in the summary line', true),
  relative_tsns: pref.toggle('Count TSNs from the first that is seen', true),
  checksum: pref.choice('How to verify checksums', 'none', {
    none: ['None'],
    'adler-32': ['Adler 32'],
    'crc-32c': ['CRC 32c'],
    automatic: ['Automatic'],
  }),
  show_always_control_chunks: pref.toggle('Keep control chunks in Info when a payload follows them', true),
  reassembly: pref.toggle('Join messages that span chunks', true),
  tsn_analysis: pref.toggle('Match chunks with their acknowledgements and retransmissions', true),
  ulp_dissection: pref.toggle('Hand payloads to their protocols', true),
});
