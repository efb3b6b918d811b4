/** The types that the interfaces of Windows share: MS-DTYP and MS-ERREF. */
import {
  BoundedMap,
  bytes,
  type Field,
  type Forgetting,
  flag,
  groupState,
  hex,
  type Labels,
  Limit,
  outcome,
  portable,
  type Subject,
  u32,
} from '@dorsal/epan';
import { showAccessMask } from '../nt/security-descriptor.ts';
import { showSid } from '../nt/sid.ts';
import { NT_STATUS } from '../nt/status.ts';
import { stubFields } from './fields.ts';
import { type Member, readText, ref, showPointer, type Type, titleOf, wideField } from './ndr.ts';

const HANDLE_SIZE = 20;

const WINDOWS_ERRORS: Readonly<Record<number, string>> = {
  0: 'WERR_OK',
  2: 'WERR_BADFILE',
  5: 'WERR_ACCESS_DENIED',
  6: 'WERR_BADFID',
  50: 'WERR_NOT_SUPPORTED',
  87: 'WERR_INVALID_PARAM',
  123: 'WERR_INVALID_NAME',
  124: 'WERR_UNKNOWN_LEVEL',
  234: 'WERR_MORE_DATA',
  2310: 'WERR_NET_NAME_NOT_FOUND',
};

function result(key: string, title: string, labels: Labels & Readonly<Record<number, string>>): Type {
  return {
    name: key,
    alignment: 4,
    bind({ define }) {
      const field = define(u32(title, { base: 'hex', labels }), key);
      return ({ r, p }) => {
        const code = r.align(4).read(field);
        const name = labels[code] ?? `Unknown error ${hex(code, 8)}`;
        if (code !== 0) p.info?.append(`${labels === NT_STATUS ? `, ${name}` : ''}, Error: ${name}`);
      };
    },
  };
}

export const NTSTATUS = result('status', 'NT Error', NT_STATUS);
export const WERROR = result('werror', 'Windows Error', WINDOWS_ERRORS);

interface Handle {
  readonly name: string;
  readonly openedIn: number;
  readonly subject: Subject | undefined;
  closedIn: number;
}

const STILL_OPEN: Forgetting<Handle> = {
  what: `DCE/RPC handles forgotten while open, as their connection opened over ${Limit.transactions} later ones`,
  matters: ({ closedIn }) => closedIn === 0,
};
const handles = groupState(
  'dcerpc.handles',
  (flow) => new BoundedMap<string, Handle>(Limit.transactions, flow, STILL_OPEN),
);
const closings = outcome('dcerpc.closed');

/** A context handle. One that a call returns is named after the operation that `opens` it. */
export function handle(use: 'use' | 'close' | { opens: string } = 'use'): Type {
  return ref({
    name: 'policy_handle',
    alignment: 4,
    bind({ title, define }) {
      const field = define(bytes(title, { size: HANDLE_SIZE }));
      return ({ r, p, call }) => {
        const key = r.align(4).textAt(r.pos, HANDLE_SIZE, 'latin1');
        const item = r.group('Policy Handle', HANDLE_SIZE);
        r.show(field);
        if (typeof use === 'object' && /[^\0]/.test(key)) {
          const name = `${use.opens}(${call.memo.subject ?? '<...>'})`;
          handles.of(p).set(key, { name, openedIn: p.number, subject: p.subject(key), closedIn: 0 });
        }
        const known = handles.of(p).get(key);
        if (known) {
          if (use === 'close' && known.closedIn === 0) {
            known.closedIn = p.number;
            closings.set(p, known.subject, p.number);
          }
          if (typeof use === 'string') item?.append(`: ${known.name}`);
          r.add(stubFields['nt.open_frame'], known.openedIn);
          const closedIn = closings.get(p, known.subject) ?? known.closedIn;
          if (closedIn) r.add(stubFields['nt.close_frame'], closedIn);
        }
        r.close();
      };
    },
  });
}

export const SID: Type = {
  name: 'dom_sid2',
  alignment: 4,
  bind:
    ({ title }) =>
    ({ r, call }) => {
      r.align(4).show(stubFields['nt.count']);
      call.memo.subject = showSid(r, stubFields['nt.domain_sid'], title);
    },
};

/** Text after its length and its room, in bytes. With `isSubject` the Info column repeats it. */
export function countedText(isSubject: boolean = false): Type {
  return {
    name: 'lsa_String',
    alignment: 4,
    bind({ title, define }) {
      const field = define(wideField(title));
      return (stream) => {
        const { r, p } = stream;
        const outer = r.parent;
        const item = r.align(4).group(`${title}: `);
        r.showAll(stubFields['lsa_String.name_len'], stubFields['lsa_String.name_size']);
        showPointer(stream, title, () => {
          const text = readText(r, field);
          if (!isSubject) return;
          for (const each of [r.parent, item]) each?.append(`: ${text}`);
          outer?.append(` ${text}`);
          p.info?.append(`, ${text}`);
        });
        r.close();
      };
    },
  };
}

export interface Bits {
  /** The name of their type. */
  readonly type: string;
  readonly masks: Readonly<Record<string, number>>;
  /** Their titles are in capitals, as their names are. */
  readonly isUpperCase?: boolean;
  /** An access mask shows them in this order. */
  readonly isLowestFirst?: boolean;
}

/** Masks for names, with spaces between, from the lowest bit up. */
export function fromLowestBit(prefix: string, names: string): Record<string, number> {
  return Object.fromEntries(names.split(' ').map((name, bit) => [prefix + name, 2 ** bit]));
}

function defineBits({ define }: Member, { type, masks, isUpperCase }: Bits): Field[] {
  return Object.entries(masks).map(([name, mask]) =>
    define(
      flag(titleOf(isUpperCase ? name : name.toLowerCase()), mask, [`${name} is SET`, `${name} is NOT SET`], {
        size: 4,
      }),
      `${type}.${name}`,
    ),
  );
}

export function bitmap(bits: Bits): Type {
  return {
    name: bits.type,
    alignment: 4,
    bind(member) {
      const field = member.define(u32(member.title, { base: 'hex' }));
      const flags = defineBits(member, bits);
      return ({ r }) => {
        const value = r.align(4).u32At();
        r.open(field)?.append(
          value === 0
            ? ': (No values set)'
            : flags
                .map(({ mask, title, options }) => (value & mask ? `, ${title}: ${options.flagLabels?.[0]}` : ''))
                .join(''),
        );
        r.showBits(...flags);
        r.close();
      };
    },
  };
}

/** The rights to an object of some kind, which has its own meanings for the lower bits. */
export function accessMask(key: string, kind: string, bits: Bits): Type {
  return {
    name: bits.type,
    alignment: 4,
    bind(member) {
      const field = member.define(u32('Access Mask', { base: 'hex' }), key);
      const specific = defineBits(member, bits);
      if (!bits.isLowestFirst) specific.reverse();
      return ({ r }) => showAccessMask(r.align(4), field, `${kind} specific rights`, specific);
    },
  };
}

portable('dcerpc', { STILL_OPEN });
