// Deep equality as `@std/assert` defines it. `node:util`'s version differs:
// it tells 0 from -0 and compares the message and cause of errors.

type Bag = Record<PropertyKey, unknown>;
type Keyed = Map<unknown, unknown> | Set<unknown>;

const COMPARED_AS_TEXT = [RegExp, URL, URLSearchParams];
const TypedArray = Object.getPrototypeOf(Uint8Array);

function sameValueZero(a: unknown, b: unknown): boolean {
  return a === b || Object.is(a, b);
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

function isPlain(prototype: unknown): boolean {
  return prototype === null || prototype === Object.prototype;
}

/** Own keys, enumerable or not, and those of its classes, such as getters. */
function keysOf(value: object): PropertyKey[] {
  const keys = [];
  for (let at = value; !isPlain(at); at = Object.getPrototypeOf(at)) {
    keys.push(...Reflect.ownKeys(at).filter((key) => !isIndexOf(at, key)));
  }
  return keys;
}

function isIndexOf(value: object, key: PropertyKey): boolean {
  return Array.isArray(value) && typeof key === "string" && /^\d+$/.test(key);
}

function sameElements(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) {
    if (!sameValueZero(a[i], b[i])) return false;
  }
  return true;
}

/** Whether two values are deeply equal. Cycles are allowed. */
export function equal(left: unknown, right: unknown): boolean {
  const open = new Map<object, Set<object>>();

  function compare(a: unknown, b: unknown): boolean {
    if (sameValueZero(a, b)) return true;
    if (!isObject(a) || !isObject(b)) return false;
    const [ofA, ofB] = [Object.getPrototypeOf(a), Object.getPrototypeOf(b)];
    if (ofA !== ofB && !(isPlain(ofA) && isPlain(ofB))) return false;
    const partners = open.get(a) ?? new Set();
    if (partners.has(b)) return true;
    open.set(a, partners.add(b));
    const same = compareContents(a, b);
    if (!same) partners.delete(b);
    return same;
  }

  function compareContents(a: object, b: object): boolean {
    if (a instanceof Date) return Object.is(+a, +b);
    if (COMPARED_AS_TEXT.some((type) => a instanceof type)) {
      return String(a) === String(b);
    }
    if (a instanceof TypedArray) {
      return sameElements(a as Uint8Array, b as Uint8Array);
    }
    if (a instanceof ArrayBuffer || a instanceof SharedArrayBuffer) {
      return sameElements(new Uint8Array(a), new Uint8Array(b as ArrayBuffer));
    }
    if (a instanceof WeakMap || a instanceof WeakSet) {
      throw new TypeError("Cannot compare weak collections");
    }
    if (a instanceof WeakRef) {
      return compare(a.deref(), (b as WeakRef<object>).deref());
    }
    if (a instanceof Map || a instanceof Set) return sameEntries(a, b as Keyed);
    if (Array.isArray(a)) {
      const other = b as unknown[];
      const holds = (item: unknown, i: number) => i in other && compare(item, other[i]);
      if (!a.every(holds) || !other.every((_, i) => i in a)) return false;
    }
    for (const key of new Set([...keysOf(a), ...keysOf(b)])) {
      if (key in a !== key in b) return false;
      if (!compare((a as Bag)[key], (b as Bag)[key])) return false;
    }
    return true;
  }

  function sameEntries(a: Keyed, b: Keyed): boolean {
    if (a.size !== b.size) return false;
    const unmatched = new Map(b.entries());
    for (const [key, value] of a.entries()) {
      const candidates = isObject(key) ? [...unmatched.keys()] : [key];
      const at = candidates.findIndex((other) =>
        unmatched.has(other) && compare(key, other) &&
        compare(value, unmatched.get(other))
      );
      if (at < 0) return false;
      unmatched.delete(candidates[at]);
    }
    return true;
  }

  return compare(left, right);
}
