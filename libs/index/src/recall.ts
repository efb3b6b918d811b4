import {
  Address,
  type Field,
  type Layer,
  NO_SOURCE,
  type Occurrences,
  type Packet,
  type Session,
  type Value,
} from '@dorsal/epan';
import { CaptureRecord } from '@dorsal/wiretap';
import type { CaptureIndex } from './capture-index.ts';
import { IRREGULAR, Path } from './tables/paths.ts';
import { UNKNOWN_STACK } from './tables/stacks.ts';

/** Which table of an index has a field. */
export type Table = 'frames' | 'paths' | 'findings';

type FrameField = (p: Packet) => Value;
const timed =
  (read: FrameField): FrameField =>
  (p) =>
    p.record.hasTime ? read(p) : undefined;

const FRAME_FIELDS: Readonly<Record<string, FrameField>> = {
  'frame.number': ({ number }) => number,
  'frame.len': ({ record }) => record.length,
  'frame.cap_len': ({ record }) => record.capturedLength,
  'frame.time': timed(({ time }) => time),
  'frame.time_relative': timed(({ time, session }) => time.minus(session.firstTime ?? time)),
};

/** Each with its values in turn. */
const PATH_FIELDS: Readonly<Record<string, readonly (keyof Path)[]>> = {
  src: ['src'],
  dst: ['dst'],
  addr: ['src', 'dst'],
  srcport: ['srcPort'],
  dstport: ['dstPort'],
  port: ['srcPort', 'dstPort'],
  stream: ['stream'],
  hop: [],
};
const PATH_FIELD = /^(ip|ipv6)\.(src|dst|addr)$|^(tcp|udp)\.(srcport|dstport|port|stream|hop)$/;
const EXPERT_FIELD = /^_ws\.expert(\.(message|severity|group))?$/;
const MOST_LISTS = 4096;

export function tableOf({ name, fields }: Occurrences): Table | undefined {
  if (Object.hasOwn(FRAME_FIELDS, name) || name === 'frame.time_epoch') return 'frames';
  if (PATH_FIELD.test(name)) return 'paths';
  return EXPERT_FIELD.test(name) || fields.every(({ options }) => options.expert) ? 'findings' : undefined;
}

interface PathField {
  readonly field: Field;
  readonly protocol: string;
  readonly layer: Layer;
  readonly parts: readonly (keyof Path)[];
}

/** Gives a session's packet the fields that an index has, as dissecting it would. Its record has no bytes. */
export class Recall {
  /** The index has all that the session's demand asks for. */
  readonly isEnough: boolean;
  private readonly frameFields: (readonly [Field, FrameField])[] = [];
  private readonly pathFields: PathField[] = [];
  private readonly hasFindings: boolean;
  private readonly lists = new Map<number, (readonly [Field, string, Layer])[]>();
  private readonly record = new CaptureRecord();
  private readonly path = new Path();
  private pathId = IRREGULAR;
  private readonly frameLayer: Layer;
  private readonly index: CaptureIndex;
  private readonly session: Session;
  private readonly isEdited: (frame: number) => boolean;
  private readonly named = new Map<string, Field[]>();

  /** Make it once the demand is complete. */
  constructor(index: CaptureIndex, session: Session, isEdited: (frame: number) => boolean) {
    this.isEdited = isEdited;
    const { demand, registry } = session;
    const watched = [...demand.watched.values()];
    const layerOf = (name: string): Layer => registry.slots.get(name)?.runner.firstLayer as Layer;
    const showsEpoch = session.preference(registry.preferenceNamed('frame.generate_epoch_time') as never);
    this.index = index;
    this.session = session;
    this.frameLayer = layerOf('frame');
    this.isEnough = !demand.goesBeyondFields && watched.length > 0 && watched.every(tableOf);
    this.hasFindings = watched.some((each) => tableOf(each) === 'findings');
    for (const occurrences of watched) {
      const { name, fields } = occurrences;
      const [protocol, rest] = name.split('.');
      const read = name === 'frame.time_epoch' && showsEpoch ? FRAME_FIELDS['frame.time'] : FRAME_FIELDS[name];
      if (tableOf(occurrences) === 'frames' && read) this.frameFields.push([fields[0], read]);
      if (tableOf(occurrences) === 'paths')
        this.pathFields.push({ field: fields[0], protocol, layer: layerOf(protocol), parts: PATH_FIELDS[rest] });
    }
  }

  /** Whether the index is sure of those of the fields that it has. */
  knows(frame: number): boolean {
    const { paths } = this.index;
    if (this.pathFields.length > 0 && paths.idOf(frame) === IRREGULAR) return false;
    return !this.hasFindings || this.stackOf(frame) !== UNKNOWN_STACK;
  }

  /** A comment that the user has added is a finding too. */
  stackOf(frame: number): number {
    return this.isEdited(frame) ? UNKNOWN_STACK : this.index.stacks.idOf(frame);
  }

  packet(frame: number): Packet {
    const { session, record, frameFields } = this;
    const { frames } = this.index;
    const { packet: p } = session;
    const { tree } = p;
    if (session.ordinal !== frame - 1) session.seek(frame, frame > 1 ? frames.readTime(frame - 1, record) : undefined);
    frames.readTime(frame, record).length = frames.lengthOf(frame);
    record.capturedLength = frames.capturedLengthOf(frame);
    session.start(record, frame);
    tree.layer = this.frameLayer;
    for (let i = 0; i < frameFields.length; i++) {
      const value = frameFields[i][1](p);
      if (value !== undefined) tree.add(frameFields[i][0], value, NO_SOURCE, 0, 0);
    }
    if (this.pathFields.length > 0) this.addPath(p, this.index.paths.idOf(frame));
    if (this.hasFindings) this.addFindings(p, this.index.findings.idOf(frame));
    return p;
  }

  private addPath({ tree }: Packet, id: number): void {
    const { path, pathFields } = this;
    if (id === IRREGULAR) return;
    if (id !== this.pathId) this.index.paths.read(id, path);
    this.pathId = id;
    const network = path.src === Address.none ? '' : path.src.kind === 'ipv4' ? 'ip' : 'ipv6';
    for (let i = 0; i < pathFields.length; i++) {
      const { field, protocol, layer, parts } = pathFields[i];
      if (protocol !== network && protocol !== path.transport) continue;
      const { stream, src, srcPort, dst, dstPort } = path;
      tree.layer = layer;
      if (parts.length === 0) tree.emit(field, { stream, src, srcPort, dst, dstPort } as never);
      for (let part = 0; part < parts.length; part++) tree.add(field, path[parts[part]], NO_SOURCE, 0, 0);
    }
  }

  private addFindings({ tree }: Packet, id: number): void {
    if (id === 0) return;
    for (const [field, message, layer] of this.lists.get(id) ?? this.readList(id)) {
      tree.layer = layer;
      tree.expert(field, undefined, message);
    }
  }

  private readList(id: number): (readonly [Field, string, Layer])[] {
    const list = this.index.findings.read(id).map(({ name, severity, group, message, layer }) => {
      const isMeant = ({ options: { expert } }: Field): boolean =>
        expert?.severity === severity && expert.group === group;
      return [this.fieldsNamed(name).find(isMeant) as Field, message, layer] as const;
    });
    if (this.lists.size === MOST_LISTS) this.lists.clear();
    this.lists.set(id, list);
    return list;
  }

  private fieldsNamed(name: string): Field[] {
    if (!this.named.has(name)) this.named.set(name, this.session.registry.fieldsNamed(name));
    return this.named.get(name) as Field[];
  }
}
