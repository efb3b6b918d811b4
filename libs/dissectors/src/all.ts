/** Every protocol, by family. A family's index has one line for each module that exports protocols. */
export * from './base/index.ts';
export * from './databases/index.ts';
export * from './industry/index.ts';
export * from './link/index.ts';
export * from './mail/index.ts';
export * from './naming/index.ts';
export * from './network/index.ts';
export * from './routing/index.ts';
export * from './security/index.ts';
export * from './services/index.ts';
export * from './storage/index.ts';
export * from './transport/index.ts';
export * from './tunnels/index.ts';
export * from './voice/index.ts';
export * from './web/index.ts';
export * from './windows/index.ts';
export * from './wireless/index.ts';
