/** Reachability information: plain, labelled (RFC 8277) and VPN (RFC 4364) prefixes. */
import { type Address, type Field, fields, ipv4, ipv6, MALFORMED, type Reader, string, u8, u32 } from '@dorsal/epan';
import { showPrefix } from '../common.ts';
import { Safi } from './families.ts';

const PATH_ID_LENGTH = 4;
const LABEL_LENGTH = 3;
const BOTTOM_OF_STACK = 1;
const WITHDRAWN_LABELS = [0, 0x800000];
const DISTINGUISHER_LENGTH = 8;

export const f = fields('bgp', {
  prefix_length: u8('Prefix Length'),
  nlri_path_id: u32('NLRI path id'),
  label_stack: string('Label Stack'),
  rd: string('Route Distinguisher'),
  nlri_prefix: ipv4('NLRI prefix'),
  withdrawn_prefix: ipv4('Withdrawn prefix'),
  mp_reach_nlri_ipv4_prefix: ipv4('MP Reach NLRI IPv4 prefix'),
  mp_reach_nlri_ipv6_prefix: ipv6('MP Reach NLRI IPv6 prefix'),
  mp_unreach_nlri_ipv4_prefix: ipv4('MP Unreach NLRI IPv4 prefix'),
  mp_unreach_nlri_ipv6_prefix: ipv6('MP Unreach NLRI IPv6 prefix'),
});

/** A list of prefixes: what its labels call it, and the field of its addresses. */
export interface PrefixList {
  readonly title: string;
  readonly field: Field<Address>;
}

/** Whether the rest of `r` is a whole number of prefixes, each after `gap` other bytes. */
function isTiled(r: Reader, gap: number, longest: number): boolean {
  let at = r.pos;
  while (at + gap < r.captured) {
    const bits = r.u8At(at + gap);
    // A default route among others is more likely the start of a path identifier.
    if (bits > longest || (gap === 0 && bits === 0 && r.remaining > 1)) return false;
    at += gap + 1 + Math.ceil(bits / 8);
  }
  return at === r.length;
}

export function readDistinguisher(r: Reader): string {
  const type = r.u16();
  if (type === 1) return `${r.ipv4At()}:${r.skip(4).u16()}`;
  return type === 0 ? `${r.u16()}:${r.u32()}` : `${r.u32()}:${r.u16()}`;
}

function readLabels(r: Reader): string {
  const start = r.pos;
  const labels: number[] = [];
  let entry: number;
  do {
    entry = r.u24();
    labels.push(entry >> 4);
  } while (!(entry & BOTTOM_OF_STACK) && !WITHDRAWN_LABELS.includes(entry));
  const text = entry & BOTTOM_OF_STACK ? `${labels} (bottom)` : '0 (withdrawn)';
  r.add(f.label_stack, text, start, labels.length * LABEL_LENGTH);
  return text;
}

function showPlain(r: Reader, { title, field }: PrefixList, hasPathId: boolean): string {
  const bits = r.read(f.prefix_length);
  if (!hasPathId) r.last?.setLabel(`${title} prefix length: ${bits}`);
  return `${showPrefix(r, field, bits)}/${bits}`;
}

/** The length of such a prefix counts what comes before its address, from `start`. */
function readAddress(r: Reader, field: Field<Address>, length: number, start: number): string {
  const bits = length - (r.pos - start) * 8;
  if (bits < 0) throw MALFORMED;
  return `${showPrefix(r, field, bits)}/${bits}`;
}

function showLabelled(r: Reader, { title, field }: PrefixList): string {
  const [length, start] = [r.read(f.prefix_length), r.pos];
  r.last?.setLabel(`${title} Prefix length: ${length}`);
  const labels = readLabels(r);
  r.last?.prepend(`${title} `);
  return `Label Stack=${labels}${field.type === 'ipv4' ? ' IPv4' : ', IPv6'}=${readAddress(r, field, length, start)}`;
}

function showVpn(r: Reader, { field }: PrefixList): string {
  const [length, start] = [r.read(f.prefix_length), r.pos];
  readLabels(r);
  r.add(f.rd, readDistinguisher(r), r.pos - DISTINGUISHER_LENGTH, DISTINGUISHER_LENGTH);
  readAddress(r, field, length, start);
  return 'BGP Prefix';
}

export const isVpn = (safi: number): boolean => safi >= Safi.vpn && safi <= Safi.vpnBoth;
export const hasPrefixes = (safi: number): boolean => (safi >= Safi.unicast && safi <= Safi.labelled) || isVpn(safi);

export function showPrefixes(r: Reader, list: PrefixList, safi: number = Safi.unicast): void {
  const isPlain = safi <= Safi.both;
  const longest = isPlain ? list.field.size * 8 : 0xff;
  // Whether the peers agreed on path identifiers (RFC 7911) is often not in the capture.
  const hasPathIds = !isTiled(r, 0, longest) && isTiled(r, PATH_ID_LENGTH, longest);
  const show = isPlain ? showPlain : isVpn(safi) ? showVpn : showLabelled;
  while (r.remaining > 0) {
    r.group();
    const pathId = hasPathIds ? ` PathId ${r.read(f.nlri_path_id)} ` : '';
    const text = show(r, list, hasPathIds);
    r.close()?.setLabel(text + pathId);
  }
}
