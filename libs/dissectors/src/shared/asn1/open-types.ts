/** Values whose type an object identifier tells. Protocols offer theirs by joining the table `ber.oid`. */
import { type Packet, type Protocol, type ProtocolDefinition, protocol, type Reader } from '@dorsal/epan';
import { berFields, wholeOf } from './ber.ts';
import { custom, decode, type Type } from './type.ts';

/** A protocol whose schemas use `definedBy` or `decodeByOid` lists this in its `tables`. */
export const OID_TABLE = 'ber.oid';

/** Shows the value in `r`, beneath the current item, as the protocol that knows `oid` reads it. */
export function decodeByOid(r: Reader, p: Packet, oid: unknown): void {
  if (typeof oid === 'string' && p.dispatch(OID_TABLE, oid, r, undefined, true)) return;
  const finding = berFields['error.oid_not_implemented'];
  r.expert(finding, r.note(finding.title, r.pos, r.available)?.generated());
}

/** `ANY DEFINED BY component`. */
export function definedBy(component: string): Type<void> {
  return custom((element, { p, siblings }) => decodeByOid(wholeOf(element), p, siblings[component]));
}

/** A protocol that is a set of types, each known by its object identifier. It has no subtree of its own. */
export function oidProtocol(
  definition: Pick<ProtocolDefinition, 'name' | 'title' | 'fields' | 'calls'>,
  types: Readonly<Record<string, Type>>,
): Protocol {
  return protocol({
    ...definition,
    ownRoot: true,
    joins: { [OID_TABLE]: Object.keys(types) },
    tables: [OID_TABLE],
    dissect(r, p) {
      const type: Type | undefined = types[p.matchedKey];
      if (type) decode(r, p, type);
    },
  });
}
