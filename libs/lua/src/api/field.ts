/** `Field`, which extracts a field from each packet, and `FieldInfo`, one occurrence of it. */
import {
  currentName,
  Item,
  itemValue,
  labelText,
  type Occurrences,
  Reader,
  type Source,
  type Tree,
  typeNumber,
  valueText,
} from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { fail, type LuaValue, listOf, toLua } from '../vm/values.ts';
import { ByteArray } from './byte-array.ts';
import { forScript } from './field-values.ts';
import { Tvb, TvbRange } from './handles.ts';

class Extractor {
  readonly name: string;
  /** Known once loading has ended, since the field may be a script's. */
  occurrences: Occurrences | undefined = undefined;

  constructor(name: string) {
    this.name = name;
  }
}

function create(host: Host, a: Args): Extractor {
  const { registry, demand } = host.session;
  const extractor = new Extractor(currentName(a.text(1)));
  if (!host.fieldNames.has(extractor.name) && registry.fieldsNamed(extractor.name).length === 0)
    a.reject(1, 'Field_new: a field with this name must exist');
  if (!host.isLoading) fail('A Field extractor must be defined before Taps or Dissectors get called');
  host.atStart.push(() => {
    extractor.occurrences = demand.field(extractor.name);
  });
  return extractor;
}

function readerOf(tree: Tree, source: Source): Reader {
  return new Reader(tree, source, source.start, source.length, source.length, source.length);
}

function* descendants(parent: Item): Generator<Item> {
  for (let item = parent.firstChild; item; item = item.next) {
    yield item;
    yield* descendants(item);
  }
}

function defineFieldInfo({ lua, session, packet: { tree } }: Host): void {
  const label = (item: Item): string => toLua(labelText(item, session.names));
  const range = (item: Item): TvbRange => new TvbRange(readerOf(tree, item.source), item.offset, item.bytes().length);
  const value = (item: Item): LuaValue => {
    if (item.field.type === 'protocol') return new ByteArray(item.bytes());
    return item.field.type === 'none' ? label(item) : forScript(item.field, itemValue(item));
  };
  const text = (item: Item): string => {
    if (item.field.type === 'none') return '';
    return toLua(valueText(item.field, item.field.type === 'protocol' ? item.bytes() : itemValue(item)));
  };
  const display = (item: Item): string => label(item).replace(/^.*?: /, '');
  const other = (a: Args): Item => a.object(1, Item);
  lua.objects.define(Item, {
    name: 'FieldInfo',
    lifetime: 'packet',
    get: {
      name: ({ field }) => field.name,
      type: ({ field }) => typeNumber(field),
      len: ({ length }) => length,
      offset: ({ offset }) => offset,
      value,
      label: text,
      display,
      range,
      tvb: range,
      source: ({ source }) => new Tvb(readerOf(tree, source)),
      generated: ({ isGenerated }) => isGenerated,
      hidden: ({ isHidden }) => isHidden,
      is_url: () => false,
      little_endian: ({ field }) => field.little,
      big_endian: ({ field }) => !field.little,
    },
    meta: {
      __call: value,
      __tostring: text,
      __len: ({ length }) => length,
      __unm: ({ offset }) => offset,
      __eq: (item, a) =>
        item.source === other(a).source && item.start === other(a).start && item.length === other(a).length,
      __lt: (item, a) => item.start + item.length <= other(a).start,
      __le: (item, a) => item.start + item.length <= other(a).start + other(a).length,
    },
  });
}

export function defineExtractors(host: Host): void {
  const { lua, session } = host;
  const { tree } = host.packet;
  const definition = ({ name }: Extractor) => session.registry.fieldsNamed(name).at(0);
  lua.objects.define(Extractor, {
    name: 'Field',
    lifetime: 'run',
    statics: {
      new: (a) => create(host, a),
      list: () => listOf([...new Set(session.registry.allFields().map(({ name }) => name))].sort()),
    },
    get: {
      name: ({ name }) => name,
      display: (self) => toLua(definition(self)?.title ?? self.name),
      type(self) {
        const field = definition(self);
        return field && typeNumber(field);
      },
    },
    meta: {
      __tostring: ({ name }) => name,
      __call({ occurrences }) {
        if (!host.turn) fail('Fields cannot be used outside dissectors or taps');
        return occurrences?.all() ?? [];
      },
    },
  });
  defineFieldInfo(host);
  lua.setGlobals({
    all_field_infos() {
      if (!host.turn) fail('Cannot be called outside a listener or dissector');
      return tree.full ? [...descendants(tree.root)] : tree.watchedItems();
    },
  });
}
