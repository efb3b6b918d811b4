/** What both versions of DHCP know of DUIDs (RFC 8415, section 11) and hardware addresses. */
import { hexBytes, type Reader } from '@dorsal/epan';
import { HardwareType } from '../../link/hardware-types.ts';

export const Duid = { linkAndTime: 1, enterprise: 2, link: 3, uuid: 4 } as const;

export const DUID_TYPES: Readonly<Record<number, string>> = {
  1: 'link-layer address plus time',
  2: 'assigned by vendor based on Enterprise number',
  3: 'link-layer address',
};

const MAC_LENGTH = 6;

export function isMac(hardwareType: number, length: number): boolean {
  return length === MAC_LENGTH && (hardwareType === HardwareType.ethernet || hardwareType === HardwareType.ieee802);
}

export function hardwareAddressText(r: Reader, hardwareType: number, offset: number, length: number): string {
  return hexBytes(r.bytesAt(offset, length), isMac(hardwareType, length) ? ':' : '');
}
