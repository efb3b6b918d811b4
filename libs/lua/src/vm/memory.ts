const PAGE = 1 << 16;

interface LinearMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** The VM's address space. Its views are replaced when it grows, so none may be held across a call into Lua. */
export class Memory {
  bytes: Buffer = Buffer.alloc(0);
  words: Int32Array = new Int32Array();
  doubles: Float64Array = new Float64Array();
  private linear: LinearMemory | undefined = undefined;

  attach(linear: LinearMemory): void {
    this.linear = linear;
    this.bytes = Buffer.from(linear.buffer);
    this.words = new Int32Array(linear.buffer);
    this.doubles = new Float64Array(linear.buffer);
  }

  /** Returns false if there is no more. */
  growTo(size: number): boolean {
    const { linear, bytes } = this;
    try {
      linear?.grow(Math.ceil((Math.max(size, bytes.length * 1.2) - bytes.length) / PAGE));
    } catch {
      return false;
    }
    if (linear) this.attach(linear);
    return true;
  }

  word(address: number): number {
    return this.words[address >> 2];
  }

  setWord(address: number, value: number): void {
    this.words[address >> 2] = value;
  }

  /** A C string. */
  text(address: number): string {
    return this.bytes.toString('utf8', address, this.bytes.indexOf(0, address));
  }

  /** Returns its length without the NUL. */
  setText(address: number, text: string): number {
    const length = this.bytes.write(text, address);
    this.bytes[address + length] = 0;
    return length;
  }
}
