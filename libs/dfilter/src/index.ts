export * from './compile.ts';
export { FilterError } from './errors.ts';
export { suggestField } from './suggest.ts';
