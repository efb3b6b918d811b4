/** Search filters, RFC 4511 section 4.5.1.7. Each decodes to its text, RFC 4515. */
import { printable } from '@dorsal/epan';
import { BOOLEAN, explicit, implicit, lazy, optional, type Type } from '../../shared/asn1/index.ts';
import { AttributeType, LdapString, m, opaque, showAssertionValue } from './types.ts';

function spelled<T>(type: Type<T>, spell: (value: T) => string): Type<string> {
  return { ...type, decode: (element, field, scope) => spell(type.decode(element, field, scope)) };
}

/** Puts the type beneath a line that gives its text. */
function headed(title: string, type: Type<string>): Type<string> {
  return {
    ...type,
    decode(element, field, scope) {
      const item = element.body.group(title, element.body.length);
      const text = type.decode(element, field, scope);
      item?.setLabel(`${title}: ${printable(text)}`);
      element.body.close();
      return text;
    },
  };
}

export const Assertion = m.sequence({
  attributeDesc: LdapString,
  assertionValue: opaque((r, siblings) => {
    siblings.text = showAssertionValue(r, siblings.attributeDesc);
  }),
});

function comparison(tag: number, operator: string): Type<string> {
  return spelled(
    implicit(tag, Assertion),
    (value) => `(${value.attributeDesc}${operator}${(value as { text?: string }).text})`,
  );
}

function combination(tag: number, name: string, operator: string): Type<string> {
  const members = implicit(
    tag,
    m.setOf(
      `${name} item`,
      lazy(() => Filter),
    ),
  );
  return headed(
    name,
    spelled(members, ([first = '', ...rest]) => rest.reduce((text, next) => `(${operator}${text}${next})`, first)),
  );
}

const Substring = m.choice({
  initial: implicit(0, LdapString),
  any: implicit(1, LdapString),
  final: implicit(2, LdapString),
});

const Substrings = spelled(
  m.sequence({ type: AttributeType, substrings: m.sequenceOf('substrings item', Substring) }),
  ({ type, substrings = [] }) => {
    const parts = (kind: string): string[] => substrings.flatMap((part) => (part?.name === kind ? [part.value] : []));
    return `(${type}=${[parts('initial').join(''), ...parts('any'), parts('final').join('')].join('*')})`;
  },
);

const ExtensibleMatch = spelled(
  m.sequence({
    matchingRule: optional(implicit(1, LdapString)),
    type: optional(implicit(2, AttributeType)),
    matchValue: implicit(3, LdapString),
    dnAttributes: optional(implicit(4, BOOLEAN)),
  }),
  ({ type = '', dnAttributes, matchingRule, matchValue }) =>
    `(${type}:${dnAttributes ? 'dn:' : ''}${matchingRule ? `${matchingRule}:` : ''}=${matchValue})`,
);

export const Filter: Type<string> = headed(
  'Filter',
  spelled(
    m.choice({
      and: combination(0, 'and', '&'),
      or: combination(1, 'or', '|'),
      not: spelled(
        explicit(
          2,
          lazy(() => Filter),
        ),
        (inner) => `(!${inner})`,
      ),
      equalityMatch: comparison(3, '='),
      substrings: headed('substring', implicit(4, Substrings)),
      greaterOrEqual: comparison(5, '>='),
      lessOrEqual: comparison(6, '<='),
      present: spelled(implicit(7, LdapString), (name) => `(${name}=*)`),
      approxMatch: comparison(8, '~='),
      extensibleMatch: implicit(9, ExtensibleMatch),
    }),
    (choice) => choice?.value ?? '',
  ),
);
