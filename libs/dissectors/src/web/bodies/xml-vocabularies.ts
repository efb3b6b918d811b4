/** Kinds of XML document whose elements and attributes are fields of their own, as `presence.tuple.id` is. */
import { type Field, type FieldTable, fields, printable, protocolField, string } from '@dorsal/epan';

/** An element in one place of a document. Names are in lower case. */
export interface KnownElement {
  /** For its tag and its text. */
  readonly field: Field;
  readonly attributes: ReadonlyMap<string, Field>;
  readonly children: ReadonlyMap<string, KnownElement>;
}

/** What each element holds: `@attribute` or `element`. One that holds only text needs no entry. */
type Grammar = Readonly<Record<string, string>>;

const VOCABULARIES: readonly (readonly [root: string, title: string, grammar: Grammar])[] = [
  [
    'presence',
    'presence XML doc (RFC 3863)',
    {
      presence: '@xmlns @entity tuple note',
      tuple: '@id status contact note timestamp',
      status: 'basic',
      contact: '@priority',
    },
  ],
  [
    'reginfo',
    'Reginfo XML doc (RFC 3680)',
    {
      reginfo: '@xmlns @version @state registration',
      registration: '@aor @id @state contact',
      contact:
        '@state @event @duration-registered @expires @retry-after @id @q @callid @cseq uri display-name unknown-param',
      'unknown-param': '@name',
    },
  ],
  [
    'watcherinfo',
    'watcherinfo XML doc (RFC 3858)',
    {
      watcherinfo: '@xmlns @version @state watcher-list',
      'watcher-list': '@resource @package watcher',
      watcher: '@display-name @status @event @expiration @id @duration-subscribed',
    },
  ],
  [
    'rss',
    'rss',
    {
      rss: '@version channel',
      channel: `title link description language copyright managingeditor webmaster pubdate lastbuilddate docs cloud ttl
        image rating textinput skiphours skipdays item`,
      cloud: '@domain @port @path @registerprocedure @protocol',
      image: 'url title link width height description',
      textinput: 'title description name link',
      skiphours: 'hour',
      skipdays: 'day',
      item: 'title link description author category comments enclosure guid pubdate source',
      category: '@domain',
      enclosure: '@url @length @type',
      guid: '@ispermalink',
      source: '@url',
    },
  ],
];

const table: Record<string, Field> = {};

function define(path: string, field: Field, name: string, grammar: Grammar): KnownElement {
  const attributes = new Map<string, Field>();
  const children = new Map<string, KnownElement>();
  table[path] = field;
  for (const member of grammar[name]?.split(/\s+/) ?? []) {
    const key = member.replace('@', '');
    const inner = string(key, { encoding: 'utf8', label: printable });
    table[`${path}.${key}`] = inner;
    if (key === member) children.set(key, define(`${path}.${key}`, inner, key, grammar));
    else attributes.set(key, inner);
  }
  return { field, attributes, children };
}

/** The elements that begin a vocabulary, wherever no other is in force. */
export const ROOTS: ReadonlyMap<string, KnownElement> = new Map(
  VOCABULARIES.map(([root, title, grammar]) => [root, define(root, protocolField(root, title), root, grammar)]),
);

export const vocabularyFields: FieldTable = fields('', table);
