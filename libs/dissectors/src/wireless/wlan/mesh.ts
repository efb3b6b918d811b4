/** The header that 802.11s puts before a frame's payload. */
import { ether, fields, none, type Reader, u8, u32 } from '@dorsal/epan';
import { Flag, type FrameControl } from './header.ts';

const FIXED_SIZE = 6;
const MOST_ADDRESSES = 2;

export const meshFields = fields('wlan.fixed', {
  control: none('Mesh Control Field', { name: 'wlan.mesh.control_field' }),
  mesh_flags: u8('Mesh Flags', { base: 'hex' }),
  mesh_ttl: u8('Mesh TTL', { base: 'hex' }),
  mesh_sequence: u32('Sequence Number', { base: 'hex' }),
  mesh_addr4: ether('Mesh Extended Address 4'),
  mesh_addr5: ether('Mesh Extended Address 5'),
  mesh_addr6: ether('Mesh Extended Address 6'),
});
const f = meshFields;

/** Outside a mesh, the QoS bit that announces it means other things, so the bytes must look right too. */
export function startsWithMeshControl(r: Reader, control: FrameControl, at: number): boolean {
  if (!control.has(Flag.fromDs) || control.has(Flag.protected) || at + FIXED_SIZE > r.captured) return false;
  return r.u8At(at) <= MOST_ADDRESSES;
}

export function showMeshControl(r: Reader): void {
  r.open(f.control);
  const addresses = r.read(f.mesh_flags);
  r.showAll(f.mesh_ttl, f.mesh_sequence, ...[[], [f.mesh_addr4], [f.mesh_addr5, f.mesh_addr6]][addresses]);
  r.close();
}
