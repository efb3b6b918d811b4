import {
  bool,
  bytes,
  expert,
  type Field,
  fields,
  flag,
  hex,
  ipv4,
  type Packet,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { authenticationFields, clientFields } from './client.ts';
import { f as decoderFields, type Message } from './decoders.ts';
import { hardwareAddressText, isMac } from './duid.ts';
import { networkFields } from './network.ts';
import { o } from './option-fields.ts';
import { Code, codeFields, messageTypeName, OPTIONS } from './options.ts';
import { relayFields } from './relay.ts';
import { vendorFields } from './vendor.ts';

const At = { hardwareType: 1, hardwareLength: 2, id: 4, hardwareAddress: 28, cookie: 236, options: 240 } as const;
const Operation = { request: 1, reply: 2 } as const;
const MAGIC_COOKIE = 0x63825363;
const BROADCAST = 0x8000;
const HARDWARE_ADDRESS = 16;
const BOOTP_VENDOR_AREA = 64;

const f = fields('dhcp', {
  bootp: bool('Frame is BOOTP', { hidden: true }),
  type: u8('Message type', { labels: { 1: 'Boot Request', 2: 'Boot Reply' } }),
  'hw.len': u8('Hardware address length'),
  hops: u8('Hops'),
  id: u32('Transaction ID', { base: 'hex' }),
  secs: u16('Seconds elapsed'),
  flags: u16('Bootp flags', {
    base: 'hex',
    format: (flags) =>
      flags & BROADCAST ? `${hex(flags, 4)}, Broadcast flag (Broadcast)` : `${hex(flags, 4)} (Unicast)`,
    bits: {
      'flags.bc': flag('Broadcast flag', BROADCAST, ['Broadcast', 'Unicast']),
      'flags.reserved': u16('Reserved flags', { base: 'hex', mask: 0x7fff }),
    },
  }),
  'ip.client': ipv4('Client IP address'),
  'ip.your': ipv4('Your (client) IP address'),
  'ip.server': ipv4('Next server IP address'),
  'ip.relay': ipv4('Relay agent IP address'),
  'hw.addr': bytes('Client hardware address'),
  'hw.addr_padding': bytes('Client hardware address padding'),
  server: string('Server host name'),
  file: string('Boot file name'),
  cookie: ipv4('Magic cookie', { format: () => 'DHCP' }),
  vendor_specific_options: bytes('Bootp vendor specific options'),
  'option.length': u8('Length'),
  'option.value': bytes('Value'),
  'option.padding': bytes('Padding'),
  'option.end': u8('Option End'),
  secs_le: expert('note', 'protocol', 'Seconds elapsed appears to be encoded as little-endian'),
  end_option_missing: expert('error', 'protocol', 'End option missing'),
  client_address_not_given: expert('note', 'protocol', 'Client address not given'),
  server_name_overloaded_by_dhcp: expert('note', 'protocol', 'Server name option overloaded by DHCP'),
  boot_filename_overloaded_by_dhcp: expert('note', 'protocol', 'Boot file name option overloaded by DHCP'),
  'option.option_overload.sname_end_missing': expert('error', 'protocol', 'sname overload end option missing'),
  'option.option_overload.file_end_missing': expert('error', 'protocol', 'file overload end option missing'),
});

/** The two names of the header, whose room options may take over. */
const NAMES = [
  {
    field: f.server,
    at: 44,
    length: 64,
    bit: 2,
    taken: f.server_name_overloaded_by_dhcp,
    unended: f['option.option_overload.sname_end_missing'],
  },
  {
    field: f.file,
    at: 108,
    length: 128,
    bit: 1,
    taken: f.boot_filename_overloaded_by_dhcp,
    unended: f['option.option_overload.file_end_missing'],
  },
] as const;

/** A first look at the options, since the header and some options depend on later ones. */
class Survey implements Message {
  readonly p: Packet;
  readonly packet: Reader;
  readonly hasOptions: boolean;
  private readonly found: { code: number; value: Reader }[] = [];

  constructor(r: Reader, p: Packet) {
    this.p = p;
    this.packet = r;
    this.hasOptions = r.captured >= At.options && r.u32At(At.cookie) === MAGIC_COOKIE;
    for (let at = At.options; this.hasOptions && at + 1 < r.captured && r.u8At(at) !== Code.end; ) {
      const code = r.u8At(at);
      const length = code === Code.pad ? 1 : 2 + r.u8At(at + 1);
      if (length > 2 && at + length <= r.captured) this.found.push({ code, value: r.windowAt(at + 2, length - 2) });
      at += length;
    }
  }

  get vendorClass(): string {
    const [value] = this.parts(Code.vendorClass);
    return value?.textAt(0, value.length) ?? '';
  }

  parts(wanted: number): Reader[] {
    return this.found.filter(({ code }) => code === wanted).map(({ value }) => value);
  }

  firstByte(wanted: number): number | undefined {
    return this.found.find(({ code }) => code === wanted)?.value.u8At(0);
  }
}

function describe(r: Reader, p: Packet, type: number | undefined): void {
  p.column?.set(type === undefined ? 'BOOTP' : 'DHCP');
  if (type !== undefined) {
    p.root?.append(` (${messageTypeName(type)})`);
    p.info?.set(`DHCP ${messageTypeName(type).padEnd(8)} - Transaction ID ${hex(r.u32At(At.id))}`);
  } else if (r.u8At(0) === Operation.request) {
    const [hardware, length] = [r.u8At(At.hardwareType), r.u8At(At.hardwareLength)];
    const text = hardwareAddressText(r, hardware, At.hardwareAddress, length);
    p.info?.set(`Boot Request from ${text}`);
    if (isMac(hardware, length)) p.info?.append(` (${p.names.short(r.etherAt(At.hardwareAddress))})`);
  } else {
    p.info?.set(r.u8At(0) === Operation.reply ? 'Boot Reply' : `Unknown BOOTP message type (${r.u8At(0)})`);
  }
}

/** Windows writes this count in its own byte order. */
function showSeconds(r: Reader): void {
  const swapped = r.u16At(r.pos, true);
  if (swapped > 0 && swapped <= 0xff) r.expert(f.secs_le, r.add(f.secs, swapped, r.pos, 2));
  else r.showAt(f.secs, r.pos);
  r.skip(2);
}

function showHardwareAddress(r: Reader, hardware: number, length: number): void {
  if (length === 0 || length > HARDWARE_ADDRESS) {
    r.expertNote(f.client_address_not_given, undefined, 0, HARDWARE_ADDRESS);
    return;
  }
  if (isMac(hardware, length)) r.show(clientFields['hw.mac_addr']);
  else r.showAt(f['hw.addr'], 0)?.setValueLabel(hardwareAddressText(r, hardware, 0, length));
  if (length < HARDWARE_ADDRESS) r.showAt(f['hw.addr_padding'], length, HARDWARE_ADDRESS - length);
}

function showName(r: Reader, field: Field, length: number): void {
  const isGiven = r.u8At() !== 0;
  const item = r.show(field, length);
  if (!isGiven) item?.setLabel(`${field.title} not given`);
}

function showHeader(r: Reader, overload: number): void {
  r.show(f.type);
  const hardware = r.read(clientFields['hw.type']);
  const length = r.read(f['hw.len']);
  r.showAll(f.hops, f.id);
  showSeconds(r);
  r.showAll(f.flags, f['ip.client'], f['ip.your'], f['ip.server'], f['ip.relay']);
  showHardwareAddress(r.take(HARDWARE_ADDRESS), hardware, length);
  for (const name of NAMES) {
    if (overload & name.bit) r.expertNote(name.taken, undefined, name.at, name.length);
    else showName(r.seek(name.at), name.field, name.length);
  }
}

function showPadding(r: Reader): void {
  let length = 1;
  while (length < r.available && r.u8At(r.pos + length) === Code.pad) length++;
  r.open(codeFields.type)?.setLength(length);
  r.show(f['option.padding'], length);
  r.close();
}

function showOverloadedNames(survey: Survey): void {
  for (const { field, at, length, bit, unended } of NAMES) {
    if (!((survey.firstByte(Code.overload) ?? 0) & bit)) continue;
    const r = survey.packet.windowAt(at, length);
    r.group('', length)?.setLabel(`${field.title} option overload`);
    if (!showOptions(r, survey, false)) r.expert(unended);
    r.close();
  }
}

function showOption(r: Reader, survey: Survey, mayOverload: boolean): void {
  const code = r.u8At();
  r.open(codeFields.type)?.setLength(Math.min(2 + r.u8At(r.pos + 1), r.available));
  const length = r.skip(1).read(f['option.length']);
  const show = OPTIONS[code]?.show;
  const raw = r.showAt(f['option.value'], r.pos, length);
  const value = r.take(length);
  if (show) raw?.hide();
  show?.(value, survey);
  if (code === Code.overload && mayOverload) showOverloadedNames(survey);
  r.close();
}

/** Returns whether the End option was found. */
function showOptions(r: Reader, survey: Survey, mayOverload: boolean): boolean {
  while (r.remaining > 0 && r.u8At() !== Code.end) {
    if (r.u8At() === Code.pad) showPadding(r);
    else showOption(r, survey, mayOverload);
  }
  if (r.remaining === 0) return false;
  r.enter(r.add(codeFields.type, Code.pad, r.pos, 1)?.setValueLabel('(255) End'));
  r.show(f['option.end']);
  r.close();
  return true;
}

function dissect(r: Reader, p: Packet): void {
  const survey = new Survey(r, p);
  const type = survey.firstByte(Code.messageType);
  if (p.info || p.root) describe(r, p, type);
  showHeader(r, survey.firstByte(Code.overload) ?? 0);
  if (type === undefined) r.add(f.bootp, true);
  if (!survey.hasOptions) {
    r.seek(At.cookie).show(f.vendor_specific_options, BOOTP_VENDOR_AREA);
    return;
  }
  r.seek(At.cookie).show(f.cookie);
  if (!showOptions(r, survey, true) && type !== undefined) r.expert(f.end_option_missing);
  if (r.remaining > 0) r.show(f['option.padding'], r.remaining);
}

/** Dynamic Host Configuration Protocol, RFC 2131, and BOOTP, RFC 951. */
export const dhcp = protocol({
  name: 'dhcp',
  title: 'Dynamic Host Configuration Protocol',
  column: 'BOOTP',
  short: 'DHCP/BOOTP',
  fields: [
    f,
    o,
    codeFields,
    decoderFields,
    clientFields,
    authenticationFields,
    networkFields,
    relayFields,
    ...vendorFields,
  ],
  joins: { 'udp.port': [67, 68, 4011] },
  dissect,
});
