/** The interfaces of DCE/RPC that COM itself defines, which its messages also name. */
import { wellKnownName } from '../dcerpc/names.ts';

export const OXID_RESOLVER = '99fcfec4-5260-101b-bbcb-00aa0021347a';
export const SYSTEM_ACTIVATOR = '000001a0-0000-0000-c000-000000000046';

const NAMES: Readonly<Record<string, string>> = {
  [OXID_RESOLVER]: 'IOXIDResolver',
  [SYSTEM_ACTIVATOR]: 'ISystemActivator',
};

export function identifierName(uuid: string): string | undefined {
  return NAMES[uuid] ?? wellKnownName(uuid);
}
