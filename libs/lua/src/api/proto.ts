/** `Proto`: a script's protocol, and how the engine runs its functions. */
import {
  eachMessage,
  type Field,
  factsOf,
  type Heuristic,
  ONE_MORE_SEGMENT,
  type Protocol,
  prefixOf,
  protocol,
  type Reader,
  type Slot,
  UNTIL_CLOSE,
  variant,
} from '@dorsal/epan';
import { type Host, Turn } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { Failure } from '../vm/lua.ts';
import { fail, type Ref, toLua } from '../vm/values.ts';
import { DESEGMENT_ONE_MORE_SEGMENT, DESEGMENT_UNTIL_FIN } from './constants.ts';
import { luaFields, markError } from './findings.ts';
import { PINFO, TreeItem, Tvb } from './handles.ts';
import { Prefs } from './prefs.ts';
import { ProtoExpert, ProtoField } from './proto-field.ts';
import { shown } from './text.ts';

export class Proto {
  readonly protocol: Protocol;
  readonly slot: Slot;
  readonly prefs: Prefs;
  /** The script's tables, which it may fill until loading ends; the newest first. */
  readonly fields: Ref[];
  readonly experts: Ref[];
  dissector: Ref | undefined = undefined;
  init: Ref | undefined = undefined;
  prefsChanged: Ref | undefined = undefined;
  private readonly table: Record<string, Field> = {};
  /** Tables must be able to point to the protocol at once, so these parts of its facts are filled in later. */
  private readonly late = { prefixes: [] as string[], preferences: [] as string[] };
  private readonly host: Host;

  constructor(host: Host, name: string, title: string) {
    this.host = host;
    this.fields = [host.lua.newTable()];
    this.experts = [host.lua.newTable()];
    this.prefs = new Prefs(name.toLowerCase());
    this.protocol = protocol({
      name: name.toLowerCase(),
      title,
      short: name.toUpperCase(),
      fields: this.table,
      preferences: this.prefs.table,
      guesses: host.heuristicLists(),
      ownRoot: true,
      dissect: (r) => dissectWith(host, this.dissector, r),
    });
    this.slot = this.register(this.protocol);
  }

  /** The function both recognises and dissects. It is tried before the built-in heuristics. */
  addHeuristic(list: string, callee: Ref): void {
    const { host } = this;
    const name = `${this.protocol.name}_${list}`;
    if (host.session.registry.slots.has(name)) fail(`there is already a heuristic named '${name}'`);
    const heuristic: Heuristic = { name, test: () => true };
    const dissect = (r: Reader): void => dissectWith(host, callee, r, true);
    this.register(variant(this.protocol, { name, heuristics: { [list]: heuristic }, dissect }));
    const { entries } = host.session.registry.heuristicList(list);
    entries.unshift(...entries.splice(-1));
  }

  /** Takes in the fields, experts and preferences that the script has given by now. */
  seal(): void {
    const { lua } = this.host;
    const defined = [...this.fields.toReversed(), ...this.experts.toReversed()]
      .flatMap((table) => lua.entries(table).map(([, value]) => value))
      .filter((value) => value instanceof ProtoField || value instanceof ProtoExpert);
    for (const [index, each] of defined.entries()) {
      this.table[index] = each.field;
      if (each instanceof ProtoField) each.isRegistered = true;
    }
    const names = [this.protocol.name, ...defined.map(({ field }) => field.name)];
    this.late.prefixes.push(...new Set(names.map(prefixOf)));
    this.late.preferences.push(...Object.values(this.prefs.table).map(({ name }) => name));
  }

  private register(definition: Protocol): Slot {
    const { registry, demand } = this.host.session;
    // A script can call any protocol and has effects of its own, so the plan may skip nothing.
    demand.allLayers();
    return registry.add({ facts: { ...factsOf(definition), ...this.late }, load: () => definition });
  }
}

/** Passes a script's wish for more bytes on to the transport. */
function requestMore({ r, desegmentOffset, desegmentLength }: Turn): boolean {
  if (desegmentLength <= 0 || desegmentOffset < 0 || desegmentOffset > r.length) return false;
  r.pos = desegmentOffset;
  if (desegmentLength === DESEGMENT_ONE_MORE_SEGMENT) return r.waitFor(ONE_MORE_SEGMENT);
  return r.waitFor(desegmentLength === DESEGMENT_UNTIL_FIN ? UNTIL_CLOSE : desegmentLength);
}

