import { type Parts, takeApart } from "../_internal/carried.ts";
import { takeErrorApart } from "../_internal/error_codec.ts";
import { SHARED, type SharedObject } from "../_internal/shared.ts";
import { isDetached } from "../_internal/value/buffers.ts";
import { MAX_DEPTH } from "../_internal/value/format.ts";
import { className, isPlatformObject, kindOf, unbox } from "../_internal/value/kind.ts";
import { propertyStep, Refusal } from "../_internal/value/refusal.ts";
import { encodeBase64 } from "../io/base64.ts";
import { defineField } from "./_own_fields.ts";

/** What `JSON.stringify` writes and `JSON.parse` gives back unchanged. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

// An object is written once for each place that holds it, so a small value can have an enormous
// text. These stop that before memory runs out.
export const MAX_VALUES = 10_000_000;
const MAX_BYTES = 256 * 1024 * 1024;

/** The first character of a tag. */
export const DOLLAR = 0x24;

/** Encodes one value. It throws a `Refusal` for what it cannot keep. */
export class FormWriter {
  /** The objects that enclose the one being written. */
  readonly #enclosing: object[] = [];
  #values = 0;
  #bytes = 0;

  value(value: unknown): Json {
    if (++this.#values > MAX_VALUES) throw tooManyValues();
    if (typeof value === "string" || typeof value === "boolean") return value;
    if (typeof value === "number") {
      if (Object.is(value, -0)) return { $number: "-0" };
      return Number.isFinite(value) ? value : { $number: String(value) };
    }
    if (typeof value === "object") return value === null ? null : this.#object(value);
    if (value === undefined) return { $undefined: true };
    if (typeof value === "bigint") return { $bigint: String(value) };
    throw notData(`a ${typeof value}`);
  }

  #object(value: object): Json {
    const enclosing = this.#enclosing;
    if (enclosing.includes(value)) throw new Refusal("it has a cycle", "TypeError");
    if (enclosing.push(value) > MAX_DEPTH) {
      throw new Refusal(`it is nested more than ${MAX_DEPTH} levels deep`, "RangeError");
    }
    if ((value as Partial<SharedObject>)[SHARED] === true) throw notData("shared memory");
    let form: Json;
    if (Array.isArray(value)) form = this.#array(value);
    else if (Object.getPrototypeOf(value) === Object.prototype) form = this.#record(value, true);
    else form = this.#instance(value);
    enclosing.pop();
    return form;
  }

