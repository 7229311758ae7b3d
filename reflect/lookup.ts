/**
 * A frozen, typed table that is read in both directions.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";

/** @internal Side `To` of those `Pairs` whose side `From` can be `Known`. */
type LookupPartner<
  Pairs extends readonly [unknown, unknown],
  Known,
  From extends 0 | 1,
  To extends 0 | 1,
> = Pairs extends unknown
  ? [Extract<Known, Pairs[From]> | Extract<Pairs[From], Known>] extends [never] ? never : Pairs[To]
  : never;

/**
 * A frozen table that is read in both directions. The compiler knows its literal keys and values,
 * and which goes with which. Both compare as in a `Map`. A key may not come twice. A value may, and
 * then leads back to its first key.
 *
 * @example
 * ```ts
 * import { Lookup } from "@bobbin/kit/reflect/lookup";
 * import { assertEquals } from "@std/assert";
 *
 * const status = new Lookup([[200, "OK"], [404, "Not Found"]]);
 * const text: "OK" = status.get(200);
 * const code: 404 = status.keyOf("Not Found");
 * assertEquals([text, code], ["OK", 404]);
 * ```
 */
export class Lookup<const Pairs extends readonly (readonly [unknown, unknown])[]> extends Opaque
  implements Iterable<Pairs[number]> {
  readonly #byKey = new Map<unknown, unknown>();
  readonly #byValue = new Map<unknown, unknown>();

  /** Creates a table of `[key, value]` pairs, which it copies. */
  constructor(pairs: Pairs) {
    super();
    if (!Array.isArray(pairs as unknown)) {
      throw new TypeError(`Cannot create lookup: expected an array, received ${describe(pairs)}`);
    }
    for (const pair of pairs) {
      if (!Array.isArray(pair as unknown) || pair.length !== 2) {
        throw new TypeError(
          `Cannot create lookup: entry ${this.size} must be [key, value], received ${
            describe(pair)
          }`,
        );
      }
      const [key, value] = pair;
      if (this.#byKey.has(key)) {
        throw new TypeError(`Cannot create lookup: the key ${describe(key)} comes twice`);
      }
      this.#byKey.set(key, value);
      if (!this.#byValue.has(value)) this.#byValue.set(value, key);
    }
    Object.freeze(this);
  }

  /** The number of pairs. */
  get size(): Pairs["length"] {
    return this.#byKey.size;
  }

  /** The value of `key`. A key that the table lacks is a `RangeError`. */
  get<const K extends Pairs[number][0]>(key: K): LookupPartner<Pairs[number], K, 0, 1> {
    return partner(this.#byKey, "key", key) as never;
  }

  /** The first key of `value`. A value that the table lacks is a `RangeError`. */
  keyOf<const V extends Pairs[number][1]>(value: V): LookupPartner<Pairs[number], V, 1, 0> {
    return partner(this.#byValue, "value", value) as never;
  }

  /** Whether `key` is one of the keys. */
  has(key: unknown): key is Pairs[number][0] {
    return this.#byKey.has(key);
  }

  /** Whether `value` is one of the values. */
  hasValue(value: unknown): value is Pairs[number][1] {
    return this.#byValue.has(value);
  }

  /** The keys, in order. */
  keys(): { -readonly [I in keyof Pairs]: Pairs[I][0] } {
    return [...this.#byKey.keys()] as never;
  }

  /** The values, in order. */
  values(): { -readonly [I in keyof Pairs]: Pairs[I][1] } {
    return [...this.#byKey.values()] as never;
  }

  /** The pairs, in order. */
  [Symbol.iterator](): IterableIterator<Pairs[number]> {
    return this.#byKey.entries();
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { entries: new Map(this) };
  }
}

function partner(map: Map<unknown, unknown>, side: string, known: unknown): unknown {
  const found = map.get(known);
  if (found !== undefined || map.has(known)) return found;
  throw new RangeError(`Cannot look up ${side}: the table has no ${describe(known)}`);
}
