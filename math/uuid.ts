/**
 * UUIDs as values: random ones, their text forms and their 64-bit halves.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
import { printAs } from "../_internal/inspect.ts";
import { checkBigInt, wrongType } from "./_checks.ts";
import { RandomSource } from "./random_source.ts";

const HYPHENATED = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";

/** How {@linkcode Uuid.toString} writes. */
export interface UuidFormat {
  /** Whether to part the five groups with hyphens. Default `true`. */
  hyphens?: boolean;
  /** Whether to enclose it in `{}`. Default `false`. */
  braces?: boolean;
  /** Whether to write A to F as capitals. Default `false`. */
  upperCase?: boolean;
}

function checkHalf(name: string, half: bigint): bigint {
  if (BigInt.asUintN(64, checkBigInt("create UUID", name, half)) === half) return half;
  throw new RangeError(`Cannot create UUID: ${name} must be from 0 to 2^64 - 1, received ${half}n`);
}

/**
 * A 128-bit identifier. If plain random text is all you need, `crypto.randomUUID()` gives it.
 *
 * @example
 * ```ts
 * import { Uuid } from "@bobbin/kit/math/uuid";
 * import { assertEquals } from "@std/assert";
 *
 * const id = Uuid.random();
 * assertEquals(id.version, 4);
 * assertEquals(Uuid.parse(id.toString({ braces: true, upperCase: true })), id);
 * assertEquals(new Uuid(id.high, id.low), id);
 * ```
 */
export class Uuid {
  private static readonly printer: void = /* @__PURE__ */ printAs(Uuid, (it) => `Uuid ${it}`);

  /** The first 16 hex digits. */
  readonly high: bigint;
  /** The last 16 hex digits. */
  readonly low: bigint;

  /** Joins two halves, each from 0 to 2^64 - 1. */
  constructor(high: bigint, low: bigint) {
    this.high = checkHalf("high", high);
    this.low = checkHalf("low", low);
  }

  /** Draws a version 4 UUID, from Web Crypto unless given a seeded source. */
  static random(source: RandomSource = new RandomSource()): Uuid {
    return new Uuid(source.u64() & ~0xf000n | 0x4000n, source.u64() >> 2n | 1n << 63n);
  }

  /**
   * Reads a UUID of any version in any form that {@linkcode Uuid.toString} writes, or after
   * `urn:uuid:`. Anything else is a `SyntaxError` that gives the offset.
   */
  static parse(text: string): Uuid {
    if (typeof text !== "string") throw wrongType("parse UUID", "text", "a string", text);
    const prefix = /^(?:\{|urn:uuid:)?/i.exec(text)![0];
    const shape = (text[prefix.length + 8] === "-" ? HYPHENATED : "x".repeat(32)) +
      (prefix === "{" ? "}" : "");
    let digits = "0x";
    // One place past the shape, both must have ended.
    for (let i = 0; i <= shape.length; i++) {
      const wanted = shape[i], found = text[prefix.length + i];
      if (wanted === "x" && /[\da-f]/i.test(found ?? "")) digits += found;
      else if (wanted === "x" || wanted !== found) {
        const expected = wanted === "x" ? "a hex digit" : wanted ? `"${wanted}"` : "the end";
        throw new SyntaxError(
          `Cannot parse UUID: expected ${expected} at offset ${prefix.length + i} of ${
            describe(text)
          }`,
        );
      }
    }
    const value = BigInt(digits);
    return new Uuid(value >> 64n, BigInt.asUintN(64, value));
  }

  /** The version digit: 4 for a random UUID. */
  get version(): number {
    return Number(this.high >> 12n & 0xfn);
  }

  /** Whether all 128 bits are the same. */
  equals(other: Uuid): boolean {
    return this.high === other.high && this.low === other.low;
  }

  /** Writes the 32 hex digits, by default in the standard form: small letters with hyphens. */
  toString(format: UuidFormat = {}): string {
    checkOptions("write UUID", format);
    const { hyphens = true, braces = false, upperCase = false } = format;
    let text = (this.high << 64n | this.low).toString(16).padStart(32, "0");
    if (hyphens) text = text.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    if (upperCase) text = text.toUpperCase();
    return braces ? `{${text}}` : text;
  }

  /** The standard form, for `JSON.stringify`. */
  toJSON(): string {
    return this.toString();
  }
}
