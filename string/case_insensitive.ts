/**
 * A `Map` and a `Set` whose keys are compared without regard to case.
 *
 * @module
 */
import { unorderedPrimitive } from "../_internal/unordered.ts";
import { foldCase } from "./case.ts";

/** The first spelling of each key. The collection itself is keyed by those. */
class Spellings {
  readonly #byFolded = new Map<string, string>();

  /** The spelling in use, or `key` itself, which the collection then does not hold. */
  find(key: string): string {
    return this.#byFolded.get(foldCase(key)) ?? key;
  }

  keep(key: string): string {
    const folded = foldCase(key);
    if (!this.#byFolded.has(folded)) this.#byFolded.set(folded, key);
    return this.#byFolded.get(folded)!;
  }

  drop(key: string): string {
    const spelling = this.find(key);
    this.#byFolded.delete(foldCase(key));
    return spelling;
  }

  clear(): void {
    this.#byFolded.clear();
  }
}

/**
 * A `Map` whose keys match as for `equalsIgnoreCase`. A key keeps the spelling it was first set
 * with.
 *
 * @example
 * ```ts
 * import { CaseInsensitiveMap } from "@bobbin/kit/string/case-insensitive";
 * import { assertEquals } from "@std/assert";
 *
 * const streets = new CaseInsensitiveMap([["Straße", 1]]);
 * streets.set("STRASSE", 2);
 * assertEquals([...streets], [["Straße", 2]]);
 * ```
 */
export class CaseInsensitiveMap<Value> extends Map<string, Value> {
  readonly #spellings = new Spellings();

  /** Starts with `entries`. Of keys that match, the last value stays. */
  constructor(entries?: Iterable<readonly [string, Value]> | null) {
    super();
    for (const [key, value] of entries ?? []) this.set(key, value);
  }

  /** The value for any spelling of `key`. */
  override get(key: string): Value | undefined {
    return super.get(this.#spellings.find(key));
  }

  /** Whether any spelling of `key` is present. */
  override has(key: string): boolean {
    return super.has(this.#spellings.find(key));
  }

  /** Sets the value for every spelling of `key`. */
  override set(key: string, value: Value): this {
    return super.set(this.#spellings.keep(key), value);
  }

  /** The value for any spelling of `key`, which is set to `value` if there is none. */
  // @ts-ignore With `override`, this would not compile where the types of `Map` lack the method.
  getOrInsert(key: string, value: Value): Value {
    return this.getOrInsertComputed(key, () => value);
  }

  /** The value for any spelling of `key`, which is computed and set if there is none. */
  // @ts-ignore As above.
  getOrInsertComputed(key: string, compute: (key: string) => Value): Value {
    if (!this.has(key)) this.set(key, compute(key));
    return this.get(key)!;
  }

  /** Removes `key` in any spelling, and answers whether it was present. */
  override delete(key: string): boolean {
    return super.delete(this.#spellings.drop(key));
  }

  /** Removes everything. */
  override clear(): void {
    this.#spellings.clear();
    super.clear();
  }

  /** @ignore */
  [Symbol.toPrimitive](hint: string): unknown {
    return unorderedPrimitive(this, hint);
  }
}

/**
 * A `Set` whose members match as for `equalsIgnoreCase`, and keep the spelling they were first
 * added with. `union` and its kin are those of a plain `Set`: they see those spellings.
 *
 * @example
 * ```ts
 * import { CaseInsensitiveSet } from "@bobbin/kit/string/case-insensitive";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...new CaseInsensitiveSet(["Zoë", "ZOË", "Zoe"])], ["Zoë", "Zoe"]);
 * ```
 */
export class CaseInsensitiveSet extends Set<string> {
  readonly #spellings = new Spellings();

  /** Starts with `members`. */
  constructor(members?: Iterable<string> | null) {
    super();
    for (const member of members ?? []) this.add(member);
  }

  /** Adds `member`, unless it is present in some spelling. */
  override add(member: string): this {
    return super.add(this.#spellings.keep(member));
  }

  /** Removes `member` in any spelling, and answers whether it was present. */
  override delete(member: string): boolean {
    return super.delete(this.#spellings.drop(member));
  }

  /** Whether any spelling of `member` is present. */
  override has(member: string): boolean {
    return super.has(this.#spellings.find(member));
  }

  /** Removes everything. */
  override clear(): void {
    super.clear();
    this.#spellings.clear();
  }

  /** @ignore */
  [Symbol.toPrimitive](hint: string): unknown {
    return unorderedPrimitive(this, hint);
  }
}
