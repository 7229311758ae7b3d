import type { Rebuild } from "../carried.ts";
import { createError, restoreProperty } from "../error_codec.ts";
import { readBuffer } from "./buffers.ts";
import * as format from "./format.ts";
import { ValueInput } from "./input.ts";
import { toNodeBuffer } from "./node_buffer.ts";

/** Turns the handle of a shared object into a working object. */
export type Revive = (handle: { kind: string }) => unknown;

/** The list of objects is reused unless it grew past this. */
const KEPT_OBJECTS = 256;
/** Up to this many words, copying is faster than making a reader. */
const SCRATCH_WORDS = 1024;

/**
 * Decodes messages where they lie in a buffer, which may be shared. It sees the
 * size that the buffer had when it was made: after growth, make a new reader.
 */
export class ValueReader extends ValueInput {
  /** The objects made so far, by number. Slots from `#count` on are empty. */
  #objects: unknown[] = [undefined];
  #count = 0;
  #buffers: ArrayBuffer[] | undefined;
  #cargo: readonly unknown[] | undefined;
  #revive: Revive | undefined;
  readonly #rebuild: Rebuild | undefined;

  /** `rebuild` makes the library's own classes. Without it, a message that holds one fails. */
  constructor(buffer: ArrayBufferLike, rebuild?: Rebuild) {
    super(buffer);
    this.#rebuild = rebuild;
  }

