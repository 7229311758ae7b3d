import { ASCII, DOUBLE, KEY, LATIN1, SHORT_STRING, UTF16 } from "./format.ts";
import { writeUnits } from "./utf16.ts";

const INITIAL_WORDS = 1024;
/** Scratch that grew past this (1 MiB) is let go after its message. */
const KEPT_WORDS = 256 * 1024;
const MAX_WORDS = 2 ** 30;
const MAX_CACHED_KEYS = 2048;

const double = /* @__PURE__ */ new Float64Array(1);
const halves = /* @__PURE__ */ (() => new Int32Array(double.buffer))();
let utf8: TextEncoder | undefined;

/** A property name with its encoding. */
interface Key {
  readonly name: string;
  readonly head: number;
  readonly body: readonly number[];
  /** The key that came next last time: a right guess saves the look-up. */
  next: Key | undefined;
}

/** A growing run of words in private memory, and how primitives go in it. */
export class ValueOutput {
  words: Int32Array = new Int32Array(INITIAL_WORDS);
  /** The number of words written. */
  length = 0;
  #bytes: Uint8Array = new Uint8Array(this.words.buffer);
  #units: Uint16Array = new Uint16Array(this.words.buffer);
  #keys = new Map<string, Key>();
  #lastKey: Key = { name: "", head: KEY, body: [], next: undefined };

  /** Lets go of the words if they are huge; whoever holds them keeps them. */
  shrink(): void {
    if (this.words.length > KEPT_WORDS) this.#use(INITIAL_WORDS);
  }

  word(word: number): void {
    const at = this.length;
    this.#room(1)[at] = word;
    this.length = at + 1;
  }

  number(value: number): void {
    const at = this.length;
    const words = this.#room(3);
    if (((value << 1) >> 1) === value && (value !== 0 || 1 / value > 0)) {
      words[at] = (value << 1) | 1;
      this.length = at + 1;
    } else {
      double[0] = value;
      words[at] = DOUBLE;
      words[at + 1] = halves[0]!;
      words[at + 2] = halves[1]!;
      this.length = at + 3;
    }
  }

  string(text: string): void {
    const fits = text.length <= SHORT_STRING ? this.#latin1(text) : this.#ascii(text);
    if (!fits) this.#utf16(text);
  }

  /** Writes a string that is likely to be written again. */
  key(name: string): void {
    let key = this.#lastKey.next;
    if (key === undefined || key.name !== name) {
      key = this.#keys.get(name) ?? this.#learn(name);
      if (key === undefined) return this.string(name);
      this.#lastKey.next = key;
    }
    this.#lastKey = key;
    const body = key.body;
    const words = this.#room(body.length + 1);
    let at = this.length;
    words[at++] = key.head;
    for (let i = 0; i < body.length; i++) words[at++] = body[i]!;
    this.length = at;
  }

  bytes(bytes: Uint8Array): void {
    const count = Math.ceil(bytes.length / 4);
    if (count === 0) return;
    // The padding must not carry bytes of an earlier message.
    this.#room(count)[this.length + count - 1] = 0;
    this.#bytes.set(bytes, this.length * 4);
    this.length += count;
  }

  #latin1(text: string): boolean {
    const length = text.length;
    const words = this.#room(2 + (length >> 2));
    let at = this.length;
    words[at++] = LATIN1 | (length << 8);
    let seen = 0;
    let word = 0;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      seen |= code;
      word |= code << ((i & 3) << 3);
      if ((i & 3) === 3) {
        words[at++] = word;
        word = 0;
      }
    }
    if (seen > 0xff) return false;
    if ((length & 3) !== 0) words[at++] = word;
    this.length = at;
    return true;
  }

  #ascii(text: string): boolean {
    // V8 answers this without a scan for a string of one byte a character.
    if (/[\u0100-\uffff]/.test(text)) return false;
    const length = text.length;
    const count = (length + 3) >> 2;
    const words = this.#room(2 + count);
    const at = this.length + 2;
    words[at + count - 1] = 0;
    // With room for one byte a character, only ASCII is read to its end.
    const target = this.#bytes.subarray(at * 4, at * 4 + length);
    const { read } = (utf8 ??= new TextEncoder()).encodeInto(text, target);
    if (read !== length) return false;
    words[at - 2] = ASCII;
    words[at - 1] = length;
    this.length = at + count;
    return true;
  }

  #utf16(text: string): void {
    const length = text.length;
    const count = (length + 1) >> 1;
    const words = this.#room(2 + count);
    const at = this.length + 2;
    words[at + count - 1] = 0;
    words[at - 2] = UTF16;
    words[at - 1] = length;
    writeUnits(text, this.#units, at * 2);
    this.length = at + count;
  }

  #learn(name: string): Key | undefined {
    const start = this.length;
    if (name.length > SHORT_STRING || !this.#latin1(name)) return undefined;
    const body: number[] = [];
    let hash = name.length;
    for (let at = start + 1; at < this.length; at++) {
      body.push(this.words[at]!);
      hash = Math.imul(hash ^ (hash >>> 15) ^ this.words[at]!, 0x9e3779b1);
    }
    this.length = start;
    const head = KEY | (name.length << 8) | ((hash >>> 20) << 16);
    const key = { name, head, body, next: undefined };
    if (this.#keys.size === MAX_CACHED_KEYS) {
      for (const old of this.#keys.values()) old.next = undefined;
      this.#keys.clear();
    }
    this.#keys.set(name, key);
    return key;
  }

  #room(count: number): Int32Array {
    if (this.length + count > this.words.length) this.#grow(count);
    return this.words;
  }

  #grow(count: number): void {
    const needed = this.length + count;
    if (needed > MAX_WORDS) {
      throw new RangeError("Cannot encode value: it takes more than 4 GiB");
    }
    const written = this.words.subarray(0, this.length);
    this.#use(Math.min(needed + this.words.length, MAX_WORDS));
    this.words.set(written);
  }

  #use(size: number): void {
    this.words = new Int32Array(size);
    this.#bytes = new Uint8Array(this.words.buffer);
    this.#units = new Uint16Array(this.words.buffer);
  }
}
