/** Finds the user's `.proto` files, and links what they declare into a schema. */

import type { TableRows } from '@dorsal/epan';
import { decodeText, describeError } from '@dorsal/system';
import { type FieldDeclaration, type ProtoFile, parseProto, qualify, wellKnownFiles } from './declarations.ts';
import type { FieldSchema, MessageSchema, Schema } from './schema.ts';

const SCALAR = /^(double|float|bool|string|bytes|[su]?int(32|64)|s?fixed(32|64))$/;
const WELL_KNOWN_FOLDER = 'google/protobuf/';

type Warn = (message: string) => void;

function readFiles(searchPaths: TableRows, warn: Warn): ProtoFile[] {
  const fs = process.getBuiltinModule('node:fs');
  const { resolve } = process.getBuiltinModule('node:path');
  const attempt = <T>(path: string, read: () => T[]): T[] => {
    try {
      return read();
    } catch (error) {
      warn(`Protobuf: "${path}" could not be read: ${describeError(error)}.`);
      return [];
    }
  };
  const list = (folder: string): string[] =>
    fs
      .readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.proto'))
      .sort()
      .map((name) => resolve(folder, name));
  // The loop below also visits the imports that it adds.
  const paths = new Set(
    searchPaths.flatMap(([folder, loadsAll]) => (/^true$/i.test(loadsAll) ? attempt(folder, () => list(folder)) : [])),
  );
  const files: ProtoFile[] = [];
  for (const path of paths) {
    const parsed = attempt(path, () => [parseProto(decodeText(fs.readFileSync(path)))]);
    files.push(...parsed);
    for (const name of parsed.flatMap(({ imports }) => imports)) {
      const found = searchPaths.map(([folder]) => resolve(folder, name)).find((each) => fs.existsSync(each));
      if (found) paths.add(found);
      else if (!name.startsWith(WELL_KNOWN_FOLDER))
        warn(`Protobuf: "${name}", which "${path}" imports, is in no search path.`);
    }
  }
  return files;
}

/** The full names that a name may stand for in a scope, the innermost first. */
function candidates(scope: string, name: string): string[] {
  if (name.startsWith('.')) return [name.slice(1)];
  const parts = scope.split('.');
  return [...parts.map((_, outward) => qualify(parts.slice(0, parts.length - outward).join('.'), name)), name];
}

export function link(files: readonly ProtoFile[]): Schema {
  const declared = new Map(files.flatMap(({ messages }) => [...messages]));
  const enums = new Map(files.flatMap((file) => [...file.enums]));
  const messages = new Map(
    [...declared.keys()].map((name): [string, MessageSchema] => [name, { name, fields: new Map() }]),
  );
  const lookUp = (scope: string, name: string): string =>
    candidates(scope, name).find((each) => messages.has(each) || enums.has(each)) ?? '';
  const fieldOf = (scope: string, { name, type, isRepeated, isGroup }: FieldDeclaration): FieldSchema => {
    if (SCALAR.test(type)) return { name, type, isRepeated };
    const target = lookUp(scope, type);
    if (enums.has(target)) return { name, type: 'enum', isRepeated, labels: enums.get(target) };
    return { name, type: isGroup ? 'group' : 'message', isRepeated, message: messages.get(target) };
  };
  for (const [name, { fields }] of messages)
    for (const field of declared.get(name) ?? []) fields.set(field.number, fieldOf(name, field));
  for (const { scope, message, field } of files.flatMap((file) => file.extensions))
    messages.get(lookUp(scope, message))?.fields.set(field.number, fieldOf(scope, field));
  const methods = files
    .flatMap((file) => file.methods)
    .map(
      ({ path, scope, request, response }) =>
        [
          path,
          { request: messages.get(lookUp(scope, request)), response: messages.get(lookUp(scope, response)) },
        ] as const,
    );
  return { messages, methods: new Map(methods) };
}

/** Each row is a folder, and whether to load all its files or only those that others import. */
export function loadSchema(searchPaths: TableRows, warn: Warn): Schema {
  return link([...wellKnownFiles(), ...readFiles(searchPaths, warn)]);
}