  #record(object: object, escape: boolean): Record<string, Json> {
    // Spreading reads each getter once, and makes `__proto__` an own key that is safe to assign.
    const form = { ...object } as Record<string, Json>;
    let count = 0;
    let last = "";
    try {
      for (const key in form) {
        if (!Object.prototype.hasOwnProperty.call(form, key)) continue;
        count++;
        last = key;
        const value = form[key];
        const written = this.value(value);
        if (written !== value) form[key] = written;
      }
    } catch (thrown) {
      throw Refusal.at(thrown, propertyStep(last));
    }
    const looksLikeTag = escape && count === 1 && last.charCodeAt(0) === DOLLAR;
    return looksLikeTag ? { [`$${last}`]: form[last]! } : form;
  }

  #array(array: unknown[]): Json {
    const length = array.length;
    let dense = 0;
    while (dense < length && dense in array) dense++;
    // Counting values finds extra properties without making a key per index.
    const items = dense === length ? Object.values(array) : undefined;
    if (items?.length === length) return this.#items(items, arrayStep);
    return { $array: { ...this.#record(array, false), length } };
  }

  /** Encodes a fresh array in place. */
  #items(items: unknown[], step: (index: number) => string): Json[] {
    let i = 0;
    try {
      for (; i < items.length; i++) items[i] = this.value(items[i]);
    } catch (thrown) {
      throw Refusal.at(thrown, step(i));
    }
    return items as Json[];
  }

  #instance(value: object): Json {
    if (ArrayBuffer.isView(value)) {
      const type = (value as Uint8Array)[Symbol.toStringTag];
      const tag = type === "Uint8Array" ? "$bytes" : `$${type}`;
      return { [tag]: this.#base64(value.buffer, value) };
    }
    if (value instanceof URL) return { $url: value.href };
    const parts = takeApart(value);
    if (typeof parts === "string") throw new Refusal(parts, "TypeError");
    if (parts !== undefined) return this.#parts(parts);
    switch (kindOf(value)) {
      case "plain":
        // A proxy hides what its target holds, which would be written as an empty object.
        if (value instanceof Map || value instanceof Set || value instanceof Date) {
          throw notData(`a proxy or imitation of a ${className(value)}`);
        }
        return this.#record(value, true);
      case "date": {
        const valid = !Number.isNaN(Date.prototype.getTime.call(value));
        return { $date: valid ? Date.prototype.toISOString.call(value) : null };
      }
      case "map":
        return { $map: this.#entries(value as Map<unknown, unknown>) };
      case "set":
        return {
          $set: this.#items([...Set.prototype.values.call(value)], (i) => `.values()[${i}]`),
        };
      case "error":
        return { $error: this.#error(value as Error) };
      case "regexp":
        return { $regexp: String(new RegExp(value as RegExp)) };
      case "boxed":
        return { $boxed: this.value(unbox(value)) };
      case "buffer":
        return { $ArrayBuffer: this.#base64(value as ArrayBuffer) };
      case "shared memory":
        throw notData("shared memory");
      case "foreign":
        if (isEmptyUserObject(value)) return {};
        throw notData(`an instance of ${className(value)}`);
    }
  }

  #parts({ kind, state, items }: Parts): Json {
    const form = this.#record(state, false);
    if (items !== undefined) {
      // The reader allocates every slot of a container, so its empty ones count as values too.
      this.#values += state.capacity as number - items.length;
      if (this.#values > MAX_VALUES) throw tooManyValues();
      form.items = this.#items(items, (i) => `.at(${i})`);
    }
    return { [`$${kind}`]: form };
  }

  #entries(map: Map<unknown, unknown>): Json[] {
    const entries: Json[] = [];
    for (const [key, value] of Map.prototype.entries.call(map)) {
      let keyForm: Json | undefined;
      try {
        keyForm = this.value(key);
        entries.push([keyForm, this.value(value)]);
      } catch (thrown) {
        const step = typeof keyForm === "string" || typeof keyForm === "number"
          ? `.get(${JSON.stringify(keyForm)})`
          : `.${keyForm === undefined ? "keys" : "values"}()[${entries.length}]`;
        throw Refusal.at(thrown, step);
      }
    }
    return entries;
  }

  #base64(buffer: ArrayBufferLike, view?: ArrayBufferView): string {
    if (!(buffer instanceof ArrayBuffer) && kindOf(buffer) !== "buffer") {
      throw notData("shared memory");
    }
    if (isDetached(buffer as ArrayBuffer)) throw notData("a detached ArrayBuffer");
    const bytes = new Uint8Array(buffer, view?.byteOffset, view?.byteLength);
    if ((this.#bytes += bytes.length) > MAX_BYTES) {
      throw new Refusal(`it holds more than ${MAX_BYTES} bytes`, "RangeError");
    }
    return encodeBase64(bytes);
  }

  #error(error: Error): Json {
    const { name, message, classes, base, properties } = takeErrorApart(error);
    const form: Record<string, Json> = { name, message, classes: [...classes, base] };
    for (const { key, value, enumerable } of properties) {
      if (!enumerable && key === "message" && value === message) continue;
      const written = key === "errors" && !enumerable && Array.isArray(value)
        ? Array.from(value, (member) => this.#member(member))
        : this.#attempt(value);
      if (written === undefined) continue;
      defineField((form[enumerable ? "properties" : "hidden"] ??= {}) as object, key, written);
    }
    return form;
  }

  /** Encodes one of an AggregateError's list, which keeps its length whatever it holds. */
  #member(member: unknown): Json {
    const written = this.#attempt(member);
    return written === undefined ? this.value(undefined) : written;
  }

  /** Encodes a part of an error, or gives `undefined`: one bad property costs only itself. */
  #attempt(value: unknown): Json | undefined {
    const depth = this.#enclosing.length;
    try {
      return this.value(value);
    } catch (thrown) {
      // Passing a limit is the whole value's failure, not this property's.
      if (thrown instanceof Refusal ? thrown.type === "RangeError" : thrown instanceof RangeError) {
        throw thrown;
      }
      this.#enclosing.length = depth;
      return undefined;
    }
  }
}

/** Whether an object with a tag and no fields is a user's, with nothing hidden by the runtime. */
function isEmptyUserObject(value: object): boolean {
  if (isPlatformObject(value)) return false;
  try {
    return Object.getPrototypeOf(structuredClone(value)) === Object.prototype;
  } catch {
    return false;
  }
}

function arrayStep(index: number): string {
  return `[${index}]`;
}

/** The refusal of a value that is past {@linkcode MAX_VALUES}. */
export function tooManyValues(): Refusal {
  return new Refusal(`it holds more than ${MAX_VALUES} values`, "RangeError");
}

function notData(what: string): Refusal {
  return new Refusal(`${what} cannot be written as text`, "TypeError");
}
