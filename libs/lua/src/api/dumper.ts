/** `Dumper`, which writes capture files, and `PseudoHeader`. */
import { UserError } from '@dorsal/system';
import {
  CaptureRecord,
  type CaptureWriter,
  createCapture,
  FORMATS,
  type Format,
  nanosecondPcap,
  pcap,
  pcapng,
} from '@dorsal/wiretap';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { fail, type LuaValue, tableOf, toLua } from '../vm/values.ts';
import { ByteArray } from './byte-array.ts';
import { timeOfSeconds } from './nstime.ts';

const ETHERNET = 1;
const UNKNOWN_FCS = -1;

/** By the number that scripts know each by. */
const FILE_TYPES: readonly Format[] = [...new Set([pcapng, pcap, nanosecondPcap, ...FORMATS])];

class PseudoHeader {
  readonly fcsLength: number;
  readonly sent: boolean | undefined;

  constructor(fcsLength: number = UNKNOWN_FCS, sent?: boolean) {
    this.fcsLength = fcsLength;
    this.sent = sent;
  }
}

class Dumper {
  readonly writer: CaptureWriter;
  readonly encap: number;

  constructor(writer: CaptureWriter, encap: number) {
    this.writer = writer;
    this.encap = encap;
  }
}

/** A file that cannot be written is the script's error, which it may catch. */
function writing<T>(write: () => T): T {
  try {
    return write();
  } catch (error) {
    if (error instanceof UserError) fail(toLua(error.message));
    throw error;
  }
}

function recordOf({ encap }: Dumper, a: Args): CaptureRecord {
  const { seconds, nanoseconds } = timeOfSeconds(a.number(1));
  const { fcsLength, sent } = a.object(2, PseudoHeader);
  const { bytes } = a.object(3, ByteArray);
  const record = new CaptureRecord();
  record.setBytes(bytes);
  const pseudoHeader = sent === undefined ? undefined : { sent };
  return Object.assign(record, { seconds, nanoseconds, encap, fcsLength, pseudoHeader, length: bytes.length });
}

function defineFileTypes({ lua }: Host): void {
  const numberOf = (name: string): LuaValue => {
    const index = FILE_TYPES.findIndex((format) => format.name === name);
    return index < 0 ? undefined : index;
  };
  const types = { PCAPNG: numberOf(pcapng.name), PCAP: numberOf(pcap.name), PCAP_NSEC: numberOf(nanosecondPcap.name) };
  lua.setGlobals({
    wtap_filetypes: tableOf(types),
    wtap_pcap_file_type_subtype: () => types.PCAP,
    wtap_pcap_nsec_file_type_subtype: () => types.PCAP_NSEC,
    wtap_pcapng_file_type_subtype: () => types.PCAPNG,
    wtap_name_to_file_type_subtype: (a: Args) => numberOf(a.text(1)),
    wtap_file_type_subtype_name: (a: Args) => FILE_TYPES[a.integer(1)]?.name,
    wtap_file_type_subtype_description: (a: Args) => FILE_TYPES[a.integer(1)]?.title,
  });
}

export function defineDumper(host: Host): void {
  const open = new Set<Dumper>();
  const create = (a: Args, encap: number): Dumper => {
    const format = a.at(2) === undefined ? pcap : (FILE_TYPES[a.integer(2)] ?? a.reject(2, 'no such file type'));
    const dumper = new Dumper(
      writing(() => createCapture(a.text(1), { format, encap })),
      encap,
    );
    open.add(dumper);
    return dumper;
  };
  const using = (dumper: Dumper, use: (writer: CaptureWriter) => void): void =>
    open.has(dumper) ? writing(() => use(dumper.writer)) : fail('The Dumper is closed');
  const current = (): CaptureRecord => host.currentTurn && host.packet.record;
  host.lua.objects.define(Dumper, {
    name: 'Dumper',
    lifetime: 'value',
    statics: { new: (a) => create(a, a.integer(3, ETHERNET)), new_for_current: (a) => create(a, current().encap) },
    methods: {
      dump: (self, a) => using(self, (writer) => writer.write(recordOf(self, a))),
      dump_current: (self) => using(self, (writer) => writer.write(current())),
      flush: (self) => using(self, (writer) => writer.flush()),
      close(self) {
        using(self, (writer) => writer.close());
        open.delete(self);
      },
    },
  });
  host.lua.objects.define(PseudoHeader, {
    name: 'PseudoHeader',
    lifetime: 'value',
    statics: {
      none: () => new PseudoHeader(),
      eth: (a) => new PseudoHeader(a.integer(1, UNKNOWN_FCS)),
      mtp2: (a) => new PseudoHeader(UNKNOWN_FCS, a.boolean(1, false)),
    },
  });
  host.atClose.push(() => {
    for (const { writer } of open) writer.close();
  });
  defineFileTypes(host);
}
