import {
  bytes,
  expert,
  type Field,
  fields,
  flag,
  hexBytes,
  none,
  PRESENT_ABSENT,
  pref,
  preferences,
  protocol,
  type Reader,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { RADIOTAP_FIELDS, f as values } from './radiotap-fields.ts';
import { heFields } from './radiotap-he.ts';
import { ht, userFields, vht, vhtFlags } from './radiotap-mcs.ts';
import { RadioInfo } from './rates.ts';

const Next = { tlv: 1 << 28, radiotap: 1 << 29, vendor: 1 << 30, word: 1 << 31 } as const;
const FIELD_BITS = Next.radiotap - 1;
const VENDOR_HEADER = 6;

const f = fields('radiotap', {
  version: u8('Header revision'),
  pad: u8('Header pad'),
  length: u16('Header length'),
  present: none('Present flags'),
  'present.word': u32('Present flags word', { base: 'hex' }),
  vendor_namespace: bytes('Vendor namespace'),
  vendor_oui: u24('Vendor OUI', { base: 'oui' }),
  vendor_subns: u8('Vendor sub namespace'),
  vendor_data_len: u16('Vendor data length'),
  vendor_data: none('Vendor data'),
  data_past_header: expert('error', 'malformed', 'Radiotap data goes past the end of the radiotap header'),
});

function presence(title: string, mask: number): Field {
  return flag(title, mask, PRESENT_ABSENT, { size: 4 });
}

const present = fields('radiotap.present', {
  ...Object.fromEntries(
    RADIOTAP_FIELDS.flatMap((field, bit) =>
      field.present ? [[field.present[0], presence(field.present[1], 1 << bit)]] : [],
    ),
  ),
  tlv: presence('TLVs', Next.tlv),
});

const following = fields('radiotap.present', {
  rtap_ns: flag('Radiotap NS next', Next.radiotap),
  vendor_ns: flag('Vendor NS next', Next.vendor),
  ext: presence('Ext', Next.word >>> 0),
});

const FIRST_WORD_FLAGS = [...Object.values(present), ...Object.values(following)];
const OTHER_WORD_FLAGS = Object.values(following);

/** A present word is the first of radiotap's namespace, a later one of it, or a vendor's. */
interface PresentWord {
  readonly bits: number;
  readonly kind: 'first' | 'later' | 'vendor';
}

function readPresentWords(r: Reader): PresentWord[] {
  const words: PresentWord[] = [];
  let kind: PresentWord['kind'] = 'first';
  r.open(f.present);
  for (let bits: number = Next.word; bits & Next.word; ) {
    r.open(f['present.word']);
    bits = r.showBits(...(kind === 'first' ? FIRST_WORD_FLAGS : OTHER_WORD_FLAGS));
    r.close();
    words.push({ bits, kind });
    if (bits & Next.radiotap) kind = 'first';
    else if (bits & Next.vendor) kind = 'vendor';
    else if (kind === 'first') kind = 'later';
  }
  r.close();
  return words;
}

/** Returns false if the fields do not fit in the header. */
function readFields(r: Reader, bits: number, radio: RadioInfo): boolean {
  for (let bit = 0; bit < RADIOTAP_FIELDS.length; bit++) {
    if (!(bits & (1 << bit))) continue;
    const { size, align, read } = RADIOTAP_FIELDS[bit];
    const { pos } = r.align(align);
    if (pos + size > r.length) return false;
    read?.(r, radio);
    r.seek(pos + size);
  }
  return true;
}

function showVendorData(r: Reader): boolean {
  if (r.align(2).remaining < VENDOR_HEADER) return false;
  const length = r.u16At(r.pos + 4);
  if (VENDOR_HEADER + length > r.remaining) return false;
  const name = `${hexBytes(r.bytesAt(r.pos, 3), ':')}-${r.u8At(r.pos + 3)}`;
  r.open(f.vendor_namespace, VENDOR_HEADER + length)?.setValueLabel(name);
  r.add(f.vendor_oui, r.u24At(r.pos, false), r.pos, 3);
  r.skip(3).showAll(f.vendor_subns, f.vendor_data_len);
  r.show(f.vendor_data, length);
  r.close();
  return true;
}

/** The size of a field that is not defined yet is not known, so nothing after it can be read. */
function readNamespaces(r: Reader, radio: RadioInfo): boolean {
  for (const { bits, kind } of readPresentWords(r)) {
    if (kind === 'first' && !readFields(r, bits, radio)) return false;
    if (kind === 'first' ? bits & Next.tlv : kind === 'later' && bits & FIELD_BITS) break;
    if (bits & Next.vendor && !showVendorData(r)) return false;
  }
  return true;
}

const prefs = preferences('radiotap', {
  fcs_handling: pref.choice('Whether frames end in a check sequence', 'use_fcs_bit', {
    use_fcs_bit: ['Use the FCS bit'],
    assume_fcs_present: ['Assume all packets have an FCS at the end'],
    assume_fcs_absent: ["Assume all packets don't have an FCS at the end"],
  }),
});

/** The radiotap header of captured 802.11 frames, as radiotap.org defines it. */
export const radiotap = protocol({
  name: 'radiotap',
  title: 'IEEE 802.11 Radiotap Capture header',
  column: 'WLAN',
  short: '802.11 Radiotap',
  fields: [f, present, following, values, ht, vht, vhtFlags, userFields, heFields],
  preferences: prefs,
  joins: { wtap_encap: [23], 'sll.hatype': [803] },
  calls: ['wlan_radio'],
  dissect(r, p) {
    r.little = true;
    const version = r.read(f.version);
    r.show(f.pad);
    const length = r.read(f.length);
    p.info?.set(`Radiotap Capture v${version}, Length ${length}`);
    p.root?.setLabel(`Radiotap Header v${version}, Length ${length}`).setLength(Math.min(length, r.captured));
    const radio = new RadioInfo();
    if (!readNamespaces(r.windowAt(0, length).seek(r.pos), radio))
      r.expert(f.data_past_header, p.root?.child(f.present));
    const fcs = p.preference(prefs.fcs_handling);
    if (fcs !== 'use_fcs_bit') radio.hasFcs = fcs === 'assume_fcs_present';
    if (radio.hasFrame) p.call('wlan_radio', r.seek(length), radio);
  },
});
