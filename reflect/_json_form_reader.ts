import { describe, summarize } from "../_internal/arguments.ts";
import { createError, restoreProperty } from "../_internal/error_codec.ts";
import { MAX_DEPTH, VIEW_TYPES } from "../_internal/value/format.ts";
import { propertyStep, Refusal } from "../_internal/value/refusal.ts";
import { decodeBase64 } from "../io/base64.ts";
import { isCarried, rebuild } from "../queue/_carried_kinds.ts";
import { parseIsoDate } from "./_iso_date.ts";
import { DOLLAR, MAX_VALUES, tooManyValues } from "./_json_form_writer.ts";
import { defineField, isRecord } from "./_own_fields.ts";

/** A tag that no writer makes. The caller sees a `SyntaxError`. */
export class Malformed extends Refusal {}

const SPECIAL_NUMBERS: readonly unknown[] = ["NaN", "Infinity", "-Infinity", "-0"];

/** Decodes JSON-ready values. `depth` is the number of objects that enclose the decoded one. */
export class FormReader {
  /** Whether the input's arrays and objects may become the result's. */
  readonly #reuse: boolean;
  /** The capacity of the containers so far, since a few characters can ask for any amount. */
  #slots = 0;

  constructor(reuse: boolean) {
    this.#reuse = reuse;
  }

  value(json: unknown, depth: number): unknown {
    if (typeof json !== "object" || json === null) return json;
    if (Array.isArray(json)) return this.#items(json, deeper(depth));
    const record = json as Record<string, unknown>;
    const tag = tagOf(record);
    if (tag === undefined) return this.#record(record, deeper(depth));
    try {
      return this.#tagged(tag, record[tag], depth);
    } catch (thrown) {
      throw Refusal.at(thrown, propertyStep(tag));
    }
  }

  #items(json: unknown[], depth: number): unknown[] {
    const items = this.#reuse ? json : json.slice();
    let i = 0;
    try {
      for (; i < items.length; i++) {
        if (typeof items[i] === "object") items[i] = this.value(items[i], depth);
      }
    } catch (thrown) {
      throw Refusal.at(thrown, `[${i}]`);
    }
    return items;
  }

  #record(json: Record<string, unknown>, depth: number): Record<string, unknown> {
    const record = this.#reuse ? json : { ...json };
    for (const key in record) {
      const form = record[key];
      if (typeof form !== "object" || !Object.prototype.hasOwnProperty.call(record, key)) continue;
      try {
        const value = this.value(form, depth);
        // The key is already an own one, so even `__proto__` runs no setter.
        if (value !== form) record[key] = value;
      } catch (thrown) {
        throw Refusal.at(thrown, propertyStep(key));
      }
    }
    return record;
  }

  #tagged(tag: string, body: unknown, depth: number): unknown {
    switch (tag) {
      case "$undefined":
        if (body === true) return undefined;
        throw expected("true", body);
      case "$number":
        if (SPECIAL_NUMBERS.includes(body)) return Number(body);
        throw expected('"NaN", "Infinity", "-Infinity" or "-0"', body);
      case "$bigint":
        return fromText(body, "an integer in a string", readBigInt);
      case "$date":
        return body === null ? new Date(NaN) : fromText(body, "an ISO 8601 time", parseIsoDate);
      case "$regexp":
        return fromText(body, "a regular expression", readRegExp);
      case "$url":
        return fromText(body, "a URL", (text) => new URL(text));
      case "$bytes":
        return fromText(body, "base64", (text) => decodeBase64(text));
      case "$ArrayBuffer":
        return fromText(body, "base64", (text) => decodeBase64(text).buffer);
      case "$set": {
        // Adding is faster than giving the constructor an iterable.
        const set = new Set<unknown>();
        for (const item of this.#items(list(body), deeper(depth))) set.add(item);
        return set;
      }
      case "$map":
        return this.#map(list(body), deeper(depth));
      case "$array":
        return this.#sparse(fields(body), deeper(depth));
      case "$error":
        return this.#error(fields(body), deeper(depth));
      case "$boxed": {
        const value = this.value(body, deeper(depth));
        if (typeof value !== "object" && value !== undefined) return Object(value);
        throw expected("a string, number, bigint or boolean", value);
      }
    }
    if (tag.charCodeAt(1) === DOLLAR) return { [tag.slice(1)]: this.value(body, deeper(depth)) };
    if (isCarried(tag.slice(1))) return this.#carried(tag.slice(1), fields(body), deeper(depth));
    return readView(tag, body);
  }

  #carried(kind: string, { items, ...body }: Record<string, unknown>, depth: number): object {
    const state = this.#record(body, depth);
    if (typeof state.capacity === "number" && (this.#slots += state.capacity) > MAX_VALUES) {
      throw tooManyValues();
    }
    const object = checked(() => rebuild(kind, state)) as { push?(item: unknown): unknown };
    if (object.push === undefined) return object;
    try {
      const values = this.#items(list(items), depth);
      // A ring that overwrites would drop the first of too many items in silence.
      if (values.length > (state.capacity as number)) {
        throw expected(`at most ${state.capacity} items`, values.length);
      }
      checked(() => values.forEach((value) => object.push!(value)));
    } catch (thrown) {
      throw Refusal.at(thrown, ".items");
    }
    return object;
  }

  #map(entries: unknown[], depth: number): Map<unknown, unknown> {
    const map = new Map<unknown, unknown>();
    let i = 0;
    try {
      for (; i < entries.length; i++) {
        const entry = entries[i];
        if (!Array.isArray(entry) || entry.length !== 2) throw expected("[key, value]", entry);
        const pair = this.#items(entry, depth);
        map.set(pair[0], pair[1]);
      }
    } catch (thrown) {
      throw Refusal.at(thrown, `[${i}]`);
    }
    return map;
  }

  #sparse(body: Record<string, unknown>, depth: number): unknown[] {
    const { length, ...properties } = this.#record(body, depth);
    if (typeof length !== "number" || length !== length >>> 0) {
      throw expected("a length", length);
    }
    const array: unknown[] = [];
    array.length = length;
    for (const [key, value] of Object.entries(properties)) defineField(array, key, value);
    if (array.length !== length) throw expected(`a length of at least ${array.length}`, length);
    return array;
  }

  #error(body: Record<string, unknown>, depth: number): Error {
    const { name, message } = body;
    if (typeof name !== "string") throw expected("a name", name);
    if (typeof message !== "string") throw expected("a message", message);
    const classes = list(body.classes).map((name) => fromText(name, "a class's name", String));
    const base = classes.pop() ?? "Error";
    const error = createError({ base, classes, name, message });
    for (const group of ["hidden", "properties"]) {
      if (body[group] === undefined) continue;
      for (const [key, value] of Object.entries(this.#record(fields(body[group]), depth))) {
        restoreProperty(error, { key, value, enumerable: group === "properties" });
      }
    }
    return error;
  }
}

