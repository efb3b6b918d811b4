/** Variable bindings. No MIB is read, so a value is shown by its tag alone. */
import {
  bytes,
  displayText,
  expert,
  type Field,
  fields,
  i64,
  ipv4,
  ipv6,
  none,
  oid,
  oidText,
  type Packet,
  pref,
  preferences,
  printable,
  type Reader,
  reassemblySwitch,
  string,
  u64,
} from '@dorsal/epan';
import {
  custom,
  type Element,
  OID_FORMAT,
  oidName,
  TagClass,
  type Type,
  takeElement,
  Universal,
} from '../../shared/asn1/index.ts';

export const prefs = preferences('snmp', {
  desegment: reassemblySwitch(),
  display_oid: pref.toggle('Show object names in the Info column', true),
  var_in_tree: pref.toggle("Show a system's name and description as text too", true),
});

const isText = (octets: Uint8Array): boolean =>
  octets.length > 0 && octets.every((byte) => byte >= 0x20 && byte < 0x7f);

const f = fields('snmp', {
  name: oid('Object Name', OID_FORMAT),
  'value.int': i64('Value (Integer32)'),
  'value.octets': bytes('Value (OctetString)'),
  'value.oid': oid('Value (OID)', OID_FORMAT),
  'value.null': none('Value (Null)'),
  'value.ipv4': ipv4('Value (IpAddress)'),
  'value.ipv6': ipv6('Value (IpAddress)'),
  'value.addr': bytes('Value (IpAddress)'),
  'value.counter': u64('Value (Counter32)'),
  'value.counter64': u64('Value (Counter64)', { name: 'snmp.value.counter' }),
  'value.g32': i64('Value (Gauge32)'),
  'value.u32': i64('Value (Unsigned32)'),
  'value.timeticks': u64('Value (Timeticks)'),
  'value.opaque': bytes('Value (Opaque)'),
  'value.unk': bytes('Value (Unknown)'),
  'var-bind_str': string('Variable-binding-string'),
  noSuchObject: none('noSuchObject'),
  noSuchInstance: none('noSuchInstance'),
  endOfMibView: none('endOfMibView'),
  'varbind.response': expert('note', 'response', 'Response'),
  'varbind.not_uni_class_seq': expert('warning', 'malformed', 'VarBind is not an universal class sequence'),
  objectname_not_oid: expert('warning', 'malformed', 'ObjectName not an OID'),
  integral_value0: expert('note', 'undecoded', 'Integral value is zero-length'),
});

export { f as bindingFields };

const { application, context } = TagClass;

const NUMBERS: ReadonlyMap<number, Field<bigint>> = new Map([
  [Universal.integer, f['value.int']],
  [application + 1, f['value.counter']],
  [application + 2, f['value.g32']],
  [application + 3, f['value.timeticks']],
  [application + 6, f['value.counter64']],
  [application + 7, f['value.u32']],
]);

const OTHERS: ReadonlyMap<number, Field> = new Map<number, Field>([
  [Universal.octetString, f['value.octets']],
  [Universal.null, f['value.null']],
  [Universal.oid, f['value.oid']],
  [application + 4, f['value.opaque']],
  [context, f.noSuchObject],
  [context + 1, f.noSuchInstance],
  [context + 2, f.endOfMibView],
]);

const ADDRESSES: Readonly<Record<number, Field>> = { 4: f['value.ipv4'], 16: f['value.ipv6'] };
/** sysDescr and sysName. */
const DESCRIPTIONS = ['1.3.6.1.2.1.1.1.0', '1.3.6.1.2.1.1.5.0'];
const LONGEST_NUMBER = 8;

function showNumber(r: Reader, field: Field<bigint>): string {
  if (r.length === 0) {
    r.expert(f.integral_value0, r.add(field, 0n));
    return '0';
  }
  const size = Math.min(r.length, LONGEST_NUMBER);
  const raw = r.bigAt(r.length - size, size);
  const number = field === f['value.int'] ? BigInt.asIntN(8 * size, raw) : raw;
  r.add(field, number, 0, r.length);
  return `${number}`;
}

function showText(r: Reader, p: Packet, name: string): string {
  const text = r.textAt(0, r.length);
  r.enter(r.showAt(f['value.octets'], 0, r.length)?.setValueLabel(`"${text}"`));
  if (p.preference(prefs.var_in_tree) && DESCRIPTIONS.includes(name)) {
    p.addLayer('snmp');
    r.showAt(f['var-bind_str'], 0, r.length);
  }
  r.close();
  return `"${text}"`;
}

/** Returns the value as the binding's own line shows it. */
function showValue({ tag, body }: Element, p: Packet, name: string): string | undefined {
  const number = NUMBERS.get(tag);
  if (number) return showNumber(body, number);
  if (tag === Universal.octetString && isText(body.bytesAt(0, body.length))) return showText(body, p, name);
  const field = tag === application ? (ADDRESSES[body.length] ?? f['value.addr']) : (OTHERS.get(tag) ?? f['value.unk']);
  const item = body.showAt(field, 0, body.length);
  if (field.type !== 'none') return item && displayText(field, item.value ?? item.bytes(), p.names);
  if (tag >= context) body.expert(f['varbind.response'], item, field.title);
  return field.title;
}

export const VarBind: Type<void> = custom(({ tag, body }, { p }) => {
  if (tag !== Universal.sequence) return body.expertNote(f['varbind.not_uni_class_seq']);
  const name = takeElement(body);
  if (name.tag !== Universal.oid) return body.expertNote(f.objectname_not_oid);
  const item = body.seek(0).group('', body.length);
  body.seek(name.body.base - body.base + name.body.length);
  const dotted = oidText(name.body.read(f.name, name.body.length));
  const value = showValue(takeElement(body), p, dotted);
  // Wireshark names only the shortest identifiers here.
  const isShort = name.body.length === 1;
  item?.setLabel(`${isShort ? `${oidName(dotted)} (${dotted})` : dotted}: ${printable(value ?? '')}`);
  if (p.preference(prefs.display_oid)) p.info?.append(` ${isShort ? oidName(dotted) : dotted}`);
  body.close();
});
