/** The interfaces of Windows whose operations are named; their arguments show as bytes. */
import { rpcInterface } from '../interface.ts';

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
