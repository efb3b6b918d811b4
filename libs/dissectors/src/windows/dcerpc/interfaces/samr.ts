import { rpcInterface } from '../interface.ts';
import { array, enumeration, keyed, NAME, ref, type Shape, struct, UINT32, union, unique } from '../ndr.ts';
import { accessMask, bitmap, countedText, fromLowestBit, handle, NTSTATUS, SID } from '../windows-types.ts';

const ConnectAccess = accessMask('connect.access_mask', 'SAMR Connect', {
  type: 'samr_ConnectAccessMask',
  masks: fromLowestBit(
    'SAMR_ACCESS_',
    'CONNECT_TO_SERVER SHUTDOWN_SERVER INITIALIZE_SERVER CREATE_DOMAIN ENUM_DOMAINS LOOKUP_DOMAIN',
  ),
});
const DomainAccess = accessMask('domain.access_mask', 'SAMR Domain', {
  type: 'samr_DomainAccessMask',
  isLowestFirst: true,
  masks: fromLowestBit(
    'SAMR_DOMAIN_ACCESS_',
    'LOOKUP_INFO_1 SET_INFO_1 LOOKUP_INFO_2 SET_INFO_2 CREATE_USER CREATE_GROUP CREATE_ALIAS LOOKUP_ALIAS ' +
      'ENUM_ACCOUNTS OPEN_ACCOUNT SET_INFO_3',
  ),
});
const AccountFlags = bitmap({
  type: 'samr_AcctFlags',
  masks: fromLowestBit(
    'ACB_',
    'DISABLED HOMDIRREQ PWNOTREQ TEMPDUP NORMAL MNS DOMTRUST WSTRUST SVRTRUST PWNOEXP AUTOLOCK ' +
      'ENC_TXT_PWD_ALLOWED SMARTCARD_REQUIRED TRUSTED_FOR_DELEGATION NOT_DELEGATED USE_DES_KEY_ONLY ' +
      'DONT_REQUIRE_PREAUTH PW_EXPIRED TRUST_AUTH_DELEGAT NO_AUTH_DATA_REQD',
  ),
});

const Version = enumeration(4, { 1: 'SAMR_CONNECT_PRE_W2K', 2: 'SAMR_CONNECT_W2K', 3: 'SAMR_CONNECT_AFTER_W2K' });
const ConnectInfo = ref(
  union('samr_ConnectInfo', 4, {
    1: { info1: struct('samr_ConnectInfo1', { client_version: Version, unknown2: UINT32 }) },
  }),
);
const Entries = struct('samr_SamArray', {
  count: UINT32,
  entries: unique(array(struct('samr_SamEntry', { idx: UINT32, name: countedText() }))),
});

const system_name = unique(NAME);
const connect_handle = keyed('connect_handle', handle());
const domain_handle = keyed('domain_handle', handle());
const resume_handle = ref(UINT32);
const connected = (opens: string): Shape => ({
  connect_handle: keyed('connect_handle', handle({ opens })),
  result: NTSTATUS,
});
const listed = { resume_handle, sam: ref(unique(Entries)), num_entries: ref(UINT32), result: NTSTATUS };

/** The security account manager, MS-SAMR. */
export const samr = rpcInterface({
  name: 'samr',
  title: 'SAMR (pidl)',
  alias: 'SAMR',
  uuid: '12345778-1234-abcd-ef00-0123456789ac',
  operations:
    'Connect Close SetSecurity QuerySecurity Shutdown LookupDomain EnumDomains OpenDomain QueryDomainInfo ' +
    'SetDomainInfo CreateDomainGroup EnumDomainGroups CreateUser EnumDomainUsers CreateDomAlias EnumDomainAliases ' +
    'GetAliasMembership LookupNames LookupRids OpenGroup QueryGroupInfo SetGroupInfo AddGroupMember ' +
    'DeleteDomainGroup DeleteGroupMember QueryGroupMember SetMemberAttributesOfGroup OpenAlias QueryAliasInfo ' +
    'SetAliasInfo DeleteDomAlias AddAliasMember DeleteAliasMember GetMembersInAlias OpenUser DeleteUser ' +
    'QueryUserInfo SetUserInfo ChangePasswordUser GetGroupsForUser QueryDisplayInfo GetDisplayEnumerationIndex ' +
    'TestPrivateFunctionsDomain TestPrivateFunctionsUser GetUserPwInfo RemoveMemberFromForeignDomain ' +
    'QueryDomainInfo2 QueryUserInfo2 QueryDisplayInfo2 GetDisplayEnumerationIndex2 CreateUser2 QueryDisplayInfo3 ' +
    'AddMultipleMembersToAlias RemoveMultipleMembersFromAlias OemChangePasswordUser2 ChangePasswordUser2 ' +
    'GetDomPwInfo Connect2 SetUserInfo2 SetBootKeyInformation GetBootKeyInformation Connect3 Connect4 ' +
    'ChangePasswordUser3 Connect5 RidToSid SetDsrmPassword ValidatePassword',
  arguments: {
    Connect2: [{ system_name, access_mask: ConnectAccess }, connected('Connect2')],
    Connect4: [{ system_name, client_version: Version, access_mask: ConnectAccess }, connected('Connect4')],
    Connect5: [
      { system_name, access_mask: ConnectAccess, level_in: UINT32, info_in: ConnectInfo },
      { level_out: ref(UINT32), info_out: ConnectInfo, ...connected('Connect5') },
    ],
    EnumDomains: [{ connect_handle: handle(), resume_handle, buf_size: UINT32 }, listed],
    LookupDomain: [
      { connect_handle, domain_name: ref(countedText(true)) },
      { sid: ref(unique(SID)), result: NTSTATUS },
    ],
    OpenDomain: [
      { connect_handle, access_mask: DomainAccess, sid: ref(SID) },
      { domain_handle: keyed('domain_handle', handle({ opens: 'OpenDomain' })), result: NTSTATUS },
    ],
    EnumDomainUsers: [{ domain_handle, resume_handle, acct_flags: AccountFlags, max_size: UINT32 }, listed],
    EnumDomainGroups: [{ domain_handle, resume_handle, max_size: UINT32 }, listed],
    EnumDomainAliases: [{ domain_handle, resume_handle, max_size: UINT32 }, listed],
    Close: [{ handle: keyed('handle', handle('close')) }, { handle: keyed('handle', handle()), result: NTSTATUS }],
  },
});
