// What JSON, XML and key-value text have in common: each is parsed to a tree and written from one.
import { describe } from "../_internal/arguments.ts";
import { errorAt, positionOf, type TextPosition } from "../string/_located.ts";
import { defineField } from "./_own_fields.ts";

/**
 * A file's content as plain data. From JSON, an integer past 2^53 is a `bigint`. From XML and
 * key-value text, numbers and booleans are still strings, and lists are still objects. A key or an
 * element that is repeated is an array.
 */
export type StoredValue = null | boolean | number | bigint | string | StoredValue[] | StoredFields;

/** The fields of one object, as a file holds them. */
export interface StoredFields {
  /** A field, by its name. */
  [key: string]: StoredValue;
}

/** How many objects and lists may enclose a described value. */
export const MAX_NESTING = 256;

/** How many fields and items a described text may have. */
export const MAX_VALUES = 2_000_000;

/** The most characters, or bytes, that a described text may have. */
export const MAX_SIZE = 32 * 1024 * 1024;

/** The field that holds an object's version. */
export const VERSION = "$version";

/** Marks an object, in a tree that is being written, whose keys are data and not described names. */
export const IS_RECORD = /* @__PURE__ */ Symbol("record");

/** The XML elements, or the keys, that share a name within one parent. */
export class Repeated extends Array<StoredValue> {}

/**
 * What the text says of an object besides its fields. A header such as `[a.b]` makes `b` a
 * `"section"` and `a` an `"outer section"`. An `"attribute"` is the only field of an XML element.
 * In `"typed text"`, such as `<port i:type="int">80</port>`, the attribute only tells the type.
 */
export type Mark = "section" | "outer section" | "attribute" | "typed text";

const MARK = /* @__PURE__ */ Symbol("mark");

/** Marks `fields`, unseen by hooks. A `WeakMap` would take as much memory as the objects do. */
export function setMark(fields: StoredFields, mark: Mark): void {
  Object.defineProperty(fields, MARK, { value: mark, writable: true });
}

export function markOf(node: unknown): Mark | undefined {
  return (node as { [MARK]?: Mark } | null | undefined)?.[MARK];
}

/** `node` for a reader that expects text, which has no use for a stated type. */
export function withoutType(node: unknown): unknown {
  return markOf(node) === "typed text" ? (node as StoredFields)["#text"] : node;
}

/** The keys and indices that lead from one node of a tree to another. */
export type Route = readonly (string | number)[];

/**
 * Where in the text the members with some `wanted` keys begin. Only an error needs that, so a text
 * is parsed again for it, and a look-up may go through them all.
 */
export class Places {
  readonly #containers: object[] = [];
  readonly #keys: (string | number)[] = [];
  readonly #offsets: number[] = [];
  readonly #wanted: Set<string | number>;

  constructor(wanted: Route) {
    this.#wanted = new Set(wanted);
  }

  set(container: object, key: string | number, offset: number): void {
    if (!this.#wanted.has(key)) return;
    this.#containers.push(container);
    this.#keys.push(key);
    this.#offsets.push(offset);
  }

  /** Follows an array that was replaced by a copy, whose members were set from `offset` on. */
  replace(old: object, copy: object, offset: number): void {
    for (let at = this.#offsets.length - 1; at >= 0 && this.#offsets[at]! >= offset; at--) {
      if (this.#containers[at] === old) this.#containers[at] = copy;
    }
  }

  get(container: object, key: string | number): number | undefined {
    for (let at = -1; (at = this.#containers.indexOf(container, at + 1)) >= 0;) {
      if (this.#keys[at] === key) return this.#offsets[at];
    }
    return undefined;
  }
}

/** Text that is being parsed, and what to call that in an error. */
export class Source {
  readonly action: string;
  readonly text: string;
  /** Where the text starts, if it is a window on a longer one. */
  readonly origin: TextPosition;
  /** Set only when the text is parsed to find the place of an error. */
  places: Places | undefined;
  #values = 0;

  constructor(action: string, text: string, origin: TextPosition) {
    this.action = action;
    this.text = text;
    this.origin = origin;
  }

  position(offset: number): TextPosition {
    return positionOf(this.text, offset, this.origin);
  }

  error(cause: string, offset: number, Failure?: typeof SyntaxError): Error {
    return errorAt(this.action, cause, this.position(offset), Failure);
  }

  /** Counts a field or item. A tree can take a hundred times the memory of its text. */
  count(offset: number): void {
    if (++this.#values > MAX_VALUES) throw this.tooMany(offset);
  }

  tooMany(offset: number): Error {
    return this.error(`it holds more than ${MAX_VALUES} values`, offset, RangeError);
  }

  /** The error for a key that is given again, where no list is described. */
  setTwice(key: string, offset: number): Error {
    return this.error(`${describe(key)} is set twice`, offset);
  }

  tooDeep(offset: number, limit: number = MAX_NESTING): Error {
    return this.error(`it is nested more than ${limit} levels deep`, offset, RangeError);
  }
}

/** Adds a field to a tree that is being parsed. Answers whether its name is new there. */
export function addField(
  source: Source,
  fields: StoredFields,
  key: string,
  value: StoredValue,
  offset: number,
): boolean {
  source.count(offset);
  if (!Object.hasOwn(fields, key)) {
    source.places?.set(fields, key, offset);
    defineField(fields, key, value);
    return true;
  }
  let all = fields[key]!;
  if (all instanceof Repeated) all.push(value);
  else defineField(fields, key, all = Repeated.of(all, value));
  // The first item needs no place of its own, since it is where the field is.
  source.places?.set(all, all.length - 1, offset);
  return false;
}

/**
 * A copy of `items`, which began at `offset`, without the spare room that an array gets as it
 * grows. That room is most of a short array's memory.
 */
export function trimmed<T extends StoredValue[]>(source: Source, items: T, offset: number): T {
  const copy = items.slice() as T;
  source.places?.replace(items, copy, offset);
  return copy;
}
