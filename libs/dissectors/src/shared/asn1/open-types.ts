/** Values whose type an object identifier tells. Protocols offer theirs by joining the table `ber.oid`. */
import { type Packet, type Protocol, type ProtocolDefinition, protocol, type Reader, variant } from '@dorsal/epan';
import { berFields, type Element, wholeOf } from './ber.ts';
import { custom, decode, type Type } from './type.ts';

/** A protocol whose schemas use `definedBy` or `decodeByOid` lists this in its `tables`. */
export const OID_TABLE = 'ber.oid';

/** Shows the value in `r`, beneath the current item, as the protocol that knows `oid` reads it. */
export function decodeByOid(r: Reader, p: Packet, oid: unknown): void {
  if (typeof oid === 'string' && p.dispatch(OID_TABLE, oid, r, undefined, true)) return;
  const finding = berFields['error.oid_not_implemented'];
  r.expertNote(finding, finding.title, r.pos, r.available);
}

/** `ANY DEFINED BY component`. */
export function definedBy(component: string): Type<Element> {
  return custom((element, { p, siblings }) => {
    decodeByOid(wholeOf(element), p, siblings[component]);
    return element;
  });
}

type Identity = Pick<ProtocolDefinition, 'name' | 'title' | 'fields'>;
type TypesByOid = Readonly<Record<string, Type>>;

function offering(
  types: TypesByOid,
): Pick<ProtocolDefinition, 'ownRoot' | 'unlisted' | 'joins' | 'tables' | 'dissect'> {
  return {
    ownRoot: true,
    unlisted: false,
    joins: { [OID_TABLE]: Object.keys(types) },
    tables: [OID_TABLE],
    dissect(r, p) {
      const type: Type | undefined = types[p.matchedKey];
      if (type) decode(r, p, type);
    },
  };
}

/** A protocol that is a set of types, each known by its object identifier. It has no subtree of its own. */
export function oidProtocol(identity: Identity, types: TypesByOid): Protocol {
  return protocol({ ...identity, ...offering(types) });
}

/** The same, as another way into a protocol. */
export function oidVariant(base: Protocol, types: TypesByOid): Protocol {
  return variant(base, { name: `${base.name}.oid`, ...offering(types) });
}

/** A protocol that others `embed` for one value within their own messages, so that a run can skip it. */
export function partProtocol(identity: Identity, type: Type): Protocol {
  const dissect = (r: Reader, p: Packet): void => void decode(r, p, type);
  return protocol({ ...identity, ownRoot: true, unlisted: true, tables: [OID_TABLE], dissect });
}
