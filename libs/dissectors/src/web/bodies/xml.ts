import {
  expert,
  type Field,
  fields,
  type Item,
  interest,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
} from '@dorsal/epan';
import { type KnownElement, ROOTS, vocabularyFields } from './xml-vocabularies.ts';

const APPLICATION_TYPES =
  `3gpp-ims atom conference-info im-iscomposing mathml media_control pidf rdf reginfo resource-lists
  rlmi rss soap watcherinfo xcap-el xpidf xslt`.split(/\s+/);
const TYPES = [
  ...APPLICATION_TYPES.map((name) => `application/${name}+xml`),
  'application/smil',
  'application/x-wms-logplaystats',
  'application/x-wms-sendevent',
  'application/xml',
  'application/xml-dtd',
  'image/svg+xml',
  'text/vnd.wap.si',
  'text/vnd.wap.sl',
  'text/vnd.wap.wml',
  'text/xml',
];

const verbatim = { encoding: 'utf8', label: printable } as const;

const f = fields('xml', {
  tag: string('Tag', verbatim),
  attribute: string('Attribute', verbatim),
  cdata: string('CDATA', verbatim),
  cdatasection: string('CDATASection', verbatim),
  comment: string('Comment', verbatim),
  doctype: string('Doctype', verbatim),
  dtdtag: string('DTD Tag', verbatim),
  unknown: string('Unknown', verbatim),
  xmlpi: string('XMLPI', verbatim),
  'xmlpi.xml': string('xml.xmlpi.xml', verbatim),
  'xmlpi.xml.version': string('version'),
  'xmlpi.xml.encoding': string('encoding'),
  'xmlpi.xml.standalone': string('standalone'),
  closing_unopened_tag: expert('error', 'malformed', 'Closing an unopened tag'),
  unrecognized_text: expert('warning', 'protocol', 'Unrecognized text'),
});
const anyField = interest(f, vocabularyFields);

const DECLARED: ReadonlyMap<string, Field> = new Map(
  [f['xmlpi.xml.version'], f['xmlpi.xml.encoding'], f['xmlpi.xml.standalone']].map((field) => [field.title, field]),
);

