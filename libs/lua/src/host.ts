import type { Configuration } from '@dorsal/config';
import type { Packet, Reader, Session, Time } from '@dorsal/epan';
import { printError } from '@dorsal/system';
import type { Console } from './vm/files.ts';
import { Failure, Lua } from './vm/lua.ts';
import { fail, fromLua, type LuaValue, type Ref } from './vm/values.ts';

/** Each takes much of JavaScript's stack, and running out of that within Lua would corrupt its state. */
const DEEPEST_TURN = 32;

/** One turn of a script's dissector or listener. */
export class Turn {
  readonly r: Reader;
  desegmentOffset = 0;
  desegmentLength = 0;

  constructor(r: Reader) {
    this.r = r;
  }
}

/** What the parts of the API share. */
export class Host {
  readonly lua: Lua;
  readonly configuration: Configuration;
  readonly session: Session;
  isLoading = true;
  turn: Turn | undefined = undefined;
  /** What to do once all scripts are loaded, in order. */
  readonly afterLoading: (() => void)[] = [];
  /** The same for when the settings have been applied, for the end, and for when no script will run again. */
  readonly atStart: (() => void)[] = [];
  readonly atEnd: (() => void)[] = [];
  readonly atClose: (() => void)[] = [];
  /** The fields and protocols of scripts, which the session learns of only after loading. */
  readonly fieldNames = new Set<string>();
  /** What `pinfo.private` holds for this packet. */
  readonly notes = new Map<string, string>();
  /** Each packet has a time object of its own, which tells them apart even where their numbers repeat. */
  private packetTime: Time | undefined = undefined;
  private depth = 0;
  private readonly tool: string;

  constructor(configuration: Configuration, console: Console, tool: string) {
    this.lua = new Lua(console);
    this.configuration = configuration;
    this.session = configuration.session;
    this.tool = tool;
  }

  get packet(): Packet {
    return this.session.packet;
  }

  get currentTurn(): Turn {
    return this.turn ?? fail('This can be used only in a dissector or a listener');
  }

  /** Calls a script about the current packet. */
  take(turn: Turn, callee: Ref, ...values: LuaValue[]): LuaValue | Failure {
    if (this.packetTime !== this.packet.time) {
      this.packetTime = this.packet.time;
      this.lua.objects.startPacket();
      if (this.notes.size > 0) this.notes.clear();
    }
    if (this.depth >= DEEPEST_TURN) return new Failure('stack overflow: dissectors call each other too deeply');
    const outer = this.turn;
    this.turn = turn;
    this.depth++;
    const result = this.lua.call(callee, ...values);
    this.depth--;
    this.turn = outer;
    return result;
  }

  /** Calls a function that a script may have given, and reports its error. */
  notify(callee: Ref | undefined, what: string, ...values: LuaValue[]): void {
    const result = callee && this.lua.call(callee, ...values);
    if (result instanceof Failure) this.report(`Lua: Error during execution of ${what}:\n${fromLua(result.message)}`);
  }

  /** Every list that some protocol tries or joins. */
  heuristicLists(): string[] {
    const { slots, heuristics } = this.session.registry;
    return [...new Set([...heuristics.keys(), ...[...slots.values()].flatMap(({ facts }) => facts.guesses ?? [])])];
  }

  report(message: string): void {
    printError(`${this.tool}: ${message}`);
  }

  requireLoading(what: string): void {
    if (!this.isLoading) fail(`${what} can be used only while scripts are being loaded`);
  }
}
