import { bytes, count, fields, i32, md5Of, pref, preferences, protocol, string } from '@dorsal/epan';

const f = fields('data', {
  data: bytes('Data'),
  text: string('Text'),
  len: i32('Length', { generated: true }),
  md5_hash: string('Payload MD5 hash', { generated: true }),
});

const prefs = preferences('data', {
  show_as_text: pref.toggle('Also show the bytes as text', false),
  md5_hash: pref.toggle('Show the MD5 hash of the bytes', false),
});

/** Bytes that no protocol claims. */
export const data = protocol({
  name: 'data',
  title: 'Data',
  short: 'Data',
  fields: f,
  preferences: prefs,
  needsAllLayers: true,
  accepts: (r) => r.length > 0,
  dissect(r, p) {
    p.root?.append(` (${count(r.captured, 'byte')})`);
    r.showAt(f.data, 0);
    if (p.preference(prefs.show_as_text)) r.showAt(f.text, 0);
    if (p.preference(prefs.md5_hash)) r.add(f.md5_hash, md5Of(r));
    r.add(f.len, r.captured);
  },
});
