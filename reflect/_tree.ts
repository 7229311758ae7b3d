// What JSON, XML and key-value text have in common: each is parsed to a tree and written from one.
import { errorAt, positionOf } from "../string/_located.ts";

/**
 * A file's content as plain data. From JSON, an integer past 2^53 is a `bigint`. From XML and
 * key-value text, numbers and booleans are still strings, and lists are still objects.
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

/** The XML elements that share a name within one parent. */
export class Repeated extends Array<StoredValue> {}

/** Where in the text each member of a tree begins. */
export class Places {
  /** The objects made from XML elements with attributes, which are therefore not lists. */
  readonly attributed: Set<object> = new Set();
  readonly #offsets = new Map<object, Map<string | number, number>>();

  set(container: object, key: string | number, offset: number): void {
    const offsets = this.#offsets.get(container) ?? new Map<string | number, number>();
    this.#offsets.set(container, offsets.set(key, offset));
  }

  get(container: object, key: string | number): number | undefined {
    return this.#offsets.get(container)?.get(key);
  }
}

/** Text that is being parsed, and what to call that in an error. */
export class Source {
  readonly action: string;
  readonly text: string;
  #values = 0;

  constructor(action: string, text: string) {
    this.action = action;
    this.text = text;
  }

  error(cause: string, offset: number, Failure?: typeof SyntaxError): Error {
    return errorAt(
      this.action,
      cause,
      positionOf(this.text, offset, { line: 1, column: 1 }),
      Failure,
    );
  }

  /** Counts a field or item. A tree can take a hundred times the memory of its text. */
  count(offset: number): void {
    if (++this.#values > MAX_VALUES) throw this.tooMany(offset);
  }

  tooMany(offset: number): Error {
    return this.error(`it holds more than ${MAX_VALUES} values`, offset, RangeError);
  }

  tooDeep(offset: number, limit: number = MAX_NESTING): Error {
    return this.error(`it is nested more than ${limit} levels deep`, offset, RangeError);
  }
}
