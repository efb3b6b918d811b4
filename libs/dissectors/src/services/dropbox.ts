import { fields, protocol, string } from '@dorsal/epan';

const f = fields('db-lsp', { text: string('Text') });

/** The broadcasts by which Dropbox clients find each other: one JSON object each. */
export const dropboxDiscovery = protocol({
  name: 'db-lsp-disc',
  title: 'Dropbox LAN sync Discovery Protocol',
  column: 'DB-LSP-DISC',
  fields: f,
  joins: { 'udp.port': [17500] },
  calls: ['json'],
  dissect(r, p) {
    p.info?.set('Dropbox LAN sync Discovery Protocol');
    if (!/^\s*[{[]/.test(r.textAt(0, Math.min(r.captured, 8))) || !p.embed('json', r)) r.show(f.text);
  },
});
