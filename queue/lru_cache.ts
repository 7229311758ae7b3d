/**
 * A bounded map that drops its least recently used entries.
 *
 * @module
 */
import {
  checkDuration,
  checkFunction,
  checkInteger,
  checkOptions,
} from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { now } from "../sync/_clock.ts";
import type { Duration } from "../sync/duration.ts";
import { KeyIndex } from "./_key_index.ts";

const CREATE = "create cache";
const SET = "set cache entry";
const LOAD = "load cache entry";

/** A `Map` in V8 holds 2^24 keys, and needs half of that free to go on replacing them. */
const MAX_ENTRIES = 2 ** 23;
/** Slot 0 holds no entry. It closes the list into a ring, so that linking has no special case. */
const ENDS = 0;
const NONE = ENDS;

/** Why a value left an {@linkcode LruCache}. `clear` counts as `"deleted"`. */
export type EvictionReason = "capacity" | "expired" | "replaced" | "deleted";

/** Options for {@linkcode LruCache}. */
export interface LruCacheOptions<K, V> {
  /** Gives an entry's weight, a non-negative integer. The capacity then limits the total weight. */
  weigh?: (value: V, key: K) => number;
  /** Milliseconds from an entry's `set` until it expires. Reading does not extend it. */
  ttl?: number | Duration;
  /**
   * Called for each value that leaves, once the change is complete, so it may use the cache. What
   * it throws comes out of the call that made the change, after the other values have been
   * reported.
   */
  onEvict?: (value: V, key: K, reason: EvictionReason) => void;
}

/**
 * A map that drops its least recently used entries to stay within a capacity, for one thread. Keys
 * compare as in a `Map`. It has no timer: an expired entry leaves when it is looked up, pushed out
 * or pruned, and counts toward the size until then.
 *
 * @example
 * ```ts
 * import { LruCache } from "@bobbin/kit/queue/lru-cache";
 * import { assertEquals } from "@std/assert";
 *
 * const cache = new LruCache<string, number>(2);
 * cache.set("a", 1).set("b", 2);
 * cache.get("a");
 * assertEquals(await cache.getOrLoad("ccc", (key) => Promise.resolve(key.length)), 3);
 * assertEquals([...cache], [["ccc", 3], ["a", 1]]);
 * ```
 */
export class LruCache<K, V> extends Opaque implements Iterable<[K, V]> {
  readonly #capacity: number;
  readonly #ttl: number;
  readonly #weigh: LruCacheOptions<K, V>["weigh"];
  readonly #onEvict: LruCacheOptions<K, V>["onEvict"];
  readonly #slots = new KeyIndex<K>();
  #keys: (K | undefined)[] = [undefined];
  #values: (V | undefined)[] = [undefined];
  /** For each slot, the next older one and then the next newer one. */
  #links: Int32Array = new Int32Array(32);
  /** The first unused slot, which links to the next as its older one. */
  #unused = NONE;
  #weights: number[] | undefined;
  #weight = 0;
  /** When each slot expires. Absent until an entry can. */
  #expiries: number[] | undefined;
  /** The loads whose results are still wanted. */
  #loads: Map<K, Promise<V>> | undefined;
  /** Values that have left, and that `onEvict` has yet to hear of. */
  #departed: [V, K, EvictionReason][] = [];
  /** Whether it only counts: no weight, expiry or callback. */
  #plain: boolean;

  /**
   * Creates an empty cache for `capacity` entries, at most 2^23, or with `weigh`, that much weight.
   */
  constructor(capacity: number, options: LruCacheOptions<K, V> = {}) {
    super();
    checkOptions(CREATE, options);
    const { weigh, ttl = Infinity, onEvict } = options;
    if (weigh !== undefined) checkFunction(CREATE, "weigh", weigh);
    if (onEvict !== undefined) checkFunction(CREATE, "onEvict", onEvict);
    this.#capacity = checkInteger(CREATE, "capacity", capacity, 1, weigh ? undefined : MAX_ENTRIES);
    this.#ttl = checkDuration(CREATE, "ttl", ttl);
    this.#weigh = weigh;
    this.#weights = weigh && [0];
    this.#onEvict = onEvict;
    this.#plain = weigh === undefined && onEvict === undefined && ttl === Infinity;
  }

  /** How many entries it holds. */
  get size(): number {
    return this.#slots.size;
  }

