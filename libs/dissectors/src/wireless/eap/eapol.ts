import { bool, bytes, fields, flag, hex, type Packet, protocol, type Reader, SET, u8, u16, u64 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { bit, bitfield, decimal } from '../subfields.ts';
import { elementFields, showElements } from '../wlan/elements/elements.ts';
import { handshakeStep, KeyAt, KeyInfo, KeyType, MIC_SIZE, NONCE_SIZE } from './key-frame.ts';

const HEADER = 4;
const KEY_PACKET = 3;
const TYPES = numbered(
  0,
  'EAP Packet',
  'Start',
  'Logoff',
  'Key',
  'Encapsulated ASF Alert',
  'MKA',
  'Announcement (Generic)',
  'Announcement (Specific)',
  'Announcement Request',
);

const f = fields('eapol', {
  version: u8('Version', { labels: numbered(1, '802.1X-2001', '802.1X-2004', '802.1X-2010') }),
  type: u8('Type', { labels: TYPES }),
  len: u16('Length'),
  'keydes.type': u8('Key Descriptor Type', {
    labels: { [KeyType.rc4]: 'RC4 Descriptor', [KeyType.rsn]: 'EAPOL RSN Key', [KeyType.wpa]: 'EAPOL WPA Key' },
  }),
  'keydes.key_len': u16('Key Length'),
  'keydes.replay_counter': u64('Replay Counter'),
  'keydes.key_iv': bytes('Key IV', { size: 16 }),
  'keydes.key_index': u8('Key Index', {
    base: 'hex',
    bits: {
      'keydes.key_index.type': flag('Type', 0x80, ['Unicast', 'Broadcast']),
      'keydes.key_index.number': u8('Number', { mask: 0x7f }),
    },
  }),
  'keydes.key_signature': bytes('Key Signature', { size: 16 }),
  'keydes.key': bytes('Key'),
  'keydes.key.generated_locally': bool('Key Generated Locally'),
});

const rsn = fields('wlan_rsna_eapol.keydes', {
  msgnr: u8('Message number', { generated: true }),
  key_info: bitfield('wlan_rsna_eapol.keydes.key_info', 'Key Information', 2, {
    keydes_version: decimal(
      3,
      'Key Descriptor Version',
      numbered(1, 'RC4 Cipher, HMAC-MD5 MIC', 'AES Cipher, HMAC-SHA1 MIC', 'AES Cipher, AES-128-CMAC MIC'),
    ),
    key_type: bit('Key Type', ['Pairwise Key', 'Group Key']),
    key_index: decimal(2, 'Key Index'),
    install: bit('Install', SET),
    key_ack: bit('Key ACK', SET),
    key_mic: bit('Key MIC', SET),
    secure: bit('Secure', SET),
    error: bit('Error', SET),
    request: bit('Request', SET),
    encrypted_key_data: bit('Encrypted Key Data', SET),
    smk_message: bit('SMK Message', SET),
  }),
  nonce: bytes('WPA Key Nonce', { size: NONCE_SIZE }),
  rsc: bytes('WPA Key RSC', { size: 8 }),
  id: bytes('WPA Key ID', { size: 8 }),
  mic: bytes('WPA Key MIC', { size: MIC_SIZE }),
  data_len: u16('WPA Key Data Length'),
  data: bytes('WPA Key Data'),
});

function showRc4Key(r: Reader): void {
  const length = r.read(f['keydes.key_len']);
  r.showAll(f['keydes.replay_counter'], f['keydes.key_iv'], f['keydes.key_index'], f['keydes.key_signature']);
  if (length === 0) return;
  const isSent = r.remaining > 0;
  if (isSent) r.show(f['keydes.key'], Math.min(length, r.remaining));
  r.add(f['keydes.key.generated_locally'], !isSent);
}

function showStep(r: Reader, p: Packet, info: number): void {
  if (info & KeyInfo.request) {
    p.info?.append(' (Request)');
    return;
  }
  const isPairwise = (info & KeyInfo.pairwise) !== 0;
  const step = isPairwise ? handshakeStep(info, r.u16At(KeyAt.dataLength)) : info & KeyInfo.ack ? 1 : 2;
  r.add(rsn.msgnr, step);
  p.info?.append(isPairwise ? ` (Message ${step} of 4)` : ` (Group Message ${step} of 2)`);
}

function showRsnKey(r: Reader, p: Packet): void {
  const info = r.u16At(KeyAt.info);
  showStep(r, p, info);
  r.showAll(
    rsn.key_info,
    f['keydes.key_len'],
    f['keydes.replay_counter'],
    rsn.nonce,
    f['keydes.key_iv'],
    rsn.rsc,
    rsn.id,
    rsn.mic,
  );
  const length = r.read(rsn.data_len);
  if (length === 0) return;
  r.open(rsn.data, length);
  // WPA encrypts a group key without saying so.
  if (!(info & KeyInfo.encrypted) && info & KeyInfo.pairwise) showElements(r.take(length), p);
  r.close();
}

function showKey(r: Reader, p: Packet): void {
  const type = r.read(f['keydes.type']);
  if (type === KeyType.rc4) showRc4Key(r);
  else if (type === KeyType.rsn || type === KeyType.wpa) showRsnKey(r, p);
}

/** Port-based network access control, IEEE 802.1X. */
export const eapol = protocol({
  name: 'eapol',
  title: '802.1X Authentication',
  column: 'EAPOL',
  fields: [f, rsn, ...elementFields],
  joins: { ethertype: [0x888e, 0x88c7] },
  tables: ['eapol.type'],
  calls: ['data'],
  dissect(r, p) {
    r.show(f.version);
    const type = r.read(f.type);
    p.info?.set(TYPES[type] ?? `Unknown Type (${hex(type, 2)})`);
    r.limit(HEADER + r.read(f.len));
    p.root?.setLength(r.captured);
    if (type === KEY_PACKET) showKey(r.take(), p);
    else if (!p.dispatch('eapol.type', type, r) && r.remaining > 0) p.call('data', r);
  },
});
