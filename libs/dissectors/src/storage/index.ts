export { nlm } from './nfs/lock-manager.ts';
export { mount } from './nfs/mount.ts';
export { nfs } from './nfs/nfs.ts';
export { nfsCallback } from './nfs/version4/callbacks.ts';
export { portmap } from './rpc/portmap.ts';
export { rpc, rpcOverTcp } from './rpc/rpc.ts';
