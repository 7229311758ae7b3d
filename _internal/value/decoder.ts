import type { Rebuild } from "../carried.ts";
import { createError, restoreProperty } from "../error_codec.ts";
import { readBuffer } from "./buffers.ts";
import type { ValueSource } from "./compile.ts";
import * as format from "./format.ts";
import { ValueInput } from "./input.ts";
import { toNodeBuffer } from "./node_buffer.ts";
import { deserializePlain } from "./plain_data.ts";
import { Shape } from "./shapes.ts";

/** Turns the handle of a shared object into a working object. */
export type Revive = (handle: { kind: string }) => unknown;

/** Up to this many words, copying is faster than making a reader. */
const SCRATCH_WORDS = 1024;

/** The thread's table of shapes. It is absent while a message is being read. */
let idleShapes: (Shape | undefined)[] | undefined;

/**
 * Decodes messages where they lie in a buffer, which may be shared. It sees the
 * size that the buffer had when it was made: after growth, make a new reader.
 */
export class ValueReader extends ValueInput implements ValueSource {
  /** The objects that the message refers back to, by the index of their first word. */
  #referenced: Map<number, unknown> | undefined;
  /** The table of shapes, while a message is being read. */
  #shapes: (Shape | undefined)[] | undefined;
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
    if (this.#shapes !== undefined) {
      // Called by `revive`, in the middle of another message.
      return new ValueReader(this.words.buffer, this.#rebuild).read(at, cargo, revive);
    }
    this.#shapes = idleShapes ?? new Array(format.SHAPE_SLOTS).fill(undefined);
    idleShapes = undefined;
    this.at = at;
    this.#cargo = cargo;
    this.#revive = revive;
    try {
      return this.value();
    } finally {
      idleShapes = this.#shapes;
      this.#shapes =
        this.#referenced =
        this.#buffers =
        this.#cargo =
        this.#revive =
          undefined;
      this.dropBatch();
    }
  }

  /** Reads the next value. Compiled builders call it for each property, so it is kept small. */
  value(): unknown {
    const head = this.word();
    if ((head & 1) !== 0) return head >> 1;
    if ((head & 0xff) === format.SLICE) return this.slice(head >> 8);
    if (head === format.DOUBLE) return this.number(head);
    return this.#common(head);
  }

