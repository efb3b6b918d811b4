import { none } from '@dorsal/epan';
import { rpcInterface } from '../interface.ts';
import {
  array,
  enumeration,
  keyed,
  NAME,
  ref,
  struct,
  type Type,
  UINT8,
  UINT16,
  UINT32,
  undescribed,
  unique,
} from '../ndr.ts';
import { accessMask, fromLowestBit, handle, NTSTATUS, SID } from '../windows-types.ts';

const PolicyAccess = accessMask('policy.access_mask', 'LSA Policy', {
  type: 'lsa_PolicyAccessMask',
  isUpperCase: true,
  masks: fromLowestBit(
    'LSA_POLICY_',
    'VIEW_LOCAL_INFORMATION VIEW_AUDIT_INFORMATION GET_PRIVATE_INFORMATION TRUST_ADMIN CREATE_ACCOUNT ' +
      'CREATE_SECRET CREATE_PRIVILEGE SET_DEFAULT_QUOTA_LIMITS SET_AUDIT_REQUIREMENTS AUDIT_LOG_ADMIN ' +
      'SERVER_ADMIN LOOKUP_NAMES NOTIFICATION',
  ),
});

const SID_TYPES = [
  'USE_NONE',
  'USER',
  'DOM_GRP',
  'DOMAIN',
  'ALIAS',
  'WKN_GRP',
  'DELETED',
  'INVALID',
  'UNKNOWN',
  'COMPUTER',
];
const SidType = enumeration(
  2,
  SID_TYPES.map((name) => `SID_NAME_${name}`),
);
const SEARCHES = ['ALL', 'DOMAINS_ONLY', 'PRIMARY_DOMAIN_ONLY', 'UPLEVEL_TRUSTS_ONLY', 'FOREST_TRUSTS_ONLY'];
const SearchLevel = enumeration(
  2,
  Object.fromEntries(SEARCHES.map((name, index) => [index + 1, `LSA_LOOKUP_NAMES_${name}`])),
);

const text = { length: UINT16, size: UINT16, string: keyed('lsa.string', unique(NAME)) };
const Text = struct('lsa_String', text);

const ObjectAttributes = struct('lsa_ObjectAttribute', {
  len: UINT32,
  root_dir: unique(UINT8),
  object_name: unique(NAME),
  attributes: UINT32,
  sec_desc: unique(undescribed('security_descriptor')),
  sec_qos: unique(
    struct('lsa_QosInfo', {
      len: UINT32,
      impersonation_level: enumeration(
        2,
        ['ANONYMOUS', 'IDENTIFICATION', 'IMPERSONATION', 'DELEGATION'].map((name) => `LSA_SECURITY_${name}`),
      ),
      context_mode: UINT8,
      effective_only: UINT8,
    }),
  ),
});

const domains = unique(
  struct('lsa_RefDomainList', {
    count: UINT32,
    domains: unique(array(struct('lsa_DomainInfo', { name: struct('lsa_StringLarge', text), sid: unique(SID) }))),
    max_size: UINT32,
  }),
);
const foundSids = ref(
  struct('lsa_TransSidArray', {
    count: UINT32,
    sids: unique(array(struct('lsa_TranslatedSid', { sid_type: SidType, rid: UINT32, sid_index: UINT32 }))),
  }),
);
const foundNames = ref(
  struct('lsa_TransNameArray', {
    count: UINT32,
    names: unique(array(struct('lsa_TranslatedName', { sid_type: SidType, name: Text, sid_index: UINT32 }))),
  }),
);
const askedSids = ref(
  struct('lsa_SidArray', { num_sids: UINT32, sids: unique(array(struct('lsa_SidPtr', { sid: unique(SID) }))) }),
);

/** The names asked for, beneath a line of their own. */
const askedNames: Type = ref({
  name: '',
  alignment: 4,
  bind(member) {
    const line = member.define(none('Names'), 'lookup.names');
    const show = keyed('lsa_LookupNames3.names', array(Text)).bind(member);
    return (stream) => {
      stream.r.open(line);
      show(stream);
      stream.r.close();
    };
  },
});

const policy = { attr: ref(ObjectAttributes), access_mask: PolicyAccess };
const user = {
  account_name: unique(Text),
  authority_name: unique(struct('lsa_StringPointer', { string: unique(Text) })),
};
const count = ref(UINT32);

