import * as format from "./format.ts";
import { TextMemory } from "./text.ts";

const INITIAL_WORDS = 1024;
/** Scratch that grew past this (1 MiB) is only held weakly after its message. */
const KEPT_WORDS = 256 * 1024;
const MAX_WORDS = 2 ** 30;
/** Words allowed for what describes a run of bytes. */
const HEADROOM = 32;
const MAX_CACHED_KEYS = 2048;
/** A batch costs about as much as this many short strings, so a message's first go without. */
const UNBATCHED_STRINGS = 4;
/** A longer string is worth a call of its own. */
const MAX_BATCHED_STRING = 256;
/**
 * A batch ends once it has this many characters. The reader's strings are slices of it, so one that
 * the user keeps may keep this much alive.
 */
const BATCH_LENGTH = 4096;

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
  /** How many words the message's route takes with ease. */
  room = 0;
  #bytes: Uint8Array = new Uint8Array(this.words.buffer);
  #view: DataView = new DataView(this.words.buffer);
  #text: TextMemory | undefined;
  /** Large words that were let go. Fresh ones would cost a page fault for every 4 KiB. */
  #spare: WeakRef<Int32Array> | undefined;
  #keys = new Map<string, Key>();
  #lastKey: Key = { name: "", head: format.KEY, body: [], next: undefined };
  /** The text of the open batch, and the index of the link to it, or 0 before the first. */
  #batch = "";
  #batchLink = 0;
  #unbatched = 0;

  /** Drops what was written. */
  clear(): void {
    this.length = this.#batchLink = this.#unbatched = 0;
    this.#batch = "";
  }

  /** Whether the words are too many to keep for the next message. */
  get isHuge(): boolean {
    return this.words.length > KEPT_WORDS;
  }

  /** Lets go of the words if they are huge; whoever holds them keeps them. */
  shrink(): void {
    if (!this.isHuge) return;
    this.#spare = new WeakRef(this.words);
    this.#use(new Int32Array(INITIAL_WORDS));
  }

  /** Whether a run of bytes had better go in the cargo, if the message can have one. */
  overflows(bytes: number): boolean {
    return bytes >= format.LARGE && this.length + bytes / 4 + HEADROOM > this.room;
  }

  word(word: number): void {
    const at = this.length;
    this.#reserve(1)[at] = word;
    this.length = at + 1;
  }

  number(value: number): void {
    const at = this.length;
    const words = this.#reserve(3);
    if (((value << 1) >> 1) === value && (value !== 0 || 1 / value > 0)) {
      words[at] = (value << 1) | 1;
      this.length = at + 1;
    } else {
      words[at] = format.DOUBLE;
      this.#view.setFloat64(at * 4 + 4, value, true);
      this.length = at + 3;
    }
  }

  string(text: string): void {
    if (text.length <= format.SHORT_STRING && this.#latin1(text)) return;
    const length = text.length;
    // Room for one byte a character is enough to find out whether that will do.
    if (length > format.SHORT_STRING) {
      const narrow = this.#reserveText((length + 3) >> 2).writeBytes(text, (this.length + 2) * 4);
      if (narrow) return this.#endText(format.BYTES, length, (length + 3) >> 2);
    }
    this.#reserveText((length + 1) >> 1).writeUnits(text, (this.length + 2) * 4);
    this.#endText(format.UTF16, length, (length + 1) >> 1);
  }

  /** Writes a string as part of a batch, if that pays. The message must end with `endBatch`. */
  batched(text: string): void {
    const length = text.length;
    if (length > MAX_BATCHED_STRING) return this.string(text);
    if (this.#batchLink === 0 || this.#batch.length >= BATCH_LENGTH) {
      if (this.#unbatched++ < UNBATCHED_STRINGS) return this.string(text);
      this.#startBatch();
    }
    this.#batch += text;
    this.word(format.SLICE | (length << 8));
  }

  /** Writes the text of the open batch, if there is one. */
  endBatch(): void {
    const link = this.#batchLink;
    if (link === 0) return;
    this.words[link] = this.length - link;
    this.string(this.#batch);
    this.#batch = "";
  }

  #startBatch(): void {
    this.word(format.BATCH);
    const link = this.length;
    this.word(0);
    this.endBatch();
    this.#batchLink = link;
  }

  /** Writes the elements of an array if they are all numbers, and answers whether they were. */
  numbers(array: readonly unknown[], length: number): boolean {
    let integers = true;
    for (let i = 0; i < length; i++) {
      const value = array[i];
      if (typeof value !== "number") return false;
      if (integers && !Object.is(value, value | 0)) integers = false;
    }
    const size = integers ? length : length * 2;
    const words = this.#reserve(2 + size);
    const view = this.#view;
    const start = this.length + 2;
    words[start - 2] = integers ? format.INTEGERS : format.DOUBLES;
    words[start - 1] = length;
    if (integers) { for (let i = 0; i < length; i++) words[start + i] = array[i] as number; }
    else {
      for (let i = 0; i < length; i++) {
        view.setFloat64((start + i * 2) * 4, array[i] as number, true);
      }
    }
    this.length = start + size;
    return true;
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
    const words = this.#reserve(body.length + 1);
    let at = this.length;
    words[at++] = key.head;
    for (let i = 0; i < body.length; i++) words[at++] = body[i]!;
    this.length = at;
  }

  bytes(bytes: Uint8Array): void {
    const pad = 2 - this.length % 2;
    for (let i = 0; i < pad; i++) this.word(pad);
    const count = Math.ceil(bytes.length / 4);
    if (count === 0) return;
    // The padding must not carry bytes of an earlier message.
    this.#reserve(count)[this.length + count - 1] = 0;
    this.#bytes.set(bytes, this.length * 4);
    this.length += count;
  }

  #latin1(text: string): boolean {
    const length = text.length;
    const words = this.#reserve(2 + (length >> 2));
    let at = this.length;
    words[at++] = format.LATIN1 | (length << 8);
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

  /** Makes room for the two words that start a long string, and `count` more. */
  #reserveText(count: number): TextMemory {
    // The padding must not carry bytes of an earlier message.
    this.#reserve(2 + count)[this.length + 1 + count] = 0;
    return this.#text ??= new TextMemory(this.#bytes);
  }

  #endText(tag: number, length: number, count: number): void {
    this.words[this.length] = tag;
    this.words[this.length + 1] = length;
    this.length += 2 + count;
  }

  #learn(name: string): Key | undefined {
    const start = this.length;
    if (name.length > format.SHORT_STRING || !this.#latin1(name)) return undefined;
    const body: number[] = [];
    let hash = name.length;
    for (let at = start + 1; at < this.length; at++) {
      body.push(this.words[at]!);
      hash = Math.imul(hash ^ (hash >>> 15) ^ this.words[at]!, 0x9e3779b1);
    }
    this.length = start;
    const head = format.KEY | (name.length << 8) | ((hash >>> 20) << 16);
    const key = { name, head, body, next: undefined };
    if (this.#keys.size === MAX_CACHED_KEYS) {
      for (const old of this.#keys.values()) old.next = undefined;
      this.#keys.clear();
    }
    this.#keys.set(name, key);
    return key;
  }

  #reserve(count: number): Int32Array {
    if (this.length + count > this.words.length) this.#grow(count);
    return this.words;
  }

  #grow(count: number): void {
    const needed = this.length + count;
    if (needed > MAX_WORDS) {
      throw new RangeError("Cannot encode value: it takes more than 4 GiB");
    }
    const written = this.words.subarray(0, this.length);
    const spare = this.#spare?.deref();
    const size = Math.min(needed + this.words.length, MAX_WORDS);
    this.#use(spare !== undefined && spare.length >= needed ? spare : new Int32Array(size));
    this.words.set(written);
  }

  #use(words: Int32Array): void {
    this.words = words;
    this.#bytes = new Uint8Array(this.words.buffer);
    this.#view = new DataView(this.words.buffer);
    this.#text = undefined;
  }
}