/** Leaves `r.pos` at the number of bytes that the script says it used. */
function dissectWith(host: Host, callee: Ref | undefined, r: Reader, isHeuristic: boolean = false): void {
  // The engine uses `r` again, and a script may keep its Tvb for the rest of the packet.
  const turn = new Turn(r.windowAt(0));
  r.add(luaFields.fake, undefined);
  const result = callee ? host.take(turn, callee, new Tvb(turn.r), PINFO, new TreeItem(r.parent)) : 0;
  if (result instanceof Failure) markError(r, shown(result.message));
  const isWaiting = requestMore(turn);
  const isRefused = result === 0 || (isHeuristic && result !== true && typeof result !== 'number');
  if (isRefused && !isWaiting) host.packet.dispatcher.decline();
  else host.packet.dispatcher.keepLayer();
  r.pos = typeof result === 'number' ? result : r.captured;
}

/** The arguments are a Tvb, a tree, a header's size, a function that measures a message, and one that dissects it. */
function dissectMessages(host: Host, a: Args): void {
  const { lua, packet } = host;
  const tvb = a.object(1, Tvb);
  const tree = a.object(2, TreeItem);
  const [measure, dissect] = [a.ref(4, 'function'), a.ref(5, 'function')];
  const r = tvb.r.windowAt(0);
  if (!a.boolean(6, true)) r.stream = undefined;
  const length = ({ base }: Reader): number => {
    const result = lua.call(measure, tvb, PINFO, base - r.base);
    if (result instanceof Failure) fail(`Lua Error in dissect_tcp_pdus get_len_func: ${result.message}`);
    return typeof result === 'number' ? Math.trunc(result) : fail('get_len_func did not return a number');
  };
  eachMessage(r, packet, { header: a.integer(3), length }, (message) => {
    const result = host.take(new Turn(message), dissect, new Tvb(message), PINFO, tree);
    if (result instanceof Failure) markError(message, shown(result.message));
  });
}

function create(host: Host, a: Args): Proto {
  host.requireLoading('Proto');
  const [name, title] = [a.text(1), a.text(2)];
  if (!/^[\w.-]+$/.test(name)) a.reject(1, 'Proto_new: the name must be letters, digits, ".", "-" and "_"');
  if (host.session.registry.slots.has(name.toLowerCase()))
    a.reject(1, 'Proto_new: there cannot be two protocols with the same name');
  const proto = new Proto(host, name, title);
  host.fieldNames.add(proto.protocol.name);
  host.afterLoading.push(() => proto.seal());
  host.atStart.push(() => {
    if (proto.prefs.areChanged(host.session)) host.notify(proto.prefsChanged, 'prefs apply callback');
    host.notify(proto.init, 'initialization routine');
  });
  // Wireshark also runs it as it closes a file.
  host.atEnd.push(() => host.notify(proto.init, 'initialization routine'));
  return proto;
}

/** Assigning to `fields` or `experts` adds to what is there: a table of definitions, or a single one. */
function extend({ lua }: Host, tables: Ref[], a: Args): void {
  const given = a.at(1);
  if (given instanceof ProtoField || given instanceof ProtoExpert) lua.help('rawset', tables[0], given, given);
  else tables.unshift(lua.keep(a.ref(1, 'table')));
}

/** Where filters find the fields that all scripts share. */
const shared = protocol({ name: '_ws.lua', title: 'Lua Dissection', fields: luaFields, dissect() {} });

export function defineProto(host: Host): void {
  const { lua, session } = host;
  const callback =
    (key: 'dissector' | 'init' | 'prefsChanged') =>
    (proto: Proto, a: Args): void => {
      proto[key] = lua.keep(a.ref(1, 'function'));
    };
  session.addProtocol(shared);
  lua.objects.define(Proto, {
    name: 'Proto',
    lifetime: 'run',
    statics: { new: (a) => create(host, a) },
    methods: {
      register_heuristic(proto, a) {
        const list = a.text(1);
        if (!host.heuristicLists().includes(list)) fail(`there is no heuristic list for '${list}'`);
        proto.addHeuristic(list, lua.keep(a.ref(2, 'function')));
      },
    },
    get: {
      name: ({ protocol }) => protocol.short,
      description: ({ protocol }) => toLua(protocol.title),
      fields: (proto) => proto.fields[0],
      experts: (proto) => proto.experts[0],
      prefs: (proto) => proto.prefs,
      dissector: (proto) => proto.dissector && proto.slot,
    },
    set: {
      dissector: callback('dissector'),
      init: callback('init'),
      prefs_changed: callback('prefsChanged'),
      fields: (proto, a) => extend(host, proto.fields, a),
      experts: (proto, a) => extend(host, proto.experts, a),
    },
    meta: { __tostring: ({ protocol }) => `Proto: ${protocol.short}` },
  });
  lua.setGlobals({
    dissect_tcp_pdus: (a: Args) => dissectMessages(host, a),
    register_postdissector(a: Args) {
      session.postDissectors.push(a.object(1, Proto).slot);
      if (a.boolean(2, false)) session.demand.tree();
    },
  });
}
