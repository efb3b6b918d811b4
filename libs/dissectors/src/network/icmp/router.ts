/** Router advertisements (RFC 1256), and Mobile IP's extensions to them (RFC 5944). */
import { bytes, durationText, eachTlv, fields, flag, i32, ipv4, type Reader, u8, u16 } from '@dorsal/epan';

const Extension = { pad: 0, agent: 16, prefixLengths: 19, challenge: 24 } as const;
const EXTENSIONS: Readonly<Record<number, string>> = {
  0: 'One byte padding extension',
  16: 'Mobility Agent Advertisement Extension',
  19: 'Prefix Lengths Extension',
  24: 'Challenge Extension',
};

const f = fields('icmp', {
  num_addrs: u8('Number of addresses'),
  addr_entry_size: u8('Address entry size'),
  lifetime: u16('Lifetime', { format: (seconds) => `${seconds} (${durationText(seconds)})` }),
  router_address: ipv4('Router address'),
  pref_level: i32('Preference level'),
});

const mobile = fields('icmp.mip', {
  type: u8('Extension Type', { labels: EXTENSIONS }),
  length: u8('Length'),
  seq: u16('Sequence Number'),
  life: u16('Registration Lifetime'),
  flags: u16('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      r: flag('Registration Required', 0x8000),
      b: flag('Busy', 0x4000),
      h: flag('Home Agent', 0x2000),
      f: flag('Foreign Agent', 0x1000),
      m: flag('Minimal Encapsulation', 0x0800),
      g: flag('GRE', 0x0400),
      v: flag('VJ Comp', 0x0200),
      rt: flag('Reverse tunneling', 0x0100),
      u: flag('UDP tunneling', 0x0080),
      x: flag('Revocation support', 0x0040),
      reserved: u16('Reserved', { base: 'hex', mask: 0x003f }),
    },
  }),
  coa: ipv4('Care-Of-Address'),
  prefixlength: u8('Prefix Length'),
  challenge: bytes('Challenge'),
  content: bytes('Content'),
});

export const routerFields = [f, mobile];

function showExtension(r: Reader, type: number): void {
  r.group('', r.length)?.setLabel(`Ext: ${EXTENSIONS[type] ?? `Unknown ext ${type}`}`);
  r.show(mobile.type);
  if (type !== Extension.pad) r.show(mobile.length);
  if (type === Extension.agent) r.showAll(mobile.seq, mobile.life, mobile.flags);
  const repeated =
    type === Extension.agent ? mobile.coa : type === Extension.prefixLengths ? mobile.prefixlength : undefined;
  if (repeated) while (r.remaining >= repeated.size) r.show(repeated);
  else if (r.remaining > 0) r.show(type === Extension.challenge ? mobile.challenge : mobile.content);
  r.close();
}

export function showAdvertisement(r: Reader): void {
  const entries = r.read(f.num_addrs);
  const words = r.read(f.addr_entry_size);
  r.show(f.lifetime);
  if (words !== 2) return;
  for (let entry = 0; entry < entries; entry++) r.showAll(f.router_address, f.pref_level);
  eachTlv(r, { typeSize: 1, lengthSize: 1, bare: [Extension.pad] }, showExtension);
}