const Token = {
  blank: /[ \t\r\n]*/y,
  comment: /<!--.*?(-->|$)/sy,
  section: /<!\[CDATA\[.*?(\]\]>|$)/sy,
  doctype: /(<!DOCTYPE\s+)([\w.:-]+)[^>[]*[>[]?/y,
  declaration: /<![^>]*>?/y,
  doctypeEnd: /\]\s*>/y,
  startTag: /<\??[\w.:-]+/y,
  attribute: /[ \t\r\n]*(([\w.:-]+)\s*=\s*("[^"]*"|'[^']*'|[\w.:-]+))/y,
  startTagEnd: /\s*([/?]?>)/y,
  endTag: /<\/[\w.:-]+\s*>/y,
  text: /[^<]+/y,
  word: /[^ \t\r\n]+/y,
} as const;

/** Shows a document as a tree of its tags, however ill-formed it is. */
class Document {
  private readonly r: Reader;
  /** One character for each byte, so that offsets agree. */
  private readonly text: string;
  /** The open tags, the innermost last; `undefined` for one of no vocabulary. */
  private readonly open: (KnownElement | undefined)[] = [];
  private isInDoctype = false;

  constructor(r: Reader) {
    this.r = r;
    this.text = r.textAt(0, r.captured, 'latin1');
  }

  show(): void {
    const { r } = this;
    while (r.skip(this.lengthOf(Token.blank)).available > 0) {
      if (this.showMarkup() || this.showText()) continue;
      const length = this.lengthOf(Token.word);
      r.expertNote(f.unrecognized_text, undefined, r.pos, length);
      r.skip(length);
    }
  }

  private match(token: RegExp, at: number = this.r.pos): RegExpExecArray | null {
    token.lastIndex = at;
    return token.exec(this.text);
  }

  private lengthOf(token: RegExp): number {
    return this.match(token)?.[0].length ?? 0;
  }

  private label(offset: number, length: number): string {
    return printable(this.r.textAt(offset, length, 'utf8'));
  }

  private showAs(token: RegExp, field: Field): boolean {
    const length = this.lengthOf(token);
    if (length > 0) this.r.show(field, length);
    return length > 0;
  }

  private showText(): boolean {
    const field = this.open.at(-1)?.field ?? (this.open.length > 0 ? f.cdata : f.unknown);
    return this.showAs(Token.text, field.type === 'protocol' ? f.cdata : field);
  }

  private showMarkup(): boolean {
    if (this.isInDoctype && this.showEnd(Token.doctypeEnd)) return true;
    if (!this.r.startsWith('<!')) return this.showStartTag() || this.showEnd(Token.endTag);
    return (
      this.showAs(Token.comment, f.comment) ||
      this.showAs(Token.section, f.cdatasection) ||
      this.showDoctype() ||
      this.showAs(Token.declaration, f.dtdtag)
    );
  }

  private showDoctype(): boolean {
    const { r } = this;
    const [whole, keyword, name] = this.match(Token.doctype) ?? [];
    if (!whole || !keyword || !name) return false;
    const item = r.showAt(f.doctype, r.pos + keyword.length, name.length)?.setLabel(this.label(r.pos, whole.length));
    r.skip(whole.length);
    this.isInDoctype = whole.endsWith('[');
    if (this.isInDoctype) this.descend(item);
    return true;
  }

  private descend(item: Item | undefined, element?: KnownElement): void {
    this.r.enter(item);
    this.open.push(element);
  }

  private showEnd(token: RegExp): boolean {
    const { r } = this;
    const length = this.lengthOf(token);
    if (length === 0) return false;
    r.note('', r.pos, length)?.setLabel(this.label(r.pos, length));
    if (this.open.length === 0) {
      r.expertNote(f.closing_unopened_tag, undefined, r.pos, length);
    } else {
      const item = r.close();
      item?.setLength(r.base + r.pos + length - item.start);
      this.open.pop();
    }
    this.isInDoctype = false;
    r.skip(length);
    return true;
  }

  private attributesFrom(start: number): RegExpExecArray[] {
    const attributes: RegExpExecArray[] = [];
    for (let next = this.match(Token.attribute, start); next; next = this.match(Token.attribute, endOf(next)))
      attributes.push(next);
    return attributes;
  }

  private showAttribute(attribute: RegExpExecArray, known: ReadonlyMap<string, Field> | undefined): void {
    const [, pair, name, value] = attribute;
    const end = endOf(attribute);
    const field = /^["']/.test(value) ? known?.get(name.toLowerCase()) : undefined;
    if (field)
      this.r
        .showAt(field, end - value.length + 1, value.length - 2)
        ?.setLabel(this.label(end - pair.length, pair.length));
    else this.r.showAt(f.attribute, end - pair.length, pair.length);
  }

  private showStartTag(): boolean {
    const { r } = this;
    const name = this.match(Token.startTag);
    const attributes = name ? this.attributesFrom(endOf(name)) : [];
    const end = name && this.match(Token.startTagEnd, endOf(attributes.at(-1) ?? name));
    const isInstruction = r.startsWith('<?');
    if (!name || !end || isInstruction !== (end[1] === '?>')) return false;
    const isDeclaration = name[0].toLowerCase() === '<?xml';
    const element = (this.open.at(-1)?.children ?? ROOTS).get(name[0].slice(1).toLowerCase());
    const field = isDeclaration ? f['xmlpi.xml'] : isInstruction ? f.xmlpi : (element?.field ?? f.tag);
    const item = r.open(field, endOf(end) - r.pos)?.setLabel(name[0]);
    r.seek(endOf(end));
    for (const attribute of attributes) this.showAttribute(attribute, isDeclaration ? DECLARED : element?.attributes);
    if (isInstruction) r.note(end[1], r.pos - 2, 2);
    else r.last?.append(end[1]);
    r.close();
    if (end[1] === '>') this.descend(item, element);
    return true;
  }
}

function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

/** A document that starts with the byte-order mark of UTF-16 is read as its UTF-8. */
function asUtf8(r: Reader, p: Packet): Reader {
  const encoding = r.startsWith('\xff\xfe') ? 'utf16le' : r.startsWith('\xfe\xff') ? 'utf16be' : undefined;
  return encoding ? p.addSource('UTF8', Buffer.from(r.text(r.captured, encoding))) : r;
}

/** Extensible Markup Language 1.0. */
export const xml = protocol({
  name: 'xml',
  title: 'eXtensible Markup Language',
  fields: [f, vocabularyFields],
  joins: { media_type: TYPES, 'tcp.port': [] },
  dissect(r, p) {
    p.column?.append('/XML');
    if (p.wantsAny(anyField)) new Document(asUtf8(r, p)).show();
  },
});
