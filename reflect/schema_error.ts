/**
 * The error for a value that does not fit its description.
 *
 * @module
 */

/** What a {@linkcode SchemaError} reports. */
export interface SchemaErrorDetails {
  /** The keys and indices that lead to the value, from the top. */
  readonly path: readonly (string | number)[];
  /** What the description asks for, in words. */
  readonly expected: string;
  /** What was there, in words. */
  readonly found: string;
  /** The line of the text that was being read, from 1. */
  readonly line?: number;
  /** The column on that line, from 1. */
  readonly column?: number;
}

/**
 * A value, in text or in memory, does not fit its description. If a hook, an upgrader or a custom
 * value threw, `cause` is what it threw.
 *
 * @example
 * ```ts
 * import { fromJson, schema, SchemaError } from "@bobbin/kit/reflect";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const Ports = schema.list(schema.u16);
 * const error = assertThrows(() => fromJson(Ports, "[80,\n70000]"), SchemaError);
 * assertEquals(error.path, [1]);
 * assertEquals(error.expected, "an integer from 0 to 65535");
 * assertEquals(error.found, "70000");
 * assertEquals(error.line, 2);
 * ```
 */
export class SchemaError extends TypeError {
  /** Always `"SchemaError"`. */
  override readonly name = "SchemaError";
  /** The keys and indices that lead to the value, from the top. */
  readonly path: readonly (string | number)[];
  /** What the description asks for, in words. */
  readonly expected: string;
  /** What was there, in words. */
  readonly found: string;
  /** The line of the text that was being read, from 1. */
  readonly line: number | undefined;
  /** The column on that line, from 1. */
  readonly column: number | undefined;

  /** Makes an error with `message` as it is. */
  constructor(message: string, details: SchemaErrorDetails, options?: ErrorOptions) {
    super(message, options);
    this.path = details.path;
    this.expected = details.expected;
    this.found = details.found;
    this.line = details.line;
    this.column = details.column;
  }
}
