import { type Field, hexDigits, type Reader } from '@dorsal/epan';
import { takeName } from './dns/names.ts';

const SERVICES: Readonly<Record<number, string>> = {
  0: 'Workstation/Redirector',
  1: 'Browser',
  2: 'Workstation/Redirector',
  3: 'Messenger service/Main name',
  5: 'Forwarded name',
  6: 'RAS Server service',
  27: 'Domain Master Browser',
  28: 'Domain Controllers',
  29: 'Local Master Browser',
  30: 'Browser Election Service',
  31: 'Net DDE Service',
  32: 'Server service',
  33: 'RAS client service',
  34: 'Exchange Interchange (MSMail Connector)',
  35: 'Exchange Store',
  36: 'Exchange Directory',
  43: 'Lotus Notes Server service',
  48: 'Modem sharing server service',
  49: 'Modem sharing client service',
  67: 'SMS Clients Remote Control',
  68: 'SMS Administrators Remote Control Tool',
  69: 'SMS Clients Remote Chat',
  70: 'SMS Clients Remote Transfer',
  106: 'Microsoft Exchange IMC',
  135: 'Microsoft Exchange MTA',
  190: 'Network Monitor Agent',
  191: 'Network Monitor Analyzer',
};

export interface NetbiosName {
  /** `HOST<20>`. */
  readonly text: string;
  /** With the service that its last byte stands for. */
  readonly described: string;
}

/** From its sixteen bytes. */
export function netbiosName(bytes: Uint8Array, scope: string = ''): NetbiosName {
  const shown = (byte: number): string =>
    byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : `<${hexDigits(byte, 2)}>`;
  const text = `${Array.from(bytes.subarray(0, 15), shown).join('').trimEnd()}<${hexDigits(bytes[15], 2)}>${scope}`;
  return { text, described: `${text} (${SERVICES[bytes[15]] ?? 'Unknown'})` };
}

/** Moves past a name that is spelled as a domain name, half a byte to a letter (RFC 1001, section 14.1). */
export function takeNetbiosName(r: Reader): NetbiosName {
  const [, letters, scope] = /^([A-P]{32})(\..*)?$/s.exec(takeName(r)) ?? [];
  if (letters === undefined) {
    const text = 'Illegal NetBIOS name (1st character not between A and Z in first-level encoding)';
    return { text, described: text };
  }
  const half = (index: number): number => letters.charCodeAt(index) - 0x41;
  return netbiosName(
    Uint8Array.from({ length: 16 }, (_, index) => (half(2 * index) << 4) | half(2 * index + 1)),
    scope,
  );
}

/** Shows such a name as a field, and returns its text. */
export function showNetbiosName(r: Reader, field: Field<string>): string {
  const start = r.pos;
  const { text, described } = takeNetbiosName(r);
  r.add(field, text, start, r.pos - start)?.setValueLabel(described);
  return text;
}