  /**
   * Decodes the message at word `at`, given the values of its cargo. The result
   * never aliases the buffer, and no user code runs but `revive`.
   */
  read(at: number, cargo?: readonly unknown[], revive?: Revive): unknown {
    const head = this.words[at]!;
    if ((head & 1) !== 0) return head >> 1;
    if (this.#count !== 0) {
      // Called by `revive`, in the middle of another message.
      return new ValueReader(this.words.buffer, this.#rebuild).read(at, cargo, revive);
    }
    this.at = at;
    this.#cargo = cargo;
    this.#revive = revive;
    try {
      return this.#value();
    } finally {
      if (this.#count > KEPT_OBJECTS) this.#objects = [undefined];
      else for (let i = 0; i < this.#count; i++) this.#objects[i] = undefined;
      this.#count = 0;
      this.#buffers = this.#cargo = this.#revive = undefined;
    }
  }

  #value(): unknown {
    const head = this.word();
    if ((head & 1) !== 0) return head >> 1;
    if (head === format.DOUBLE) return this.number(head);
    if (head === format.OBJECT) return this.#properties(this.#keep({}));
    return this.#other(head);
  }

  #other(head: number): unknown {
    switch (head & 0xff) {
      case format.LATIN1:
        return this.string(head);
      case format.ARRAY:
        return this.#array();
      case format.NUMBERS:
        return this.#numbers();
      case format.TRUE:
        return true;
      case format.FALSE:
        return false;
      case format.NULL:
        return null;
      case format.UNDEFINED:
        return undefined;
      case format.REFERENCE:
        return this.#objects[this.word()];
      case format.BIGINT: {
        const magnitude = BigInt(`0x${this.string()}`);
        return head === format.BIGINT ? magnitude : -magnitude;
      }
      case format.CARGO:
        return this.#unload(this.word());
      case format.SPARSE: {
        const array = this.#keep<unknown[]>([]);
        array.length = this.word() >>> 0;
        return this.#defineProperties(array);
      }
      case format.MAP: {
        const map = this.#keep(new Map());
        for (let count = this.word(); count > 0; count -= 2) {
          map.set(this.#value(), this.#value());
        }
        return map;
      }
      case format.SET: {
        const set = this.#keep(new Set());
        for (let count = this.word(); count > 0; count--) {
          set.add(this.#value());
        }
        return set;
      }
      case format.DATE:
        return this.#keep(new Date(this.number()));
      case format.BOXED:
        return this.#keep(Object(this.#value()));
      case format.REGEXP:
        return this.#keep(new RegExp(this.string(), this.string()));
      case format.ERROR:
        return this.#error();
      case format.HANDLE:
        return this.#shared();
      case format.FOREIGN:
        return this.#keep(withClass(head, this.#unload(this.word())));
      case format.PARTS:
        return this.#parts();
      case format.BUFFER:
        return this.#keep(this.#store().buffer);
      case format.VIEW:
        return this.#keep(withClass(head, this.#view(format.VIEW_TYPES[(head >> 8) & 0xff]!)));
    }
    return this.string(head);
  }

  #keep<T>(object: T): T {
    this.#objects[this.#count++] = object;
    return object;
  }

  #properties(object: Record<string, unknown>): object {
    for (let i = 0;; i++) {
      const head = this.word();
      if (head === format.END) return object;
      const key = this.key(head);
      // Assigning to `__proto__` or another inherited name could run a setter.
      if (this.inherited) {
        define(object, key, this.#value());
        continue;
      }
      const value = this.#value();
      // A store is fast while it sees one name, so the first few get their own.
      if (i === 0) object[key] = value;
      else if (i === 1) object[key] = value;
      else if (i === 2) object[key] = value;
      else if (i === 3) object[key] = value;
      else object[key] = value;
    }
  }

  #defineProperties(object: object): object {
    for (let head = this.word(); head !== format.END; head = this.word()) {
      define(object, this.key(head), this.#value());
    }
    return object;
  }

  #array(): unknown[] {
    const array = this.#keep<unknown[]>([]);
    for (let count = this.word(); count > 0; count--) array.push(this.#value());
    return array;
  }

  /** An array made here only ever holds numbers, so they stay unboxed. */
  #numbers(): number[] {
    const array = new Array<number>(this.word());
    for (let i = 0; i < array.length; i++) array[i] = this.number();
    return this.#keep(array);
  }

  #error(): Error {
    const error = this.#keep(createError({
      base: this.string(),
      name: this.string(),
      message: this.string(),
      classes: Array.from({ length: this.word() }, () => this.string()),
    }));
    for (let head = this.word(); head !== format.END; head = this.word()) {
      restoreProperty(error, {
        enumerable: head === format.TRUE,
        key: this.string(),
        value: this.#value(),
      });
    }
    return error;
  }

  #shared(): unknown {
    const number = this.#count;
    this.#keep(undefined);
    const handle = this.#value() as { kind: string };
    const revive = this.#revive;
    if (revive === undefined) {
      throw new TypeError(
        `Cannot decode value: nothing revives its shared ${handle.kind}`,
      );
    }
    return this.#objects[number] = revive(handle);
  }

  #parts(): object {
    const number = this.#count;
    this.#keep(undefined);
    const kind = this.string();
    const rebuild = this.#rebuild;
    if (rebuild === undefined) {
      throw new TypeError(`Cannot decode value: nothing rebuilds its ${kind}`);
    }
    const object = this.#objects[number] = rebuild(kind, this.#value() as Record<string, unknown>);
    // The items come last, since they may refer to their container.
    for (let count = this.word(); count > 0; count--) (object as unknown[]).push(this.#value());
    return object;
  }

  #view(type: string): ArrayBufferView {
    const { buffer, origin } = this.#store();
    const offset = this.number() - origin;
    const length = this.number();
    const View = type === "Uint8Array" ? Uint8Array : Reflect.get(globalThis, type);
    return new View(buffer, offset, length < 0 ? undefined : length);
  }

  #store(): { buffer: ArrayBuffer; origin: number } {
    const link = this.at;
    this.at += this.words[link]!;
    const number = this.word();
    const origin = this.number();
    const index = this.number();
    const buffer = index >= 0
      ? this.#unload(index) as ArrayBuffer
      : (this.#buffers ??= [])[number] ??= readBuffer(this);
    this.at = link + 1;
    return { buffer, origin };
  }

  #unload(index: number): unknown {
    const value = this.#cargo?.[index];
    if (value !== undefined) return value;
    throw new TypeError(`Cannot decode value: its cargo lacks item ${index}`);
  }
}

function withClass(head: number, value: unknown): unknown {
  return head & format.NODE_BUFFER ? toNodeBuffer(value as Uint8Array) : value;
}

function define(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

let scratch: ValueReader | undefined;

/** Decodes the message that starts at `words[0]`. */
export function decodeValue(
  words: Int32Array,
  cargo?: readonly unknown[],
  revive?: Revive,
  rebuild?: Rebuild,
): unknown {
  // `revive` could decode too, and overwrite the scratch.
  if (words.length > SCRATCH_WORDS || revive !== undefined || rebuild !== undefined) {
    return new ValueReader(words.buffer, rebuild)
      .read(words.byteOffset / 4, cargo, revive);
  }
  scratch ??= new ValueReader(new ArrayBuffer(SCRATCH_WORDS * 4));
  scratch.words.set(words);
  return scratch.read(0, cargo);
}
