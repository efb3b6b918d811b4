import { type Field, type FieldTable, fields, type PreferenceTable, type Protocol, protocol, u32 } from '@dorsal/epan';
import { gssFields, showProtected } from './gss.ts';
import { type Call, PROGRAM_TABLE, PROGRAMS } from './programs.ts';
import { type Exchange, type Part, showParts, xdrFields } from './xdr.ts';

export const versionField = fields('rpc', { programversion: u32('Program Version') });

/** By name: the arguments of a procedure, and its results. */
export type Procedures = Readonly<
  Record<string, readonly [call: readonly Part<Exchange>[], reply?: readonly Part<Exchange>[]]>
>;

export interface ProgramDefinition {
  readonly name: string;
  readonly title: string;
  readonly number: number;
  readonly fields: readonly FieldTable[];
  readonly versions: Readonly<Record<number, Procedures>>;
  /** For all versions, in place of a field for each. */
  readonly procedureField?: Field<number>;
  readonly preferences?: PreferenceTable;
  readonly unlisted?: boolean;
  /** Runs before the parts of a procedure that has any. */
  introduce?(exchange: Exchange, title: string, version: number): void;
}

/** A program of ONC RPC. */
export function rpcProgram(definition: ProgramDefinition): Protocol<Call & { isReply: boolean }> {
  const { name, title, number, versions, procedureField, unlisted } = definition;
  const names = PROGRAMS[number].versions;
  const f = fields(
    name,
    Object.fromEntries(
      Object.entries(procedureField ? {} : names).map(([version, labels]) => [
        `procedure_v${version}`,
        u32(`V${version} Procedure`, { labels, generated: true }),
      ]),
    ),
  );
  return protocol({
    name,
    title,
    unlisted,
    short: PROGRAMS[number].name,
    fields: [f, versionField, xdrFields, gssFields, ...definition.fields],
    preferences: definition.preferences,
    calls: ['gss-api'],
    joins: { [PROGRAM_TABLE]: [number] },
    dissect(r, p, { version, procedure, isReply, memo, protection }) {
      r.add(versionField.programversion, version)?.generated();
      if (r.length === 0 && !unlisted) p.withdraw();
      if (!names[version]) return;
      r.add(procedureField ?? f[`procedure_v${version}`], procedure);
      const procedureName = names[version][procedure];
      const parts = versions[version]?.[procedureName]?.[Number(isReply)];
      showProtected(r, p, protection, isReply, (body) => {
        if (!parts) return;
        definition.introduce?.({ p, memo, isReply }, `${procedureName} ${isReply ? 'Reply' : 'Call'}`, version);
        showParts(body, { p, memo, isReply }, parts);
      });
    },
  });
}
