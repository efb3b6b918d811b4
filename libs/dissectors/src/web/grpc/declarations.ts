/** What the wire format needs of a `.proto` file, as protobufjs parses it. Types stay names. */
import protobuf, { type Field, type INamespace, type NamespaceBase, type ReflectionObject } from 'protobufjs';

export interface FieldDeclaration {
  readonly name: string;
  readonly number: number;
  readonly type: string;
  readonly isRepeated: boolean;
  readonly isGroup?: boolean;
}

/** A field that is declared outside its message. */
export interface ExtensionDeclaration {
  readonly scope: string;
  readonly message: string;
  readonly field: FieldDeclaration;
}

export interface MethodDeclaration {
  /** `/package.Service/Method`. */
  readonly path: string;
  readonly scope: string;
  readonly request: string;
  readonly response: string;
}

/** Messages and enums go by their full names. */
export interface ProtoFile {
  readonly imports: string[];
  readonly messages: Map<string, FieldDeclaration[]>;
  readonly enums: Map<string, Map<number, string>>;
  readonly extensions: ExtensionDeclaration[];
  readonly methods: MethodDeclaration[];
}

/** The files that come with the compiler rather than with the user's own. */
const WELL_KNOWN = ['any', 'duration', 'empty', 'field_mask', 'struct', 'timestamp', 'wrappers'];

export const qualify = (scope: string, name: string): string => (scope === '' ? name : `${scope}.${name}`);

const fullName = (object: ReflectionObject): string => object.fullName.slice(1);

/** On the wire, a map is a list of messages of a key and a value. */
function declareField(file: ProtoFile, scope: NamespaceBase, field: Field): FieldDeclaration {
  const { name, id: number, type } = field;
  if (field instanceof protobuf.MapField) {
    const entry = `${name}MapEntry`;
    file.messages.set(qualify(fullName(scope), entry), [
      { name: 'key', number: 1, type: field.keyType, isRepeated: false },
      { name: 'value', number: 2, type, isRepeated: false },
    ]);
    return { name, number, type: entry, isRepeated: true };
  }
  const nested = scope.get(type);
  const isGroup = nested !== null && 'group' in nested && nested.group === true;
  return { name: isGroup ? type : name, number, type, isRepeated: field.repeated, isGroup };
}

function declare(file: ProtoFile, scope: NamespaceBase): ProtoFile {
  for (const object of scope.nestedArray) {
    const name = fullName(object);
    if (object instanceof protobuf.Type) {
      const own = object.fieldsArray.filter((field) => !field.declaringField);
      file.messages.set(
        name,
        own.map((field) => declareField(file, object, field)),
      );
    } else if (object instanceof protobuf.Enum) {
      // Of several names for a value, the first is kept.
      const labels = Object.entries(object.values).map(([label, value]) => [value, label] as const);
      file.enums.set(name, new Map(labels.toReversed()));
    } else if (object instanceof protobuf.Field && object.extend) {
      const field = declareField(file, scope, object);
      file.extensions.push({ scope: fullName(scope), message: object.extend, field });
    } else if (object instanceof protobuf.Service) {
      for (const { name: method, requestType: request, responseType: response } of object.methodsArray)
        file.methods.push({ path: `/${name}/${method}`, scope: fullName(scope), request, response });
    }
    if (object instanceof protobuf.Namespace) declare(file, object);
  }
  return file;
}

function fileOf(root: NamespaceBase, imports: string[] = []): ProtoFile {
  return declare({ imports, messages: new Map(), enums: new Map(), extensions: [], methods: [] }, root);
}

/** Each file gets a root of its own, so that one that is faulty, or repeats another, spoils nothing else. */
export function parseProto(text: string): ProtoFile {
  const { root, imports = [], weakImports = [] } = protobuf.parse(text, { keepCase: true });
  return fileOf(root, [...imports, ...weakImports]);
}

/** protobufjs has these with their fields in camel case. */
function inSnakeCase(file: ProtoFile): ProtoFile {
  for (const [message, fields] of file.messages) {
    const renamed = fields.map((field) => ({
      ...field,
      name: field.name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
    }));
    file.messages.set(message, renamed);
  }
  return file;
}

export function wellKnownFiles(): ProtoFile[] {
  return WELL_KNOWN.map((name) => protobuf.common.get(`google/protobuf/${name}.proto`) as INamespace).map((json) =>
    inSnakeCase(fileOf(protobuf.Root.fromJSON(json))),
  );
}
