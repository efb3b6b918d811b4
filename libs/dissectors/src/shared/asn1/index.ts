export * from './ber.ts';
export * from './module.ts';
export * from './oids.ts';
export * from './open-types.ts';
export * from './primitives.ts';
export * from './type.ts';
