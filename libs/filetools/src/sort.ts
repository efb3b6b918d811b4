/** Sorts records by time in flat memory: sorted runs go to a temporary file, and are merged from there. */
import { closeSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CaptureRecord, fileSink, InputBuffer, type Interface, NO_OPTIONS, OutputBuffer } from '@dorsal/wiretap';
import { Heap } from './heap.ts';

const RUN_SIZE = 16 << 20;
const ALL_RUN_BUFFERS = 8 << 20;
/** A stored record: these numbers, its bytes, and what else it has, serialized. */
const At = {
  seconds: 0,
  nanoseconds: 8,
  captured: 12,
  extra: 16,
  length: 20,
  encap: 24,
  link: 28,
  id: 32,
  precision: 36,
  hasTime: 37,
} as const;
const HEADER = 38;
const NO_BYTES = new Uint8Array(0);

/** Loaded late, as every tool shares this library and would pay for it at start-up. */
const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8');
const sizeAt = (view: DataView, at: number): number =>
  HEADER + view.getUint32(at + At.captured) + view.getUint32(at + At.extra);

function compare(one: DataView, at: number, other: DataView, otherAt: number): number {
  return (
    one.getFloat64(at) - other.getFloat64(otherAt) ||
    one.getUint32(at + At.nanoseconds) - other.getUint32(otherAt + At.nanoseconds)
  );
}

export class RecordSorter {
  private run: Buffer;
  private view: DataView;
  private used = 0;
  private starts: number[] = [];
  private spill: { folder: string; path: string; output: OutputBuffer; ends: number[] } | undefined = undefined;
  private readonly interfaces: readonly Interface[];

  constructor(interfaces: readonly Interface[], runSize: number = RUN_SIZE) {
    this.interfaces = interfaces;
    this.run = Buffer.allocUnsafeSlow(runSize);
    this.view = new DataView(this.run.buffer);
  }

  add(record: CaptureRecord): void {
    const { kind, options, pseudoHeader, start, capturedLength } = record;
    const extra =
      kind === 'packet' && options.length === 0 && !pseudoHeader
        ? NO_BYTES
        : v8().serialize({ kind, options, pseudoHeader });
    const size = HEADER + capturedLength + extra.length;
    if (this.used + size > this.run.length) this.spillRun(size);
    const { view, run, used: at } = this;
    view.setFloat64(at + At.seconds, record.seconds);
    view.setUint32(at + At.nanoseconds, record.nanoseconds);
    view.setUint32(at + At.captured, capturedLength);
    view.setUint32(at + At.extra, extra.length);
    view.setUint32(at + At.length, record.length);
    view.setInt32(at + At.encap, record.encap);
    view.setInt32(at + At.link, record.interface ? this.interfaces.lastIndexOf(record.interface) : -1);
    view.setInt32(at + At.id, record.interfaceId);
    view.setInt8(at + At.precision, record.precision);
    view.setInt8(at + At.hasTime, Number(record.hasTime));
    record.buffer.copy(run, at + HEADER, start, start + capturedLength);
    if (extra.length > 0) run.set(extra, at + HEADER + capturedLength);
    this.starts.push(at);
    this.used += size;
  }

  /** Records of the same time keep their order. */
  drain(visit: (record: CaptureRecord) => void): void {
    const record = new CaptureRecord();
    if (!this.spill) {
      for (const at of this.sorted()) visit(this.restore(record, this.run, this.view, at));
      return;
    }
    const { path, ends, output } = this.spill;
    this.spillRun(0);
    output.close();
    const fd = openSync(path, 'r');
    const runs = ends.map((end, order) => ({
      order,
      input: runInput(fd, path, ends[order - 1] ?? 0, end, ends.length),
    }));
    const heap = new Heap(
      runs.filter(({ input }) => input.has(HEADER)),
      (one, other) =>
        (compare(one.input.view, one.input.pos, other.input.view, other.input.pos) || one.order - other.order) < 0,
    );
    for (let run = heap.least; run; run = heap.least) {
      const { input } = run;
      const size = sizeAt(input.view, input.pos);
      input.need(size);
      visit(this.restore(record, input.buffer, input.view, input.pos));
      input.advance(size);
      if (input.has(HEADER)) heap.settle();
      else heap.removeLeast();
    }
    closeSync(fd);
  }

  dispose(): void {
    if (this.spill) rmSync(this.spill.folder, { recursive: true, force: true });
  }

  private sorted(): number[] {
    const { view } = this;
    return this.starts.sort((one, other) => compare(view, one, view, other));
  }

  private spillRun(room: number): void {
    if (!this.spill) {
      const folder = mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'dorsal-sort-'));
      const path = join(folder, 'runs');
      this.spill = { folder, path, output: new OutputBuffer(fileSink(path), path), ends: [] };
    }
    const { output, ends } = this.spill;
    for (const at of this.sorted()) {
      const size = sizeAt(this.view, at);
      const to = output.reserve(size);
      this.run.copy(output.buffer, to, at, at + size);
    }
    ends.push(output.size);
    this.starts.length = this.used = 0;
    if (room <= this.run.length) return;
    this.run = Buffer.allocUnsafeSlow(room);
    this.view = new DataView(this.run.buffer);
  }

  private restore(record: CaptureRecord, buffer: Buffer, view: DataView, at: number): CaptureRecord {
    const link = view.getInt32(at + At.link);
    record.buffer = buffer;
    record.start = at + HEADER;
    record.seconds = view.getFloat64(at + At.seconds);
    record.nanoseconds = view.getUint32(at + At.nanoseconds);
    record.capturedLength = view.getUint32(at + At.captured);
    record.length = view.getUint32(at + At.length);
    record.encap = view.getInt32(at + At.encap);
    record.interface = link < 0 ? undefined : this.interfaces[link];
    record.interfaceId = view.getInt32(at + At.id);
    record.precision = view.getInt8(at + At.precision);
    record.hasTime = view.getInt8(at + At.hasTime) !== 0;
    record.kind = 'packet';
    record.options = NO_OPTIONS;
    record.pseudoHeader = undefined;
    if (view.getUint32(at + At.extra) === 0) return record;
    return Object.assign(
      record,
      v8().deserialize(buffer.subarray(record.start + record.capturedLength, at + sizeAt(view, at))),
    );
  }
}

function runInput(fd: number, path: string, start: number, end: number, runs: number): InputBuffer {
  let position = start;
  const read = (into: Uint8Array, offset: number, length: number): number => {
    const count = readSync(fd, into, offset, Math.min(length, end - position), position);
    position += count;
    return count;
  };
  return new InputBuffer({ read, close() {} }, path, Math.max(4096, Math.floor(ALL_RUN_BUFFERS / runs)));
}