/** The local security authority, MS-LSAD and MS-LSAT. */
export const lsarpc = rpcInterface({
  name: 'lsarpc',
  title: 'Local Security Authority',
  alias: 'LSARPC',
  uuid: '12345778-1234-abcd-ef00-0123456789ab',
  operations:
    'lsa_Close lsa_Delete lsa_EnumPrivs lsa_QuerySecurity lsa_SetSecObj lsa_ChangePassword lsa_OpenPolicy ' +
    'lsa_QueryInfoPolicy lsa_SetInfoPolicy lsa_ClearAuditLog lsa_CreateAccount lsa_EnumAccounts ' +
    'lsa_CreateTrustedDomain lsa_EnumTrustDom lsa_LookupNames lsa_LookupSids lsa_CreateSecret lsa_OpenAccount ' +
    'lsa_EnumPrivsAccount lsa_AddPrivilegesToAccount lsa_RemovePrivilegesFromAccount lsa_GetQuotasForAccount ' +
    'lsa_SetQuotasForAccount lsa_GetSystemAccessAccount lsa_SetSystemAccessAccount lsa_OpenTrustedDomain ' +
    'lsa_QueryTrustedDomainInfo lsa_SetInformationTrustedDomain lsa_OpenSecret lsa_SetSecret lsa_QuerySecret ' +
    'lsa_LookupPrivValue lsa_LookupPrivName lsa_LookupPrivDisplayName lsa_DeleteObject ' +
    'lsa_EnumAccountsWithUserRight lsa_EnumAccountRights lsa_AddAccountRights lsa_RemoveAccountRights ' +
    'lsa_QueryTrustedDomainInfoBySid lsa_SetTrustedDomainInfo lsa_DeleteTrustedDomain lsa_StorePrivateData ' +
    'lsa_RetrievePrivateData lsa_OpenPolicy2 lsa_GetUserName lsa_QueryInfoPolicy2 lsa_SetInfoPolicy2 ' +
    'lsa_QueryTrustedDomainInfoByName lsa_SetTrustedDomainInfoByName lsa_EnumTrustedDomainsEx ' +
    'lsa_CreateTrustedDomainEx lsa_CloseTrustedDomainEx lsa_QueryDomainInformationPolicy ' +
    'lsa_SetDomainInformationPolicy lsa_OpenTrustedDomainByName lsa_TestCall lsa_LookupSids2 lsa_LookupNames2 ' +
    'lsa_CreateTrustedDomainEx2 lsa_CREDRWRITE lsa_CREDRREAD lsa_CREDRENUMERATE lsa_CREDRWRITEDOMAINCREDENTIALS ' +
    'lsa_CREDRREADDOMAINCREDENTIALS lsa_CREDRDELETE lsa_CREDRGETTARGETINFO lsa_CREDRPROFILELOADED ' +
    'lsa_LookupNames3 lsa_CREDRGETSESSIONTYPES lsa_LSARREGISTERAUDITEVENT lsa_LSARGENAUDITEVENT ' +
    'lsa_LSARUNREGISTERAUDITEVENT lsa_lsaRQueryForestTrustInformation lsa_LSARSETFORESTTRUSTINFORMATION ' +
    'lsa_CREDRRENAME lsa_LookupSids3 lsa_LookupNames4',
  owner: '',
  arguments: {
    lsa_OpenPolicy: [
      { system_name: unique(UINT16), ...policy },
      { handle: handle({ opens: 'lsa_OpenPolicy' }), result: NTSTATUS },
    ],
    lsa_OpenPolicy2: [
      { system_name: unique(NAME), ...policy },
      { handle: handle({ opens: 'lsa_OpenPolicy2' }), result: NTSTATUS },
    ],
    lsa_GetUserName: [
      { system_name: unique(NAME), ...user },
      { ...user, result: NTSTATUS },
    ],
    lsa_LookupNames: [
      { handle: handle(), num_names: UINT32, names: askedNames, sids: foundSids, level: SearchLevel, count },
      { domains, sids: foundSids, count, result: NTSTATUS },
    ],
    lsa_LookupSids: [
      { handle: handle(), sids: askedSids, names: foundNames, level: UINT16, count },
      { domains, names: foundNames, count, result: NTSTATUS },
    ],
    lsa_Close: [{ handle: handle('close') }, { handle: handle(), result: NTSTATUS }],
  },
});
