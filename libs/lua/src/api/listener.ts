/** `Listener`, which is told of each packet that has a protocol, and `-z` arguments of scripts. */
import { compileFilter, type Filter, FilterError } from '@dorsal/dfilter';
import { itemValue, type Layer, type Occurrences, type Packet, Reader } from '@dorsal/epan';
import { type Host, Turn } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { Failure } from '../vm/lua.ts';
import { fail, fromLua, type LuaValue, listOf, type Ref, toLua } from '../vm/values.ts';
import { forScript } from './field-values.ts';
import { PINFO, Tvb } from './handles.ts';

const ENDS = { ip_src: 'ip.src', ip_dst: 'ip.dst' };

/** The third argument of `packet`: by tap, each key and the field that it comes from. */
// biome-ignore format: a table
const TAP_INFO: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  eth: { src: 'eth.src', dst: 'eth.dst', type: 'eth.type' },
  ip: {
    ...ENDS, ip_ver: 'ip.version', ip_tos: 'ip.dsfield', ip_len: 'ip.len', ip_id: 'ip.id', ip_off: 'ip.frag_offset',
    ip_ttl: 'ip.ttl', ip_proto: 'ip.proto', ip_sum: 'ip.checksum',
  },
  udp: {
    ...ENDS, uh_sport: 'udp.srcport', uh_dport: 'udp.dstport', uh_ulen: 'udp.length', uh_sum_cov: 'udp.length',
    uh_sum: 'udp.checksum', uh_stream: 'udp.stream',
  },
  tcp: {
    ...ENDS, th_sport: 'tcp.srcport', th_dport: 'tcp.dstport', th_seq: 'tcp.seq', th_ack: 'tcp.ack',
    th_rawseq: 'tcp.seq_raw', th_rawack: 'tcp.ack_raw', th_flags: 'tcp.flags', th_hlen: 'tcp.hdr_len',
    th_seglen: 'tcp.len', th_win: 'tcp.window_size', th_stream: 'tcp.stream',
  },
  http: {
    request_method: 'http.request.method', request_uri: 'http.request.uri', http_host: 'http.host',
    response_code: 'http.response.code',
  },
};

const TAP_INFO_POSITION = 3;
/** A script that fails on every packet is reported this often. */
const MOST_REPORTS = 5;

class Listener {
  readonly tap: string;
  readonly filterText: string;
  filter: Filter | undefined = undefined;
  info: (readonly [key: string, field: Occurrences | undefined])[] | undefined = undefined;
  packet: Ref | undefined = undefined;
  draw: Ref | undefined = undefined;
  reset: Ref | undefined = undefined;
  failures = 0;

  constructor(tap: string, filterText: string) {
    this.tap = tap;
    this.filterText = filterText;
  }
}

export class Listeners {
  /** The newest first, which is the order that they are called in. */
  private all: Listener[] = [];
  private isStarted = false;
  private readonly statistics = new Map<string, Ref | undefined>();
  private readonly host: Host;

  constructor(host: Host) {
    this.host = host;
    const { lua, session } = host;
    const callback =
      (key: 'packet' | 'draw' | 'reset') =>
      (listener: Listener, a: Args): void => {
        listener[key] = lua.keep(a.ref(1, 'function'));
      };
    lua.objects.define(Listener, {
      name: 'Listener',
      lifetime: 'run',
      statics: { new: (a) => this.create(a), list: () => listOf([...session.registry.slots.keys()].sort()) },
      methods: { remove: (listener) => this.remove(listener) },
      set: { packet: callback('packet'), draw: callback('draw'), reset: callback('reset') },
      meta: { __tostring: ({ tap, filterText }) => toLua(`Listener(${tap}) filter: ${filterText || 'NONE'}`) },
    });
    lua.setGlobals({
      register_stat_cmd_arg: (a: Args) => {
        this.statistics.set(a.text(1), a.at(2) === undefined ? undefined : lua.keep(a.ref(2, 'function')));
      },
    });
  }

  runStatistic(argument: string): boolean {
    const name = [...this.statistics.keys()].find((each) => argument.startsWith(each));
    if (name !== undefined) this.host.notify(this.statistics.get(name), `-z ${name}`, toLua(argument));
    return name !== undefined;
  }

  start(): void {
    this.isStarted = true;
    for (const listener of this.all) this.prepare(listener);
  }

  /** Each protocol's listeners hear of it in the order of the layers, and those of the frame last. */
  packet({ layers }: Packet): void {
    const { all } = this;
    if (all.length === 0) return;
    for (let index = 1; index <= layers.length; index++) {
      const layer = layers[index % layers.length];
      if (layer.isQuoted) continue;
      for (const listener of all) if (listener.tap === layer.name) this.tell(listener, layer);
    }
  }

  finish(): void {
    const { all, host } = this;
    for (const { draw } of all) host.notify(draw, 'Listener draw callback');
    for (const { reset } of all) host.notify(reset, 'Listener reset callback');
  }

  private create(a: Args): Listener {
    const { registry, demand } = this.host.session;
    const listener = new Listener(a.text(1, 'frame'), a.text(2, ''));
    if (!registry.slots.has(listener.tap)) fail(`Error while registering tap:\nTap ${listener.tap} not found`);
    demand.allLayers();
    if (a.boolean(3, false)) demand.tree();
    this.all = [listener, ...this.all];
    if (this.isStarted) this.prepare(listener);
    return listener;
  }

  private remove(listener: Listener): void {
    this.all = this.all.filter((other) => other !== listener);
  }

  /** Filters wait until now because they may name the fields of scripts that were loaded later. */
  private prepare(listener: Listener): void {
    const { lua, session, configuration } = this.host;
    const { tap, filterText, packet } = listener;
    try {
      if (filterText !== '') listener.filter = compileFilter(filterText, session, configuration.general);
    } catch (error) {
      if (!(error instanceof FilterError)) throw error;
      this.host.report(`Lua: Error while registering tap ${tap}:\n${error.message}`);
      this.remove(listener);
    }
    if (tap in TAP_INFO && (!packet || (lua.help('arity', packet) as number) >= TAP_INFO_POSITION))
      listener.info = Object.entries(TAP_INFO[tap]).map(([key, name]) => [key, session.demand.field(name)]);
  }

  private tell(listener: Listener, layer: Layer): void {
    const { host } = this;
    const { packet, filter } = listener;
    if (!packet || (filter && !filter.matches())) return;
    const { tree, sources, record, number } = host.packet;
    const [frame] = sources;
    const length = Math.max(record.length, frame.length);
    const r = new Reader(tree, frame, frame.start, length, length, frame.length);
    const result = host.take(new Turn(r), packet, PINFO, new Tvb(r), tapInfo(listener, layer));
    if (!(result instanceof Failure) || ++listener.failures > MOST_REPORTS) return;
    const end = listener.failures === MOST_REPORTS ? '\nFurther errors of this listener are not reported.' : '';
    host.report(
      `Lua: on packet ${number} Error during execution of Listener packet callback:\n${fromLua(result.message)}${end}`,
    );
  }
}

/** Takes each field from the layer itself, or else from the innermost other protocol that has it. */
function tapInfo({ info }: Listener, layer: Layer): Map<LuaValue, LuaValue> | undefined {
  const entries = info?.map(([key, occurrences]): [LuaValue, LuaValue] => {
    const item = occurrences?.all().findLast((each) => each.layer === layer || each.layer.name !== layer.name);
    return [key, item && forScript(item.field, itemValue(item))];
  });
  return entries && new Map(entries);
}
