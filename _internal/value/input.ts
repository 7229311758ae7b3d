import { ASCII, KEY, LATIN1, UTF16 } from "./format.ts";
import { readUnits } from "./utf16.ts";

const KEY_SLOTS = 4096;
const SCRATCH_BYTES = 64 * 1024;

const double = /* @__PURE__ */ new Float64Array(1);
const halves = /* @__PURE__ */ (() => new Int32Array(double.buffer))();
let utf8: TextDecoder | undefined;
let scratch: Uint8Array | undefined;

/** A property name with its encoding. */
interface Key {
  readonly name: string;
  readonly head: number;
  readonly body: readonly number[];
  readonly inherited: boolean;
}
let keys: (Key | undefined)[] | undefined;

/** A position in a buffer of words, and how primitives come out of it. */
export class ValueInput {
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
  /** The index of the next word. */
  at = 0;
  /** Whether `Object.prototype` has the name that `key` returned last. */
  inherited = false;
  readonly #units: Uint16Array;

  constructor(buffer: ArrayBufferLike) {
    const count = Math.floor(buffer.byteLength / 4);
    this.words = new Int32Array(buffer, 0, count);
    this.bytes = new Uint8Array(buffer, 0, count * 4);
    this.#units = new Uint16Array(buffer, 0, count * 2);
  }

  word(): number {
    return this.words[this.at++]!;
  }

  /** Reads a number, given its first word. */
  number(head: number = this.word()): number {
    if ((head & 1) !== 0) return head >> 1;
    halves[0] = this.word();
    halves[1] = this.word();
    return double[0]!;
  }

  /** Reads a string, given its first word. */
  string(head: number = this.word()): string {
    switch (head & 0xff) {
      case LATIN1:
      case KEY:
        return this.#latin1((head >> 8) & 0xff);
      case ASCII:
        return this.#ascii(this.word());
      case UTF16:
        return this.#utf16(this.word());
    }
    throw new SyntaxError(
      `Cannot decode value: unexpected word ${head} at index ${this.at - 1}`,
    );
  }

  /** Reads a property name, given its first word, and sets `inherited`. */
  key(head: number): string {
    const key = keys?.[head >>> 16];
    if (key === undefined || key.head !== head) return this.#learn(head);
    const { words, at } = this;
    const body = key.body;
    for (let i = 0; i < body.length; i++) {
      if (words[at + i] !== body[i]) return this.#learn(head);
    }
    this.at = at + body.length;
    this.inherited = key.inherited;
    return key.name;
  }

  #learn(head: number): string {
    const start = this.at;
    const text = this.string(head);
    const inherited = this.inherited = text in Object.prototype;
    if ((head & 0xff) !== KEY) return text;
    // Engines look properties up fastest by their own copy of a name.
    const name = Object.keys({ [text]: 0 })[0]!;
    const body: number[] = [];
    for (let at = start; at < this.at; at++) body.push(this.words[at]!);
    keys ??= new Array(KEY_SLOTS).fill(undefined);
    keys[head >>> 16] = { name, head, body, inherited };
    return name;
  }

  #latin1(length: number): string {
    const bytes = this.bytes;
    const start = this.at * 4;
    this.at += (length + 3) >> 2;
    const codes = new Array<number>(length);
    for (let i = 0; i < length; i++) codes[i] = bytes[start + i]!;
    return String.fromCharCode.apply(null, codes);
  }

  #ascii(length: number): string {
    const start = this.at * 4;
    this.at += (length + 3) >> 2;
    // Browsers refuse to decode shared memory.
    const copy = length > SCRATCH_BYTES
      ? new Uint8Array(length)
      : (scratch ??= new Uint8Array(SCRATCH_BYTES)).subarray(0, length);
    copy.set(this.bytes.subarray(start, start + length));
    return (utf8 ??= new TextDecoder()).decode(copy);
  }

  #utf16(length: number): string {
    const start = this.at * 2;
    this.at += (length + 1) >> 1;
    return readUnits(this.#units, start, length);
  }
}