  #common(head: number): unknown {
    const start = this.at - 1;
    switch (head & format.TAG) {
      case format.RECORD:
        return this.#record(start, this.#shapes![head >> 8]!);
      case format.SHAPE:
        return this.#record(start, this.#shape((head >> 8) & 0xffff, head >> 24));
      case format.TRUE:
        return true;
      case format.FALSE:
        return false;
      case format.NULL:
        return null;
      case format.UNDEFINED:
        return undefined;
      case format.LATIN1:
      case format.BYTES:
      case format.UTF16:
        return this.string(head);
      case format.ARRAY:
        return this.#array(start);
    }
    return this.#rare(start, head);
  }

  #rare(start: number, head: number): unknown {
    switch (head & format.TAG) {
      case format.BATCH:
        this.startBatch();
        return this.value();
      case format.INTEGERS:
        return this.#keep(start, this.integers());
      case format.DOUBLES:
        return this.#keep(start, this.doubles());
      case format.REFERENCE:
        return this.#referenced!.get(start - this.word());
      case format.BIGINT: {
        const magnitude = BigInt(`0x${this.string()}`);
        return head === format.BIGINT ? magnitude : -magnitude;
      }
      case format.CARGO:
        return this.#unload(this.word());
      case format.TABLE:
        return this.#withProperties(this.#keep(start, Object.create(null)), Object.prototype);
      case format.SPARSE: {
        const array = this.#keep<unknown[]>(start, []);
        array.length = this.word() >>> 0;
        return this.#withProperties(Object.setPrototypeOf(array, null), Array.prototype);
      }
      case format.MAP: {
        const map = this.#keep(start, new Map());
        for (let count = this.word(); count > 0; count -= 2) map.set(this.value(), this.value());
        return map;
      }
      case format.SET: {
        const set = this.#keep(start, new Set());
        for (let count = this.word(); count > 0; count--) set.add(this.value());
        return set;
      }
      case format.DATE:
        return this.#keep(start, new Date(this.number()));
      case format.BOXED:
        return this.#keep(start, Object(this.value()));
      case format.REGEXP:
        return this.#keep(start, new RegExp(this.string(), this.string()));
      case format.ERROR:
        return this.#error(start);
      case format.HANDLE:
        return this.#keep(start, this.#shared());
      case format.FOREIGN:
        return this.#keep(start, withClass(head, this.#unload(this.word())));
      case format.NATIVE:
        return deserializePlain(this.span(this.number()));
      case format.PARTS:
        return this.#parts(start);
      case format.BUFFER:
        return this.#keep(start, this.#store().buffer);
      case format.VIEW: {
        const view = this.#view(format.VIEW_TYPES[(head >> 8) & 0xff]!);
        return this.#keep(start, withClass(head, view));
      }
    }
    throw new SyntaxError(`Cannot decode value: unexpected word ${head} at index ${start}`);
  }

  #isReferenced(start: number): boolean {
    return (this.words[start]! & format.REFERENCED) !== 0;
  }

  /** Notes the object whose first word is at `start`, if a later word refers to it. */
  #keep<T>(start: number, object: T): T {
    if (this.#isReferenced(start)) (this.#referenced ??= new Map()).set(start, object);
    return object;
  }

  /** Reads a shape's keys into its slot. They are usually those that the slot has already. */
  #shape(slot: number, count: number): Shape {
    const known = this.#shapes![slot];
    const start = this.at;
    if (known !== undefined && known.keys.length === count) {
      let same = 0;
      while (same < count && this.key(this.word()) === known.keys[same]) same++;
      if (same === count) return known;
      this.at = start;
    }
    const keys: string[] = [];
    const shape = new Shape(keys, slot);
    for (let i = 0; i < count; i++) {
      keys.push(this.key(this.word()));
      shape.inherits ||= this.inherited;
    }
    return this.#shapes![slot] = shape;
  }

  #record(start: number, shape: Shape): object {
    // A builder only shows its object at the end, which is too late if a value refers to it.
    const { compiled } = shape;
    if (compiled !== undefined && !this.#isReferenced(start)) return compiled.build(this);
    shape.used();
    const { keys, inherits } = shape;
    const object = this.#keep<Record<string, unknown>>(start, {});
    for (let i = 0; i < keys.length; i++) {
      if (inherits) define(object, keys[i]!, this.value());
      else object[keys[i]!] = this.value();
    }
    return object;
  }

  /**
   * Fills an object that has no prototype yet, so that no key can run a setter. V8 also keeps such
   * an object as a hash table, and makes no layout for each key on the way.
   */
  #withProperties(object: Record<string, unknown>, prototype: object): object {
    while (this.words[this.at] !== format.END) object[this.value() as string] = this.value();
    this.at++;
    return Object.setPrototypeOf(object, prototype);
  }

  #array(start: number): unknown[] {
    const array = this.#keep<unknown[]>(start, []);
    for (let count = this.word(); count > 0; count--) array.push(this.value());
    return array;
  }

  #error(start: number): Error {
    const error = this.#keep(
      start,
      createError({
        base: this.string(),
        name: this.string(),
        message: this.string(),
        classes: Array.from({ length: this.word() }, () => this.string()),
      }),
    );
    for (let head = this.word(); head !== format.END; head = this.word()) {
      restoreProperty(error, {
        enumerable: head === format.TRUE,
        key: this.string(),
        value: this.value(),
      });
    }
    return error;
  }

  #shared(): unknown {
    const handle = this.value() as { kind: string };
    const revive = this.#revive;
    if (revive === undefined) {
      throw new TypeError(
        `Cannot decode value: nothing revives its shared ${handle.kind}`,
      );
    }
    return revive(handle);
  }

  #parts(start: number): object {
    const kind = this.string();
    const rebuild = this.#rebuild;
    if (rebuild === undefined) {
      throw new TypeError(`Cannot decode value: nothing rebuilds its ${kind}`);
    }
    const object = this.#keep(start, rebuild(kind, this.value() as Record<string, unknown>));
    // The items come last, since they may refer to their container.
    for (let count = this.word(); count > 0; count--) (object as unknown[]).push(this.value());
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
  return head & format.NODE_BUFFER ? toNodeBuffer(value as Uint8Array) ?? value : value;
}

function define(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

/** Absent while in use, since `revive` could decode too. */
let scratch: ValueReader | undefined;
let scratchRebuild: Rebuild | undefined;

/** Decodes the message that starts at `words[0]`. */
export function decodeValue(
  words: Int32Array,
  cargo?: readonly unknown[],
  revive?: Revive,
  rebuild?: Rebuild,
): unknown {
  if (words.length > SCRATCH_WORDS) {
    return new ValueReader(words.buffer, rebuild).read(words.byteOffset / 4, cargo, revive);
  }
  const reader = scratch !== undefined && scratchRebuild === rebuild
    ? scratch
    : new ValueReader(new ArrayBuffer(SCRATCH_WORDS * 4), rebuild);
  scratch = undefined;
  reader.words.set(words);
  const value = reader.read(0, cargo, revive);
  scratch = reader;
  scratchRebuild = rebuild;
  return value;
}