  /** The most entries it holds, or with `weigh`, the most weight. */
  get capacity(): number {
    return this.#capacity;
  }

  /** The total weight of its entries; without `weigh`, their number. */
  get weight(): number {
    return this.#weights === undefined ? this.#slots.size : this.#weight;
  }

  /** The value of `key`, which becomes the most recently used. */
  get(key: K): V | undefined {
    const slot = this.#expiries === undefined ? this.#slots.get(key) : this.#find(key);
    if (slot === NONE) return undefined;
    touch(this.#links, slot);
    return this.#values[slot];
  }

  /** The value of `key`, without counting as a use. */
  peek(key: K): V | undefined {
    return this.#values[this.#find(key)];
  }

  /** Whether it holds `key`, without counting as a use. */
  has(key: K): boolean {
    return this.#find(key) !== NONE;
  }

  /**
   * Stores a value as the most recently used, optionally with a `ttl` of its own. A value heavier
   * than the whole capacity is evicted at once, and takes only the key's old value with it.
   */
  set(key: K, value: V, options?: { ttl?: number | Duration }): this {
    if (!this.#plain || options !== undefined) return this.#setInFull(key, value, options);
    this.#loads?.delete(key);
    const slots = this.#slots;
    let slot = slots.get(key);
    if (slot !== NONE) touch(this.#links, slot);
    else if (slots.size < this.#capacity) slot = this.#add(key);
    else {
      slot = this.#links[ENDS * 2 + 1]!;
      slots.delete(this.#keys[slot]!, slot);
      slots.add(key, slot);
      this.#keys[slot] = key;
      touch(this.#links, slot);
    }
    this.#values[slot] = value;
    return this;
  }

  /**
   * The value of `key`, from `load` if it holds none. Callers that ask during a load share it, and
   * all get its result, whether or not that stays in the cache. A failure is not stored, and
   * neither is the result if the key was set or deleted in the meantime. `load` must not await its
   * own key.
   */
  async getOrLoad(key: K, load: (key: K) => V | PromiseLike<V>): Promise<V> {
    checkFunction(LOAD, "load", load);
    const slot = this.#find(key);
    if (slot === NONE) return await (this.#loads?.get(key) ?? this.#load(key, load));
    touch(this.#links, slot);
    return this.#values[slot]!;
  }

  /** Removes `key`. Answers whether it was there. */
  delete(key: K): boolean {
    this.#loads?.delete(key);
    const slot = this.#find(key);
    if (slot === NONE) return false;
    this.#remove(slot, "deleted");
    this.#report();
    return true;
  }

  /** Removes every entry. */
  clear(): void {
    this.#loads = undefined;
    while (this.#slots.size > 0) this.#remove(this.#links[ENDS * 2 + 1]!, "deleted");
    this.#report();
  }

  /** Removes the entries that have expired, in time linear in the size, and gives their number. */
  prune(): number {
    const before = this.#slots.size;
    const time = now();
    for (let slot = this.#links[ENDS * 2 + 1]!, newer; slot !== ENDS; slot = newer) {
      newer = this.#links[slot * 2 + 1]!;
      if (this.#expired(slot, time)) this.#remove(slot, "expired");
    }
    const removed = before - this.#slots.size;
    this.#report();
    return removed;
  }

  /** A snapshot of the unexpired entries, most recently used first. It does not count as a use. */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    const entries: [K, V][] = [];
    const time = now();
    for (let slot = this.#links[ENDS * 2]!; slot !== ENDS; slot = this.#links[slot * 2]!) {
      if (!this.#expired(slot, time)) entries.push([this.#keys[slot]!, this.#values[slot]!]);
    }
    return entries.values();
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { entries: new Map(this) };
  }

  #find(key: K): number {
    const slot = this.#slots.get(key);
    if (this.#expiries === undefined || slot === NONE) return slot;
    if (!this.#expired(slot, now())) return slot;
    this.#remove(slot, "expired");
    this.#report();
    return NONE;
  }

  #expired(slot: number, time: number): boolean {
    return this.#expiries !== undefined && this.#expiries[slot]! <= time;
  }

  #setInFull(key: K, value: V, options: { ttl?: number | Duration } | undefined): this {
    checkOptions(SET, options);
    const ttl = options?.ttl === undefined ? this.#ttl : checkDuration(SET, "ttl", options.ttl);
    const weigh = this.#weigh;
    const weight = weigh ? checkInteger(SET, "its weight", weigh(value, key), 0) : 1;
    if (ttl !== Infinity && this.#expiries === undefined) {
      this.#expiries = this.#keys.map(() => Infinity);
      this.#plain = false;
    }
    const time = this.#expiries === undefined ? 0 : now();
    this.#loads?.delete(key);
    const old = this.#slots.get(key);
    if (old !== NONE) {
      const reason = this.#expired(old, time) ? "expired" : "replaced";
      this.#remove(old, Object.is(this.#values[old], value) ? undefined : reason);
    }
    if (weight <= this.#capacity) {
      while (weight > this.#capacity - this.weight || this.#slots.size === MAX_ENTRIES) {
        const oldest = this.#links[ENDS * 2 + 1]!;
        this.#remove(oldest, this.#expired(oldest, time) ? "expired" : "capacity");
      }
      const slot = this.#add(key);
      this.#values[slot] = value;
      if (this.#expiries !== undefined) this.#expiries[slot] = time + ttl;
      if (this.#weights !== undefined) this.#weight += this.#weights[slot] = weight;
    } else if (this.#onEvict !== undefined) this.#departed.push([value, key, "capacity"]);
    this.#report();
    return this;
  }

  #load(key: K, load: (key: K) => V | PromiseLike<V>): Promise<V> {
    /** Ends the load, and answers whether its result is still wanted. */
    const end = (): boolean => {
      if (this.#loads?.get(key) !== loading) return false;
      this.#loads.delete(key);
      if (this.#loads.size === 0) this.#loads = undefined;
      return true;
    };
    let start!: (result: Promise<V>) => void;
    const loading: Promise<V> = new Promise<V>((resolve) => start = resolve).then((value) => {
      if (end()) this.set(key, value);
      return value;
    }, (error) => {
      end();
      throw error;
    });
    // It is on record before `load` runs, which may itself set or delete the key.
    (this.#loads ??= new Map()).set(key, loading);
    start(new Promise((resolve) => resolve(load(key))));
    return loading;
  }

  /** Gives `key` a slot, as the most recently used. */
  #add(key: K): number {
    let slot = this.#unused;
    if (slot !== NONE) this.#unused = this.#links[slot * 2]!;
    else if ((slot = this.#keys.length) * 2 === this.#links.length) {
      const links = new Int32Array(slot * 4);
      links.set(this.#links);
      this.#links = links;
    }
    this.#keys[slot] = key;
    this.#slots.add(key, slot);
    link(this.#links, slot);
    return slot;
  }

  #remove(slot: number, reason: EvictionReason | undefined): void {
    const key = this.#keys[slot]!;
    if (this.#onEvict !== undefined && reason !== undefined) {
      this.#departed.push([this.#values[slot]!, key, reason]);
    }
    this.#slots.delete(key, slot);
    this.#keys[slot] = this.#values[slot] = undefined;
    if (this.#weights !== undefined) this.#weight -= this.#weights[slot]!;
    unlink(this.#links, slot);
    this.#links[slot * 2] = this.#unused;
    this.#unused = slot;
  }

  #report(): void {
    const departed = this.#departed;
    if (departed.length === 0) return;
    this.#departed = [];
    const onEvict = this.#onEvict!;
    const errors: unknown[] = [];
    for (const [value, key, reason] of departed) {
      try {
        onEvict(value, key, reason);
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length === 1) throw errors[0];
    if (errors.length > 1) {
      throw new AggregateError(errors, `Cannot report evictions: ${errors.length} calls threw`);
    }
  }
}

function touch(links: Int32Array, slot: number): void {
  if (links[ENDS * 2] === slot) return;
  unlink(links, slot);
  link(links, slot);
}

function link(links: Int32Array, slot: number): void {
  const newest = links[ENDS * 2]!;
  links[slot * 2] = newest;
  links[slot * 2 + 1] = ENDS;
  links[newest * 2 + 1] = slot;
  links[ENDS * 2] = slot;
}

function unlink(links: Int32Array, slot: number): void {
  const older = links[slot * 2]!;
  const newer = links[slot * 2 + 1]!;
  links[newer * 2] = older;
  links[older * 2 + 1] = newer;
}
