import { release, type } from 'node:os';
import {
  type BlockOption,
  type CaptureRecord,
  type FileDescription,
  InterfaceOption,
  textOption,
} from '@dorsal/wiretap';
import type { Origin } from '../interfaces.ts';

export interface Losses {
  /** For want of room in the kernel's buffer. */
  readonly buffer: number;
  /** By the interface or its driver. */
  readonly driver: number;
}

/** Where packets come from: an interface or a pipe. */
export interface Source {
  readonly origin: Origin;
  readonly file: FileDescription;
  readonly hasEnded: boolean;
  /** Never blocks: undefined if there is nothing yet. The record is valid until the next call. */
  next(): CaptureRecord | undefined;
  /** Undefined where that cannot be known. */
  losses(): Losses | undefined;
}

export function operatingSystem(): string {
  return `${type()} ${release()}`;
}

/** What a pcapng file records of where its packets came from. */
export function originOptions({ name, description, filter, storedName, storedDescription }: Origin): BlockOption[] {
  const texts: [number, string | undefined][] = [
    [InterfaceOption.name, storedName ?? name],
    [InterfaceOption.description, storedDescription ?? description],
    // The first byte says that the filter is text.
    [InterfaceOption.filter, filter && `\0${filter}`],
    [InterfaceOption.operatingSystem, operatingSystem()],
  ];
  return texts.flatMap(([code, text]) => (text ? [textOption(code, text)] : []));
}
