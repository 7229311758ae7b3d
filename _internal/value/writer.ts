import { type Parts, takeApart } from "../carried.ts";
import { takeErrorApart } from "../error_codec.ts";
import { runtime } from "../runtime.ts";
import { SHARED, type SharedObject } from "../shared.ts";
import { hasOnlyElements, isDense } from "./arrays.ts";
import { type BufferUse, isDetached, isResizable, writeStores } from "./buffers.ts";
import { type Cargo, CargoLoader } from "./cargo.ts";
import * as format from "./format.ts";
import { className, isPlatformObject, kindOf, unbox } from "./kind.ts";
import { isNodeBuffer } from "./node_buffer.ts";
import { ValueOutput } from "./output.ts";
import { copyIfPlain } from "./plain_data.ts";
import { propertyStep, Refusal } from "./refusal.ts";
import { type Shape, WrittenShapes } from "./shapes.ts";
import { Visited } from "./visited.ts";

/** From this length, it pays to tell the reader that an array is all numbers. */
const MANY_NUMBERS = 8;

/** What the route of a message allows. */
export interface WriteOptions {
  /** Whether a `postMessage` can go beside the words. */
  cargo?: boolean;
  /**
   * Buffers, views and other transferables to move; needs `cargo`. They are
   * detached on success. A view of part of its buffer is copied instead.
   */
  transfer?: readonly object[];
  /** `false` if the reader cannot rebuild the library's own classes, which are then refused. */
  rebuilds?: boolean;
  /** How many words the route takes with ease. Long strings and bytes past that go in the cargo. */
  room?: number;
  /** Whether Bun may be left to copy plain data itself; needs `cargo`. */
  native?: boolean;
}

const NO_OPTIONS: WriteOptions = {};

/** Walks a value and writes it as format.ts lays out. */
export class ValueWriter extends ValueOutput {
  readonly #visited = new Visited();
  readonly #shapes = new WrittenShapes();
  readonly #isBun = runtime() === "bun";
  #uses: BufferUse[] | undefined;
  #options = NO_OPTIONS;
  #loader: CargoLoader | undefined;
  /** How many calls of `#attempt` are under way. Nothing joins a batch then: it has no way back. */
  #attempts = 0;

