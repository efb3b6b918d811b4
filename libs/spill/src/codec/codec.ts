import { Packer } from './packer.ts';
import { Unpacker } from './unpacker.ts';
import type { Form, Vocabulary } from './vocabulary.ts';

/** Codecs that share a vocabulary, and have forms of the same classes, read what each other wrote. */
export class Codec {
  readonly packer: Packer;
  readonly unpacker: Unpacker;

  /** `load` is told the name of a class or a constant that no module has declared yet, and should load that module. */
  constructor(vocabulary: Vocabulary, forms: readonly Form[], load?: (name: string) => void) {
    this.packer = new Packer(vocabulary, forms);
    this.unpacker = new Unpacker(vocabulary, forms, load);
  }
}
