/** `check` and `complete`: help for someone who is typing. */
import { compileFilter, suggestField } from '@dorsal/dfilter';
import { currentName, type Registry, typeNumber } from '@dorsal/epan';
import { completeField, type JsonValue } from '@dorsal/output';
import { Code, RpcError, withCode } from '../rpc/errors.ts';
import { text } from '../rpc/parameters.ts';
import { method, OK, warning } from './method.ts';
import { completePreference } from './preferences.ts';

/** The first name that has been replaced by another, as `ssl` has by `tls`. */
function oldName(filter: string): string | undefined {
  const words = filter.replace(/"(\\.|[^"\\])*"/g, '').match(/[\w.-]+/g);
  return words?.find((word) => currentName(word) !== word);
}

export const check = method({ filter: text, field: text }, ({ configuration }, { filter = '', field }) => {
  const { session, general } = configuration;
  if (filter.trim() !== '') withCode(Code.checkFilter, () => compileFilter(filter, session, general));
  if (field !== undefined && session.registry.fieldsNamed(field).every(({ type }) => type === 'event'))
    throw new RpcError(Code.checkField, `There is no field "${field}".${suggestField(session.registry, field)}`);
  const old = oldName(filter);
  return old === undefined ? OK : warning(`"${old}" is an old name for "${currentName(old)}".`);
});

/** A name with several definitions has no one type or title. */
function fieldChoices(registry: Registry, start: string): JsonValue {
  return Array.from(completeField(registry, start), ([f, [field, other]]) =>
    other ? { f } : { f, t: typeNumber(field), n: field.title },
  );
}

export const complete = method({ field: text, pref: text }, ({ configuration }, { field, pref }) => ({
  field: field ? fieldChoices(configuration.session.registry, field) : undefined,
  pref: pref ? completePreference(configuration, pref) : undefined,
}));