  /** Replaces the words with a message, and returns its cargo if it has any. */
  message(value: unknown, options: WriteOptions): Cargo | undefined {
    const { transfer } = this.#options = options;
    this.clear();
    this.room = options.room ?? 0;
    if (transfer !== undefined && transfer.length !== 0) {
      if (!options.cargo) throw cannotTravel("a transferred object");
      this.#loader = new CargoLoader(transfer);
    }
    if (!this.#native(value)) this.#value(value, 0);
    this.endBatch();
    if (this.#uses !== undefined) this.#stores(this.#uses);
    return this.#loader?.finish();
  }

  /** Forgets the last message's objects, whether it was finished or not. */
  reset(): void {
    this.#visited.clear();
    this.#shapes.forget();
    this.#options = NO_OPTIONS;
    this.#uses = this.#loader = undefined;
  }

  /** Has Bun copy the whole value if that pays, and answers whether it did. */
  #native(value: unknown): boolean {
    if (!this.#isBun || !this.#options.native || this.#loader !== undefined) return false;
    const copy = typeof value === "object" && value !== null ? copyIfPlain(value) : undefined;
    if (copy === undefined) return false;
    if (copy instanceof Uint8Array) {
      this.word(format.NATIVE);
      this.number(copy.length);
      this.bytes(copy);
    } else this.#carry(this.#load("a copy").add(copy));
    return true;
  }

  #value(value: unknown, depth: number): void {
    if (typeof value === "number") this.number(value);
    else if (typeof value === "string") this.#string(value);
    else if (typeof value === "object" && value !== null) this.#object(value, depth + 1);
    else this.#primitive(value);
  }

  #string(text: string): void {
    // Bun passes a string to another thread without copying it.
    const large = text.length >= format.LARGE && (this.#isBun || this.overflows(text.length * 2));
    if (large && this.#options.cargo) {
      this.word(format.CARGO);
      this.word(this.#load("a string").add(text));
    } else if (this.#attempts === 0) this.batched(text);
    else this.string(text);
  }

  #primitive(value: unknown): void {
    if (typeof value === "boolean") {
      this.word(value ? format.TRUE : format.FALSE);
    } else if (value === undefined) this.word(format.UNDEFINED);
    else if (value === null) this.word(format.NULL);
    else if (typeof value === "bigint") {
      this.word(format.BIGINT | (value < 0n ? 1 << 8 : 0));
      this.string((value < 0n ? -value : value).toString(16));
    } else throw new Refusal(`a ${typeof value} cannot be cloned`);
  }

  #object(value: object, depth: number): void {
    if (this.#refer(value)) return;
    if (depth > format.MAX_DEPTH) {
      throw new Refusal(
        `it is nested more than ${format.MAX_DEPTH} levels deep`,
        "RangeError",
      );
    }
    if (Array.isArray(value)) this.#array(value, depth);
    else if (Object.getPrototypeOf(value) === Object.prototype) this.#record(value, depth);
    else if (ArrayBuffer.isView(value)) this.#view(value);
    else this.#instance(value, depth);
  }

  /** Writes a reference if the object was met before. Otherwise its first word must come next. */
  #refer(value: object): boolean {
    const here = this.length;
    const earlier = this.#visited.meet(value, here);
    if (earlier < 0) return false;
    this.words[earlier]! |= format.REFERENCED;
    this.word(format.REFERENCE);
    this.word(here - earlier);
    return true;
  }

  #record(object: object, depth: number): void {
    const keys = Object.keys(object);
    const shape = this.#shapes.find(keys);
    if (shape === undefined) {
      this.word(format.TABLE);
      return this.#properties(object, keys, depth);
    }
    const values = shape.compiled?.valuesOf(object) ?? valuesOf(object, shape);
    for (let i = 0; i < values.length; i++) {
      if (values[i] !== undefined || Object.hasOwn(object, keys[i]!)) continue;
      // A getter has deleted it. Start again from a copy, so that no getter runs twice.
      const entries = keys.map((key, index) => [key, values[index]])
        .filter(([key, value]) => value !== undefined || Object.hasOwn(object, key as string));
      return this.#record(Object.fromEntries(entries), depth);
    }
    if (this.#shapes.introduce(shape)) {
      this.word(format.SHAPE | (shape.slot << 8) | (keys.length << 24));
      for (let i = 0; i < keys.length; i++) this.key(keys[i]!);
    } else this.word(format.RECORD | (shape.slot << 8));
    let i = 0;
    try {
      for (; i < values.length; i++) this.#value(values[i], depth);
    } catch (thrown) {
      throw Refusal.at(thrown, propertyStep(keys[i]!));
    }
  }

