/** The interfaces of Windows whose operations are named; their arguments show as bytes. */
import { rpcInterface } from './interface.ts';

/** MS-SAMR. */
export const samr = rpcInterface({
  name: 'samr',
  title: 'SAMR (pidl)',
  id: 'SAMR',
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
});

/** MS-LSAD and MS-LSAT. */
export const lsarpc = rpcInterface({
  name: 'lsarpc',
  title: 'Local Security Authority',
  id: 'LSARPC',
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
});

/** MS-NRPC. */
export const netlogon = rpcInterface({
  name: 'rpc_netlogon',
  title: 'Microsoft Network Logon',
  id: 'RPC_NETLOGON',
  prefix: 'netlogon',
  operations:
    'NetrLogonUasLogon NetrLogonUasLogoff NetrLogonSamLogon NetrLogonSamLogoff NetrServerReqChallenge ' +
    'NetrServerAuthenticate NetrServerPasswordSet NetrDatabaseDeltas NetrDatabaseSync NetrAccountDeltas ' +
    'NetrAccountSync NetrGetDCName NetrLogonControl NetrGetAnyDCName NetrLogonControl2 NetrServerAuthenticate2 ' +
    'NetrDatabaseSync2 NetrDatabaseRedo NetrLogonControl2Ex NetrEnumerateTrustedDomains DsrGetDcName ' +
    'NetrLogonDummyRoutine1 NetrLogonSetServiceBits NetrLogonGetTrustRid NetrLogonComputeServerDigest ' +
    'NetrLogonComputeClientDigest NetrServerAuthenticate3 DsrGetDcNameEx DsrGetSiteName NetrLogonGetDomainInfo ' +
    'NetrServerPasswordSet2 NetrServerPasswordGet NetrLogonSendToSam DsrAddressToSiteNamesW DsrGetDcNameEx2 ' +
    'NetrLogonGetTimeServiceParentDomain NetrEnumerateTrustedDomainsEx DsrAddressToSiteNamesExW ' +
    'DsrGetDcSiteCoverageW NetrLogonSamLogonEx DsrEnumerateDomainTrusts DsrDeregisterDnsHostRecords ' +
    'NetrServerTrustPasswordsGet DsrGetForestTrustInformation NetrGetForestTrustInformation ' +
    'NetrLogonSamLogonWithFlags NetrServerGetTrustInfo',
});

/** MS-SRVS. */
export const srvsvc = rpcInterface({
  name: 'srvsvc',
  title: 'Server Service',
  id: 'SRVSVC',
  operations:
    'NetCharDevEnum NetCharDevGetInfo NetCharDevControl NetCharDevQEnum NetCharDevQGetInfo NetCharDevQSetInfo ' +
    'NetCharDevQPurge NetCharDevQPurgeSelf NetConnEnum NetFileEnum NetFileGetInfo NetFileClose NetSessEnum ' +
    'NetSessDel NetShareAdd NetShareEnumAll NetShareGetInfo NetShareSetInfo NetShareDel NetShareDelSticky ' +
    'NetShareCheck NetSrvGetInfo NetSrvSetInfo NetDiskEnum NetServerStatisticsGet NetTransportAdd ' +
    'NetTransportEnum NetTransportDel NetRemoteTOD NetSetServiceBits NetPathType NetPathCanonicalize ' +
    'NetPathCompare NetNameValidate NETRPRNAMECANONICALIZE NetPRNameCompare NetShareEnum NetShareDelStart ' +
    'NetShareDelCommit NetGetFileSecurity NetSetFileSecurity',
});

/** MS-WKST. */
export const wkssvc = rpcInterface({
  name: 'wkssvc',
  title: 'Workstation Service',
  id: 'WKSSVC',
  operations:
    'NetWkstaGetInfo NetWkstaSetInfo NetWkstaEnumUsers NetrWkstaUserGetInfo NetrWkstaUserSetInfo ' +
    'NetWkstaTransportEnum NetrWkstaTransportAdd NetrWkstaTransportDel NetrUseAdd NetrUseGetInfo NetrUseDel ' +
    'NetrUseEnum NetrMessageBufferSend NetrWorkstationStatisticsGet NetrLogonDomainNameAdd NetrLogonDomainNameDel ' +
    'NetrJoinDomain NetrUnjoinDomain NetrRenameMachineInDomain NetrValidateName NetrGetJoinInformation ' +
    'NetrGetJoinableOus NetrJoinDomain2 NetrUnjoinDomain2',
});

