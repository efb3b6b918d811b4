import { type ByteSource, type InputBuffer, MemorySource, openInput } from '@dorsal/wiretap';
import { PacketBuilder } from './builder.ts';
import type { Context } from './context.ts';
import { BareDumpParser } from './dump/bare.ts';
import { DumpParser } from './dump/parser.ts';
import { RegexParser } from './regex/parser.ts';
import { textBlocks } from './text.ts';
import { TimeReader } from './time/reader.ts';
import type { ImportListener, ImportOptions, ImportSummary, TextParser } from './types.ts';

/** Strings of this size die young, which keeps the heap small. */
const BLOCK_SIZE = 1 << 16;
const CAPTURE_MAGIC = /^(0a0d0d0a|a1b2c3d4|d4c3b2a1|a1b23c4d|4d3cb2a1)$/;
const SAMPLE_SIZE = 4;

/** Opens text, which may be compressed, for `importText`. `path` names it in messages. */
export function openText(source: ByteSource | Uint8Array, path: string = '-'): InputBuffer {
  return openInput(source instanceof Uint8Array ? new MemorySource(source) : source, path, BLOCK_SIZE).input;
}

function parserFor(options: ImportOptions, context: Context): TextParser {
  const { pattern, dataBase = 16, offsets = 16 } = options;
  if (pattern) return new RegexParser(pattern, dataBase, context);
  return offsets === 'none' ? new BareDumpParser(options, context) : new DumpParser(offsets, options, context);
}

/** Hands on each packet in a text. If reading fails, those before the fault have been handed on. */
export function importText(input: InputBuffer, options: ImportOptions, listener: ImportListener): ImportSummary {
  const { timeFormat, now = new Date() } = options;
  const warn = (message: string): void => listener.warning?.(message);
  const packets = new PacketBuilder({ ...options, now }, listener);
  const times = timeFormat === undefined ? undefined : new TimeReader(timeFormat, now, warn);
  const parser = parserFor(options, { packets, times, warn });
  const isCapture = CAPTURE_MAGIC.test(input.peek(SAMPLE_SIZE).toString('hex'));
  let [isBlank, isBinary] = [true, false];
  for (const block of finishing(textBlocks(input), () => parser.finish())) {
    isBlank &&= block.trim() === '';
    isBinary ||= block.includes('\0');
    parser.push(block);
    listener.progress?.();
  }
  parser.finish();
  const { found, written } = packets;
  if (written > 0) return { found, written };
  if (isBlank) return { found, written, whyNone: 'it is empty' };
  if (isCapture && isBinary) return { found, written, whyNone: 'it is a capture file already, not text' };
  return { found, written, whyNone: isBinary ? 'it is binary, not text in UTF-8 or UTF-16' : parser.explainNone() };
}

/** Calls `rescue` before a fault of reading is passed on; a fault of the consumer does not come through here. */
function* finishing(blocks: Iterable<string>, rescue: () => void): Generator<string> {
  try {
    yield* blocks;
  } catch (error) {
    rescue();
    throw error;
  }
}
