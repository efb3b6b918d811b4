import { Answer } from '@dorsal/cli';
import { eachRecord } from '@dorsal/filetools';
import { printError, readTextFile, UsageError } from '@dorsal/system';
import { type CaptureReader, fileSink, protectInputs, type Secrets, SecretsType, seriesName } from '@dorsal/wiretap';

const TYPES: Readonly<Record<string, number>> = {
  tls: SecretsType.tls,
  ssh: SecretsType.ssh,
  wg: SecretsType.wireguard,
};

/** From the `TYPE,FILE` of `--inject-secrets`. Key logs are text, so one saved by an editor is put right. */
export function readSecrets(spec: string): Secrets {
  if (spec === 'help')
    throw new Answer(
      Object.keys(TYPES)
        .map((type) => `    ${type}`)
        .join('\n'),
    );
  const [, name = spec, path] = /^([^,]*),(.+)$/s.exec(spec) ?? [];
  if (!Object.hasOwn(TYPES, name))
    throw new UsageError(`"${name}" isn't a valid secrets type; the types are ${Object.keys(TYPES).join(', ')}.`);
  if (path === undefined) throw new UsageError('--inject-secrets takes TYPE,FILE.');
  return { type: TYPES[name], data: Buffer.from(readTextFile(path)) };
}

/** One block goes to the path; several go to numbered files beside it, or one after another to standard output. */
export function extractSecrets(reader: CaptureReader, path: string): void {
  const fault = eachRecord(reader, () => true);
  for (const [index, { data }] of reader.secrets.entries()) {
    const target = reader.secrets.length === 1 || path === '-' ? path : seriesName(path, index, undefined);
    protectInputs(target, [reader.path]);
    const sink = fileSink(target, 0o600);
    sink.write(data);
    sink.close();
  }
  if (fault) throw fault;
  if (reader.secrets.length === 0) printError(`editcap: The file "${reader.path}" holds no secrets.`);
}
