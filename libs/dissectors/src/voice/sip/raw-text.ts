/** A message once more, as its plain lines. */
import {
  eachLine,
  fields,
  type Packet,
  pref,
  preferences,
  printable,
  protocolField,
  type Reader,
  string,
} from '@dorsal/epan';

export const rawFields = fields('raw_sip', {
  root: protocolField('raw_sip', 'Session Initiation Protocol (SIP as raw text)'),
  line: string('Raw SIP Line', { label: (text) => text }),
});

export const rawPrefs = preferences('sip', {
  display_raw_text: pref.toggle('Also show each message as lines of text', false),
  display_raw_text_without_crlf: pref.toggle('In those lines, show line ends and tabs as spaces', false),
});

export function showRawText(r: Reader, p: Packet): void {
  if (!p.preference(rawPrefs.display_raw_text)) return;
  const isSpaced = p.preference(rawPrefs.display_raw_text_without_crlf);
  r.open(rawFields.root, r.length);
  eachLine(r, ({ start, next }) => {
    const text = r.textAt(start, next - start, 'utf8');
    r.add(rawFields.line, printable(isSpaced ? text.replace(/[\t-\r]/g, ' ') : text), start, next - start);
  });
  r.close();
}
