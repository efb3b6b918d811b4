import { oidName } from '../../shared/asn1/index.ts';

export const RESULTS: Readonly<Record<number, string>> = Object.fromEntries(
  Object.entries({
    0: 'success operationsError protocolError timeLimitExceeded sizeLimitExceeded compareFalse compareTrue authMethodNotSupported strongAuthRequired',
    10: 'referral adminLimitExceeded unavailableCriticalExtension confidentialityRequired saslBindInProgress',
    16: 'noSuchAttribute undefinedAttributeType inappropriateMatching constraintViolation attributeOrValueExists invalidAttributeSyntax',
    32: 'noSuchObject aliasProblem invalidDNSyntax',
    36: 'aliasDereferencingProblem',
    48: 'inappropriateAuthentication invalidCredentials insufficientAccessRights busy unavailable unwillingToPerform loopDetect',
    64: 'namingViolation objectClassViolation notAllowedOnNonLeaf notAllowedOnRDN entryAlreadyExists objectClassModsProhibited',
    71: 'affectsMultipleDSAs',
    80: 'other',
    118: 'canceled noSuchOperation tooLate cannotCancel',
  }).flatMap(([first, names]) => names.split(' ').map((name, index) => [Number(first) + index, name])),
);

const MICROSOFT = '1.2.840.113556.1.4';
export const Oid = {
  pagedResults: `${MICROSOFT}.319`,
  sortRequest: `${MICROSOFT}.473`,
  sortResult: `${MICROSOFT}.474`,
  dirSync: `${MICROSOFT}.841`,
  passwordPolicy: '1.3.6.1.4.1.42.2.27.8.5.1',
  startTls: '1.3.6.1.4.1.1466.20037',
  passwordModify: '1.3.6.1.4.1.4203.1.11.1',
  cancel: '1.3.6.1.1.8',
  syncRequest: '1.3.6.1.4.1.4203.1.9.1.1',
  syncState: '1.3.6.1.4.1.4203.1.9.1.2',
  syncDone: '1.3.6.1.4.1.4203.1.9.1.3',
} as const;

/** The controls of Active Directory, MS-ADTS section 3.1.1.3.4.1. */
const SERVER_CONTROLS = {
  417: 'SHOW_DELETED',
  521: 'CROSSDOM_MOVE_TARGET',
  528: 'NOTIFICATION',
  529: 'EXTENDED_DN',
  619: 'LAZY_COMMIT',
  801: 'SD_FLAGS',
  802: 'RANGE_OPTION',
  805: 'TREE_DELETE',
  970: 'GET_STATS',
  1338: 'VERIFY_NAME',
  1339: 'DOMAIN_SCOPE',
  1340: 'SEARCH_OPTIONS',
  1341: 'RODC_DCPROMO',
  1413: 'PERMISSIVE_MODIFY',
  1504: 'ASQ',
  1781: 'FAST_BIND',
  1852: 'QUOTA_CONTROL',
  1907: 'SHUTDOWN_NOTIFY',
  1948: 'RANGE_RETRIEVAL_NOERR',
  1974: 'FORCE_UPDATE',
  2026: 'DN_INPUT',
  2064: 'SHOW_RECYCLED',
  2065: 'SHOW_DEACTIVATED_LINK',
  2066: 'POLICY_HINTS_DEPRECATED',
  2090: 'DIRSYNC_EX',
  2204: 'TREE_DELETE_EX',
  2205: 'UPDATE_STATS',
  2206: 'SEARCH_HINTS',
  2211: 'EXPECTED_ENTRY_COUNT',
  2239: 'POLICY_HINTS',
  2255: 'SET_OWNER',
  2256: 'BYPASS_QUOTA',
  2309: 'LINK_TTL',
  2330: 'SET_CORRELATION_ID',
  2354: 'THREAD_TRACE_OVERRIDE',
};
const CAPABILITIES = { 800: '', 1670: '_V51', 1791: '_LDAP_INTEG', 1851: '_ADAM' };

const NAMES: ReadonlyMap<string, string> = new Map([
  ...Object.entries(SERVER_CONTROLS).map(([arc, name]) => [`${MICROSOFT}.${arc}`, `LDAP_SERVER_${name}_OID`] as const),
  ...Object.entries(CAPABILITIES).map(
    ([arc, name]) => [`${MICROSOFT}.${arc}`, `LDAP_CAP_ACTIVE_DIRECTORY${name}_OID`] as const,
  ),
  [Oid.pagedResults, 'pagedResultsControl'],
  [Oid.sortRequest, 'sortKeyList'],
  [Oid.sortResult, 'sortResult'],
  [Oid.dirSync, 'dirsync'],
  [Oid.passwordPolicy, 'passwordPolicy'],
  [Oid.startTls, 'LDAP_START_TLS_OID'],
  [Oid.passwordModify, 'passwdModifyOID'],
  [Oid.cancel, 'cancelRequstOID'],
  [Oid.syncRequest, 'syncRequestOID'],
  [Oid.syncState, 'syncStateOID'],
  [Oid.syncDone, 'syncDoneOID'],
  ['1.3.6.1.4.1.1466.101.119.1', 'None'],
  ['2.16.840.1.113730.3.4.2', 'Manage DSA IT LDAPv3 control'],
  ['2.16.840.1.113730.3.4.9', 'VLV Request LDAPv3 control'],
  ['2.16.840.1.113730.3.4.10', 'VLV Response LDAPv3 control'],
]);

const US_ARC = '1.2.840';

export function ldapOidName(oid: string): string {
  return (
    NAMES.get(oid) ??
    (oid.startsWith(`${US_ARC}.`) ? `ISO assigned OIDs, USA${oid.slice(US_ARC.length)}` : oidName(oid))
  );
}
