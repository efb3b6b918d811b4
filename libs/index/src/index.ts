export * from './open-capture.ts';
