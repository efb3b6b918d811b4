/** Controls and extended operations: RFC 2696, RFC 2891, RFC 3062, RFC 3909, RFC 4533 and MS-ADTS. */
import {
  BOOLEAN,
  decode,
  enumerated,
  explicit,
  INTEGER,
  implicit,
  OCTET_STRING,
  optional,
  styled,
  type Type,
  UNSIGNED,
} from '../../shared/asn1/index.ts';
import { Oid, RESULTS } from './names.ts';
import { LdapOid, LdapString, m } from './types.ts';

const cookie = optional(OCTET_STRING);
const POLICY_ERRORS = [
  'passwordExpired',
  'accountLocked',
  'changeAfterReset',
  'passwordModNotAllowed',
  'mustSupplyOldPassword',
  'insufficientPasswordQuality',
  'passwordTooShort',
  'passwordTooYoung',
  'passwordInHistory',
];

const SortKey = m.sequence({
  attributeType: LdapString,
  orderingRule: optional(implicit(0, LdapString)),
  reverseOrder: optional(implicit(1, BOOLEAN)),
});
const PolicyWarning = m.choice({
  timeBeforeExpiration: implicit(0, UNSIGNED),
  graceAuthNsRemaining: implicit(1, UNSIGNED),
});

const VALUES: ReadonlyMap<unknown, Type> = new Map<string, Type>([
  [Oid.pagedResults, m.named('SearchControlValue', m.sequence({ size: INTEGER, cookie }))],
  [Oid.sortRequest, m.named('SortKeyList', m.sequenceOf('SortKeyList item', SortKey))],
  [
    Oid.sortResult,
    m.named(
      'SortResult',
      m.sequence({ sortResult: enumerated(RESULTS), attributeType: optional(implicit(0, LdapString)) }),
    ),
  ],
  [
    Oid.dirSync,
    m.named('DirSyncControlValue', m.sequence({ flags: styled(UNSIGNED, { base: 'hex' }), maxBytes: INTEGER, cookie })),
  ],
  [
    Oid.passwordPolicy,
    m.named(
      'PasswordPolicyResponseValue',
      m.sequence({
        warning: optional(explicit(0, PolicyWarning)),
        error: optional(implicit(1, enumerated(POLICY_ERRORS))),
      }),
    ),
  ],
  [
    Oid.passwordModify,
    m.named(
      'PasswdModifyRequestValue',
      m.sequence({
        userIdentity: optional(implicit(0, OCTET_STRING)),
        oldPasswd: optional(implicit(1, OCTET_STRING)),
        newPasswd: optional(implicit(2, OCTET_STRING)),
      }),
    ),
  ],
  [Oid.cancel, m.named('CancelRequestValue', m.sequence({ cancelID: UNSIGNED }))],
  [
    Oid.syncRequest,
    m.named(
      'SyncRequestValue',
      m.sequence({
        mode: enumerated({ 1: 'refreshOnly', 3: 'refreshAndPersist' }),
        cookie,
        reloadHint: optional(BOOLEAN),
      }),
    ),
  ],
  [
    Oid.syncState,
    m.named(
      'SyncStateValue',
      m.sequence({ state: enumerated(['present', 'add', 'modify', 'delete']), entryUUID: OCTET_STRING, cookie }),
    ),
  ],
  [Oid.syncDone, m.named('SyncDoneValue', m.sequence({ cookie, refreshDeletes: optional(BOOLEAN) }))],
]);

/** Bytes whose type the identifier in an earlier component tells; they show as they are if it is unknown. */
export function valueNamedBy(component: string): Type {
  return {
    ...OCTET_STRING,
    decode(element, field, scope) {
      const type = VALUES.get(scope.siblings[component]);
      if (type && element.body.length > 0) decode(element.body, scope.p, type);
      else OCTET_STRING.decode(element, field, scope);
    },
  };
}

export const Controls = m.sequenceOf(
  'Control',
  m.sequence({
    controlType: LdapOid,
    criticality: optional(BOOLEAN),
    controlValue: optional(valueNamedBy('controlType')),
  }),
);
