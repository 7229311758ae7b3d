import { BYTES, KEY, LATIN1, UTF16 } from "./format.ts";
import { TextMemory } from "./text.ts";

const KEY_SLOTS = 4096;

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
  readonly #view: DataView;
  #text: TextMemory | undefined;
  /** The present batch of strings, how much of it has been read, and the index past its words. */
  #batch = "";
  #batchAt = 0;
  #batchEnd = 0;

  constructor(buffer: ArrayBufferLike) {
    const count = Math.floor(buffer.byteLength / 4);
    this.words = new Int32Array(buffer, 0, count);
    this.bytes = new Uint8Array(buffer, 0, count * 4);
    this.#view = new DataView(buffer, 0, count * 4);
  }

  word(): number {
    return this.words[this.at++]!;
  }

  /** Reads a number, given its first word. */
  number(head: number = this.word()): number {
    if ((head & 1) !== 0) return head >> 1;
    const at = this.at;
    this.at = at + 2;
    return this.#view.getFloat64(at * 4, true);
  }

  // Each kind of array is made in a place of its own, so that its numbers stay unboxed.

  integers(): number[] {
    const length = this.word();
    const { words, at } = this;
    const array = new Array<number>(length);
    for (let i = 0; i < length; i++) array[i] = words[at + i]!;
    this.at = at + length;
    return array;
  }

  doubles(): number[] {
    const length = this.word();
    const view = this.#view;
    const start = this.at * 4;
    const array = new Array<number>(length);
    for (let i = 0; i < length; i++) array[i] = view.getFloat64(start + i * 8, true);
    this.at += length * 2;
    return array;
  }

  /** Steps over a pad and `length` bytes, and gives a view of those bytes where they lie. */
  span(length: number): Uint8Array {
    const start = this.at + this.words[this.at]!;
    this.at = start + Math.ceil(length / 4);
    return this.bytes.subarray(start * 4, start * 4 + length);
  }

  /** Reads the next characters of the present batch. */
  slice(length: number): string {
    const start = this.#batchAt;
    return this.#batch.substring(start, this.#batchAt = start + length);
  }

  /** Fetches the text of the batch that starts here, and steps over that of the one before. */
  startBatch(): void {
    const link = this.at;
    const next = this.#batchEnd === 0 ? link + 1 : this.#batchEnd;
    this.at = link + this.words[link]!;
    this.#batch = this.string();
    this.#batchAt = 0;
    this.#batchEnd = this.at;
    this.at = next;
  }

  /** Call it at the end of each message. */
  dropBatch(): void {
    this.#batch = "";
    this.#batchEnd = 0;
  }

  /** Reads a string, given its first word. */
  string(head: number = this.word()): string {
    switch (head & 0xff) {
      case LATIN1:
      case KEY:
        return this.#latin1((head >> 8) & 0xff);
      case BYTES:
        return this.#narrow(this.word());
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
    const name = this.string(head);
    const inherited = this.inherited = name in Object.prototype;
    if ((head & 0xff) !== KEY) return name;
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

  #narrow(length: number): string {
    const start = this.at * 4;
    this.at += (length + 3) >> 2;
    return (this.#text ??= new TextMemory(this.bytes)).readBytes(start, length);
  }

  #utf16(length: number): string {
    const start = this.at * 4;
    this.at += (length + 1) >> 1;
    return (this.#text ??= new TextMemory(this.bytes)).readUnits(start, length);
  }
}
