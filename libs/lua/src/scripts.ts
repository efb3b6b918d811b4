/** The Lua scripts of one run, from loading to the end. */
import { existsSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import type { Configuration } from '@dorsal/config';
import type { Packet } from '@dorsal/epan';
import { defineAddresses } from './api/address.ts';
import { defineBit } from './api/bit.ts';
import { defineByteArray } from './api/byte-array.ts';
import { defineConstants } from './api/constants.ts';
import { defineDissectors } from './api/dissector.ts';
import { defineDumper } from './api/dumper.ts';
import { defineExtractors } from './api/field.ts';
import { widenFormats } from './api/format.ts';
import { defineIntegers } from './api/int64.ts';
import { Listeners } from './api/listener.ts';
import { defineTime } from './api/nstime.ts';
import { definePinfo } from './api/pinfo.ts';
import { definePrefs } from './api/prefs.ts';
import { defineProto } from './api/proto.ts';
import { defineProtoFields } from './api/proto-field.ts';
import { defineStruct } from './api/struct.ts';
import { defineTree } from './api/tree.ts';
import { defineTvb } from './api/tvb.ts';
import { defineUtilities } from './api/utilities.ts';
import { Host } from './host.ts';
import type { Console } from './vm/files.ts';
import { fromLua, listOf, Ref, toLua } from './vm/values.ts';

export interface Script {
  readonly path: string;
  /** What `...` holds. */
  readonly arguments: readonly string[];
}

// biome-ignore format: a list
const API: readonly ((host: Host) => void)[] = [
  defineConstants, defineUtilities, widenFormats, defineBit, defineIntegers, defineTime, defineAddresses,
  defineByteArray, defineStruct, defineTvb, defineTree, definePinfo, defineProtoFields, definePrefs, defineProto,
  defineDissectors, defineExtractors, defineDumper,
];

export class LuaScripts {
  private readonly host: Host;
  private readonly listeners: Listeners;

  /** Call it before any setting is applied. A script that fails is reported, and the others are loaded. */
  constructor(scripts: readonly Script[], configuration: Configuration, console: Console, tool: string) {
    this.host = new Host(configuration, console, tool);
    this.listeners = new Listeners(this.host);
    for (const define of API) define(this.host);
    for (const script of scripts) this.load(script);
    this.host.isLoading = false;
    for (const step of this.host.afterLoading) step();
  }

  /** Runs the script's action for the argument of a `-z`. Returns false if no script has one. */
  runStatistic(argument: string): boolean {
    return this.listeners.runStatistic(argument);
  }

  /** Call it once the settings are applied. */
  start(): void {
    for (const step of this.host.atStart) step();
    this.listeners.start();
  }

  packet(p: Packet): void {
    this.listeners.packet(p);
  }

  finish(): void {
    this.listeners.finish();
    for (const step of this.host.atEnd) step();
    this.host.lua.close();
    for (const step of this.host.atClose) step();
  }

  private load({ path, arguments: words }: Script): void {
    const { host } = this;
    if (!existsSync(path)) {
      host.report(`The file "${path}" doesn't exist.`);
      return;
    }
    const folder = path.includes(sep) ? dirname(path) : '';
    const chunk = host.lua.help('load', toLua(path), toLua(folder), sep);
    if (!(chunk instanceof Ref)) {
      host.report(`Lua: syntax error: ${fromLua(chunk as string)}`);
      return;
    }
    const problem = host.lua.help('run', chunk, listOf(words.map(toLua)));
    if (problem !== undefined) host.report(`Lua: Error during loading:\n${fromLua(problem as string)}`);
    host.configuration.plugins.push(path);
  }
}