  /** The keys are data here, so they are written as any string is, and are not cached. */
  #properties(object: object, keys: string[], depth: number): void {
    for (const key of keys) {
      const value = (object as Record<string, unknown>)[key];
      // A getter may have deleted it.
      if (value === undefined && !Object.hasOwn(object, key)) continue;
      this.#string(key);
      try {
        this.#value(value, depth);
      } catch (thrown) {
        throw Refusal.at(thrown, propertyStep(key));
      }
    }
    this.word(format.END);
  }

  #array(array: unknown[], depth: number): void {
    const length = array.length;
    const start = this.length;
    // A hole is no number, so an array of numbers needs no other test for one.
    const numeric = length >= MANY_NUMBERS && endsAreNumbers(array) && this.numbers(array, length);
    if ((numeric || isDense(array, length)) && hasOnlyElements(array, length)) {
      if (!numeric) this.#items(format.ARRAY, array, depth);
      return;
    }
    this.length = start;
    this.word(format.SPARSE);
    this.word(length);
    this.#properties(array, Object.keys(array), depth);
  }

  #items(tag: number, items: unknown[], depth: number): void {
    this.word(tag);
    this.#list(tag, items, depth);
  }

  #list(tag: number, items: unknown[], depth: number): void {
    const length = items.length;
    this.word(length);
    let i = 0;
    try {
      for (; i < length; i++) this.#value(items[i], depth);
    } catch (thrown) {
      throw Refusal.at(thrown, itemStep(tag, items, i));
    }
  }

  #instance(value: object, depth: number): void {
    if ((value as Partial<SharedObject>)[SHARED] === true) {
      return this.#shared(value as SharedObject, depth);
    }
    const parts = takeApart(value);
    if (parts !== undefined) return this.#parts(parts, depth);
    switch (kindOf(value)) {
      case "plain":
        return this.#record(value, depth);
      case "error":
        return this.#error(value as Error, depth);
      case "map": {
        const items: unknown[] = [];
        Map.prototype.forEach.call(value, (item, key) => items.push(key, item));
        return this.#items(format.MAP, items, depth);
      }
      case "set":
        return this.#items(
          format.SET,
          [...Set.prototype.values.call(value)],
          depth,
        );
      case "date":
        this.word(format.DATE);
        return this.number(Date.prototype.getTime.call(value));
      case "regexp": {
        const { source, flags } = new RegExp(value as RegExp);
        this.word(format.REGEXP);
        this.string(source);
        return this.string(flags);
      }
      case "boxed":
        this.word(format.BOXED);
        return this.#value(unbox(value), depth);
      case "buffer": {
        const buffer = value as ArrayBuffer;
        if (isDetached(buffer)) throw detached();
        return this.#use(format.BUFFER, buffer, 0, buffer.byteLength);
      }
      case "shared memory":
        return this.#carry(this.#load("shared memory").add(value));
      case "foreign":
        return this.#foreign(value, depth);
    }
  }

  #parts(parts: Parts | string, depth: number): void {
    if (typeof parts === "string") throw new Refusal(parts);
    if (this.#options.rebuilds === false) {
      throw new Refusal(`an instance of ${parts.kind} cannot be cloned`);
    }
    this.word(format.PARTS);
    this.string(parts.kind);
    this.#value(parts.state, depth);
    this.#list(format.PARTS, parts.items ?? [], depth);
  }

  #view(view: ArrayBufferView): void {
    const flag = isNodeBuffer(view) ? format.NODE_BUFFER : 0;
    const buffer = view.buffer as ArrayBuffer;
    if (!(buffer instanceof ArrayBuffer) && kindOf(buffer) !== "buffer") {
      return this.#carry(this.#load("shared memory").add(view), flag);
    }
    if (isDetached(buffer)) throw detached();
    const { byteOffset, byteLength } = view;
    const type = viewType(view);
    const end = byteOffset + byteLength;
    this.#use(format.VIEW | (type << 8) | flag, buffer, byteOffset, end);
    this.number(byteOffset);
    // No member tells whether a view follows its buffer's size. One that
    // reaches the end of a resizable buffer is taken to.
    const unit = (view as Uint8Array).BYTES_PER_ELEMENT ?? 1;
    const tracks = isResizable(buffer) && end === buffer.byteLength;
    this.number(tracks ? -1 : byteLength / unit);
  }

  #use(head: number, buffer: ArrayBuffer, start: number, end: number): void {
    this.word(head);
    (this.#uses ??= []).push({ buffer, start, end, link: this.length });
    this.word(0);
  }

  #stores(uses: BufferUse[]): void {
    // A getter may have run since each buffer was met.
    for (const { buffer } of uses) if (isDetached(buffer)) throw detached();
    const hold = this.#options.cargo ? this.#load("a buffer") : undefined;
    writeStores(this, uses, hold);
  }

  #shared(value: SharedObject, depth: number): void {
    this.#load("shared memory").cargo.shared.push(value);
    this.word(format.HANDLE);
    this.#value(value.handle, depth);
  }

  #foreign(value: object, depth: number): void {
    const moved = this.#loader?.moved(value) ?? -1;
    if (moved >= 0) return this.#carry(moved);
    const what = `an instance of ${className(value)}`;
    let copy: object | undefined;
    try {
      copy = structuredClone(value);
    } catch {
      // Refused below, with its path.
    }
    if (copy && Object.getPrototypeOf(copy) !== Object.prototype) {
      return this.#carry(this.#load(what).add(copy));
    }
    // Some runtimes clone a URL or a Request as {}, which loses all of it.
    if (copy === undefined || isPlatformObject(value)) {
      throw new Refusal(`${what} cannot be cloned`);
    }
    this.#record(value, depth);
  }

  #carry(index: number, flag: number = 0): void {
    this.word(format.FOREIGN | flag);
    this.word(index);
  }

  #load(what: string): CargoLoader {
    if (!this.#options.cargo) throw cannotTravel(what);
    return this.#loader ??= new CargoLoader();
  }

  #error(error: Error, depth: number): void {
    const { base, name, message, classes, properties } = takeErrorApart(error);
    this.word(format.ERROR);
    for (const text of [base, name, message]) this.string(text);
    this.word(classes.length);
    for (const text of classes) this.string(text);
    for (const { key, value, enumerable } of properties) {
      const start = this.length;
      this.word(enumerable ? format.TRUE : format.FALSE);
      this.string(key);
      if (key === "errors" && !enumerable && Array.isArray(value)) {
        this.#members(value, depth);
      } else if (!this.#attempt(value, depth)) this.length = start;
    }
    this.word(format.END);
  }

  /** Writes an AggregateError's list, with `undefined` for the uncloneable. */
  #members(array: unknown[], depth: number): void {
    if (this.#refer(array)) return;
    const items = [...array];
    this.word(format.ARRAY);
    this.word(items.length);
    for (const item of items) {
      if (!this.#attempt(item, depth + 1)) this.word(format.UNDEFINED);
    }
  }

  /** Writes a value, or leaves no trace of it if it cannot be cloned. */
  #attempt(value: unknown, depth: number): boolean {
    const length = this.length;
    const count = this.#visited.count;
    const uses = this.#uses?.length ?? 0;
    const mark = this.#loader?.mark();
    this.#attempts++;
    try {
      this.#value(value, depth);
      return true;
    } catch (thrown) {
      // Passing a limit is the whole message's failure, not this property's.
      if (thrown instanceof RangeError) throw thrown;
      if (thrown instanceof Refusal && thrown.type === "RangeError") {
        throw thrown;
      }
    } finally {
      this.#attempts--;
    }
    this.length = length;
    this.#visited.rewind(count);
    this.#shapes.forget();
    this.#uses?.splice(uses);
    if (mark === undefined) this.#loader = undefined;
    else this.#loader!.rewind(mark);
    return false;
  }
}

