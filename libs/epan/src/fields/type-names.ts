import type { Field } from './field.ts';

const sized = (kind: string): string[] => [8, 16, 24, 32, 40, 48, 56, 64].map((bits) => `${kind}${bits}`);

/** The reference's names for types, in the order that numbers them in `-T jsonraw`. */
export const TYPE_NAMES: readonly string[] = [
  'NONE',
  'PROTOCOL',
  'BOOLEAN',
  'CHAR',
  ...sized('UINT'),
  ...sized('INT'),
  'IEEE_11073_SFLOAT',
  'IEEE_11073_FLOAT',
  'FLOAT',
  'DOUBLE',
  'ABSOLUTE_TIME',
  'RELATIVE_TIME',
  'STRING',
  'STRINGZ',
  'UINT_STRING',
  'ETHER',
  'BYTES',
  'UINT_BYTES',
  'IPv4',
  'IPv6',
  'IPXNET',
  'FRAMENUM',
  'GUID',
  'OID',
  'EUI64',
].map((name) => `FT_${name}`);

export function typeName({ type, size }: Field): string {
  if (type === 'uint' || type === 'int') return `FT_${type.toUpperCase()}${size * 8}`;
  return type === 'float' && size === 8 ? 'FT_DOUBLE' : `FT_${type.toUpperCase().replace('IPV', 'IPv')}`;
}

export const typeNumber = (field: Field): number => TYPE_NAMES.indexOf(typeName(field));

/** `BASE_HEX`, or a flag's width in bits. */
export function baseName({ type, size, options }: Field): string {
  if (type === 'boolean') return `${options.mask ? (options.width ?? size * 8) : 0}`;
  if (type !== 'uint' && type !== 'int' && type !== 'char') return '';
  return `BASE_${(options.port ? `pt_${options.port}` : (options.base ?? 'dec')).toUpperCase()}`;
}
