/** The layout of a WPA or RSN key descriptor, IEEE 802.11 section 12.7.2. Offsets count from its type. */

export const KeyType = { rc4: 1, rsn: 2, wpa: 254 } as const;
export const KeyInfo = {
  version: 0x0007,
  pairwise: 0x0008,
  install: 0x0040,
  ack: 0x0080,
  secure: 0x0200,
  request: 0x0800,
  encrypted: 0x1000,
} as const;
export const KeyAt = { info: 1, nonce: 13, mic: 77, dataLength: 93, data: 95 } as const;
export const NONCE_SIZE = 32;
export const MIC_SIZE = 16;

/** Which message of the four-way handshake a pairwise descriptor is. Only the second has data without asking for a reply. */
export function handshakeStep(info: number, dataLength: number): number {
  if (info & KeyInfo.ack) return info & KeyInfo.install ? 3 : 1;
  return dataLength > 0 ? 2 : 4;
}
