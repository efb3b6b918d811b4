/** The three bytes that hold an MPLS label, or a VXLAN network's number. */
import { type Field, fields, flag, groupState, type Packet, type Reader, u24 } from '@dorsal/epan';

const VXLAN_TUNNELS = [8, 12];

export const labelFields = fields('bgp.update.path_attribute', {
  vni: u24('VNI', { name: 'bgp.evpn.nlri.vni' }),
  mpls_label_value: u24('MPLS Label'),
  mpls_label_value_20bits: u24('MPLS Label', { mask: 0xfffff0 }),
  derivedLabel: u24('MPLS Label', {
    name: 'bgp.update.path_attribute.mpls_label_value_20bits',
    mask: 0xfffff0,
    generated: true,
  }),
  mpls_traffic_class: u24('Traffic Class', { generated: true, base: 'hex', mask: 0x00000e }),
  mpls_bottom_stack: flag('Bottom-of-Stack', 0x000001, undefined, { size: 3, generated: true }),
});

/** The last frame that named a VXLAN tunnel. As in Wireshark, that counts only for what follows it in the frame. */
const overlay = groupState('bgp overlay', () => ({ frame: 0 }), 32);

export function noteTunnel(p: Packet, type: number): void {
  overlay.of(p).frame = VXLAN_TUNNELS.includes(type) ? p.number : 0;
}

export function labelOrNetwork(label: Field): (r: Reader, p: Packet) => unknown {
  return (r, p) => r.show(overlay.of(p).frame === p.number ? labelFields.vni : label);
}