/** MS-DRSR. */
export const drsuapi = rpcInterface({
  name: 'drsuapi',
  title: 'DRSUAPI',
  id: 'DRSUAPI',
  operations:
    'DsBind DsUnbind DsReplicaSync DsGetNCChanges DsReplicaUpdateRefs DRSUAPI_REPLICA_ADD DRSUAPI_REPLICA_DEL ' +
    'DRSUAPI_REPLICA_MODIFY DRSUAPI_VERIFY_NAMES DRSUAPI_GET_MEMBERSHIPS DRSUAPI_INTER_DOMAIN_MOVE ' +
    'DRSUAPI_GET_NT4_CHANGELOG DsCrackNames DsWriteAccountSpn DRSUAPI_REMOVE_DS_SERVER DRSUAPI_REMOVE_DS_DOMAIN ' +
    'DsGetDomainControllerInfo DsAddEntry DRSUAPI_EXECUTE_KCC DsReplicaGetInfo',
});

/** MS-DSSP. */
export const dssetup = rpcInterface({
  name: 'dssetup',
  title: 'Active Directory Setup',
  id: 'DSSETUP',
  operations: 'DsRoleGetPrimaryDomainInformation',
});

/** MS-RRP. */
export const winreg = rpcInterface({
  name: 'winreg',
  title: 'Remote Registry Service',
  id: 'WINREG',
  operations:
    'OpenHKCR OpenHKCU OpenHKLM OpenHKPD OpenHKU CloseKey CreateKey DeleteKey DeleteValue EnumKey EnumValue ' +
    'FlushKey GetKeySecurity LoadKey NotifyChangeKeyValue OpenKey QueryInfoKey QueryValue ReplaceKey RestoreKey ' +
    'SaveKey SetKeySecurity SetValue UnLoadKey InitiateSystemShutdown AbortSystemShutdown GetVersion',
});

/** MS-SCMR. */
export const svcctl = rpcInterface({
  name: 'svcctl',
  title: 'Microsoft Service Control',
  id: 'SVCCTL',
  operations:
    'CloseServiceHandle ControlService DeleteService LockServiceDatabase QueryServiceObjectSecurity ' +
    'SetServiceObjectSecurity QueryServiceStatus SetServiceStatus UnlockServiceDatabase NotifyBootConfigStatus ' +
    'ScSetServiceBitsW ChangeServiceConfigW CreateServiceW EnumDependentServicesW EnumServicesStatusW ' +
    'OpenSCManagerW OpenServiceW QueryServiceConfigW QueryServiceLockStatusW StartServiceW GetServiceDisplayNameW ' +
    'GetServiceKeyNameW ScSetServiceBitsA ChangeServiceConfigA CreateServiceA EnumDependentServicesA ' +
    'EnumServicesStatusA OpenSCManagerA OpenServiceA QueryServiceConfigA QueryServiceLockStatusA StartServiceA',
});

/** MS-TSCH. */
export const atsvc = rpcInterface({
  name: 'atsvc',
  title: 'Microsoft AT-Scheduler Service',
  id: 'ATSVC',
  operations: 'JobAdd JobDel JobEnum JobGetInfo',
});

/** MS-DCOM. */
export const oxid = rpcInterface({
  name: 'oxid',
  title: 'DCOM OXID Resolver',
  id: 'IOXIDResolver',
  operations: 'ResolveOxid SimplePing ComplexPing ServerAlive ResolveOxid2 ServerAlive2',
});

/** MS-DCOM. */
export const systemActivator = rpcInterface({
  name: 'isystemactivator',
  title: 'ISystemActivator ISystemActivator Resolver',
  id: 'ISystemActivator',
  operations:
    'QueryInterfaceIRemoteSCMActivator AddRefIRemoteISCMActivator ReleaseIRemoteISCMActivator ' +
    'RemoteGetClassObject RemoteCreateInstance',
});
