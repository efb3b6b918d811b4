/** Sessions of made-up protocols, to test the engine as a plugin sees it. */
import { CaptureRecord } from '@dorsal/wiretap';
import { entryOf, fields, type Item, labelText, type ProtocolDefinition, protocol, Session, u8 } from '../index.ts';

type Toy = Partial<ProtocolDefinition>;

/** Each toy has a field `NAME.byte`, which it reads before it does what `dissect` says. `a` gets each record. */
export function toys(definitions: Record<string, Toy>) {
  const ran: string[] = [];
  const bugs: string[] = [];
  const catalog = Object.entries(definitions).map(([name, { dissect, ...rest }]) => {
    const f = fields(name, { byte: u8('Byte') });
    const own: Toy['dissect'] = (r, p, data) => {
      ran.push(name);
      if (!rest.ownRoot) r.read(f.byte);
      dissect?.(r, p, data);
    };
    return entryOf(protocol({ name, title: name.toUpperCase(), fields: f, ...rest, dissect: own }));
  });
  const session = new Session(catalog, { entry: 'a', onInternalError: (error) => bugs.push(`${error}`) });
  const feed = (bytes: readonly number[] | Buffer, length = bytes.length) => {
    ran.length = 0;
    const record = { buffer: Buffer.from(bytes), capturedLength: bytes.length, length };
    return session.dissect(Object.assign(new CaptureRecord(), record));
  };
  /** The labels of the tree in a line, with children in brackets. */
  const outline = (bytes: readonly number[], length?: number) => {
    session.demand.tree();
    session.demand.columns();
    const p = feed(bytes, length);
    const list = (first: Item | undefined): string[] => {
      if (!first) return [];
      const children = first.field.name.startsWith('_ws') ? [] : list(first.firstChild);
      const label = labelText(first, p.names).replace('Byte: ', '');
      return [children.length > 0 ? `${label}(${children.join(' ')})` : label, ...list(first.next)];
    };
    return list(p.tree.root.firstChild).join(' ');
  };
  return { session, ran, bugs, feed, outline };
}
