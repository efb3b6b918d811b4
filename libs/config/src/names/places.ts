/** Where addresses are, from MaxMind databases. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Address, BoundedMap, type Place } from '@dorsal/epan';
import { describeError } from '@dorsal/system';
import type { AsnResponse, CityResponse, Reader } from 'mmdb-lib';

export const SYSTEM_GEO_FOLDERS: readonly string[] = ['/usr/share/GeoIP', '/var/lib/GeoIP'];
const MOST_PLACES = 65_536;

type Answer = CityResponse & AsnResponse;

interface Database {
  readonly path: string;
  readonly reader: Reader<Answer>;
}

function placeOf(answer: Partial<Answer>): Place {
  return {
    city: answer.city?.names?.en,
    country: answer.country?.names?.en,
    country_iso: answer.country?.iso_code,
    asnum: answer.autonomous_system_number,
    org: answer.autonomous_system_organization,
    lat: answer.location?.latitude,
    lon: answer.location?.longitude,
  };
}

export class Places {
  private databases: Database[] | undefined = undefined;
  private readonly known = new BoundedMap<string, Place | false>(MOST_PLACES);
  private readonly folders: readonly string[];
  private readonly warn: (message: string) => void;

  /** The folders are read on first use, so they may still be added to. */
  constructor(folders: readonly string[], warn: (message: string) => void) {
    this.folders = folders;
    this.warn = warn;
  }

  find(address: Address): Place | undefined {
    this.databases ??= this.folders.flatMap((folder) => this.openAll(folder));
    if (this.databases.length === 0) return undefined;
    const text = address.toString();
    const known = this.known.get(text);
    if (known !== undefined) return known || undefined;
    const answers = this.databases.flatMap(({ path, reader }) =>
      address.kind === 'ipv6' && reader.metadata.ipVersion === 4
        ? []
        : (this.attempt(path, () => reader.get(text)) ?? []),
    );
    return this.known.set(text, answers.length > 0 && placeOf(Object.assign({}, ...answers))) || undefined;
  }

  private openAll(folder: string): Database[] {
    const names = existsSync(folder) ? (this.attempt(folder, () => readdirSync(folder)) ?? []) : [];
    return names
      .filter((name) => name.endsWith('.mmdb'))
      .flatMap((name) => {
        const path = join(folder, name);
        // Required here, so that runs without a database do not load it.
        const { Reader }: typeof import('mmdb-lib') = require('mmdb-lib');
        return this.attempt(path, () => ({ path, reader: new Reader<Answer>(readFileSync(path)) })) ?? [];
      });
  }

  private attempt<T>(path: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      this.warn(`The MaxMind database "${path}" cannot be read: ${describeError(error)}.`);
      return undefined;
    }
  }
}