/** An object's only key, if it starts with "$". */
function tagOf(record: object): string | undefined {
  let tag: string | undefined;
  for (const key in record) {
    if (!Object.prototype.hasOwnProperty.call(record, key)) continue;
    if (tag !== undefined || key.charCodeAt(0) !== DOLLAR) return undefined;
    tag = key;
  }
  return tag;
}

function deeper(depth: number): number {
  if (depth < MAX_DEPTH) return depth + 1;
  throw new Refusal(`it is nested more than ${MAX_DEPTH} levels deep`, "RangeError");
}

function expected(what: string, found: unknown): Malformed {
  return new Malformed(`expected ${what}, found ${describe(found)}`);
}

function list(body: unknown): unknown[] {
  if (Array.isArray(body)) return body;
  throw expected("an array", body);
}

function fields(body: unknown): Record<string, unknown> {
  if (isRecord(body)) return body;
  throw expected("an object", body);
}

/** Converts a tag's text. `convert` refuses it by throwing or by giving `undefined`. */
function fromText<T>(body: unknown, what: string, convert: (text: string) => T | undefined): T {
  try {
    const value = typeof body === "string" ? convert(body) : undefined;
    if (value !== undefined) return value;
  } catch {
    // Refused below, in the same words on every runtime.
  }
  throw expected(what, body);
}

/** Runs a constructor or method on stored data, whose refusal then means a bad tag. */
function checked<T>(build: () => T): T {
  try {
    return build();
  } catch (error) {
    throw new Malformed(`its contents do not fit (${summarize(error)})`);
  }
}

function readBigInt(text: string): bigint | undefined {
  return /^-?\d+$/.test(text) ? BigInt(text) : undefined;
}

function readRegExp(text: string): RegExp | undefined {
  const end = text.lastIndexOf("/");
  if (text[0] !== "/" || end < 2) return undefined;
  return new RegExp(text.slice(1, end), text.slice(end + 1));
}

function readView(tag: string, body: unknown): ArrayBufferView {
  const type = tag.slice(1);
  if (!VIEW_TYPES.includes(type)) throw new Malformed(`${describe(tag)} is not a known tag`);
  const View = Reflect.get(globalThis, type);
  if (View === undefined) throw new Refusal(`this runtime has no ${type}`, "TypeError");
  return fromText(body, `base64 of a whole ${type}`, (text) => new View(decodeBase64(text).buffer));
}