/** The index in `VIEW_TYPES`. A subclass may have a tag of its own, so the built-in getter is asked. */
function viewType(view: ArrayBufferView): number {
  if (Object.getPrototypeOf(view) === Uint8Array.prototype) return 0;
  const name = Reflect.get(Uint8Array.prototype, Symbol.toStringTag, view);
  return format.VIEW_TYPES.indexOf(name ?? "DataView");
}

function valuesOf(object: object, shape: Shape): unknown[] {
  shape.used();
  const { keys } = shape;
  const values = new Array<unknown>(keys.length);
  for (let i = 0; i < keys.length; i++) values[i] = (object as Record<string, unknown>)[keys[i]!];
  return values;
}

/**
 * V8 converts an array to the most general kind that an indexed read has seen, which boxes every
 * number. `at` does not, so this keeps arrays of objects away from the loops for numbers.
 */
function endsAreNumbers(array: unknown[]): boolean {
  const { at } = Array.prototype;
  return typeof at.call(array, 0) === "number" && typeof at.call(array, -1) === "number";
}

function itemStep(tag: number, items: unknown[], index: number): string {
  if (tag === format.ARRAY) return `[${index}]`;
  if (tag === format.PARTS) return `.at(${index})`;
  if (tag === format.SET) return `.values()[${index}]`;
  if (index % 2 === 0) return `.keys()[${index / 2}]`;
  const key = items[index - 1];
  if (typeof key === "string") return `.get(${JSON.stringify(key)})`;
  return typeof key === "number" ? `.get(${key})` : `.values()[${index >> 1}]`;
}

function cannotTravel(what: string): Refusal {
  return new Refusal(
    `${what} cannot travel inside a shared queue or channel`,
    "TypeError",
  );
}

function detached(): Refusal {
  return new Refusal("a detached ArrayBuffer cannot be cloned");
}
