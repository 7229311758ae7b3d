// On Bun, `structuredClone` and `postMessage` share strings between threads, and copy plain data
// faster than any JavaScript can. But they know nothing of errors' classes, Buffers, shared objects
// or the library's own classes, so a value is looked over before it is left to them.

import { hasOnlyElements } from "./arrays.ts";

/** Anything deeper, a cycle included, is left to the codec. */
const MAX_DEPTH = 64;
/** A part with this many values is looked over once, however often the value refers to it. */
const HEAVY = 256;

/**
 * A copy made by the runtime, if `value` is plain data with at least `least` values in it. Making
 * the copy runs each getter a second time.
 */
export function cloneIfPlain(value: object, least: number): object | undefined {
  if (!(weigh(value, 0, { heavy: undefined }) >= least)) return undefined;
  try {
    return structuredClone(value);
  } catch (error) {
    // It holds a Proxy, which the codec can copy.
    if (error instanceof DOMException && error.name === "DataCloneError") return undefined;
    throw error;
  }
}

interface Walk {
  heavy: Set<object> | undefined;
}

/** Counts the values in an object, or gives `NaN` if one of them is not plain data. */
function weigh(object: object, depth: number, walk: Walk): number {
  if (depth > MAX_DEPTH) return NaN;
  if (walk.heavy?.has(object)) return 1;
  let weight = 1;
  if (Array.isArray(object)) {
    const length = object.length;
    for (let i = 0; i < length && weight > 0; i++) {
      const item = object[i];
      if (typeof item === "number") weight++;
      // A sparse array may be billions of holes long.
      else if (item === undefined && !(i in object)) return NaN;
      else weight += weighItem(item, depth, walk);
    }
    if (weight > 0 && !hasOnlyElements(object, length)) return NaN;
  } else if (Object.getPrototypeOf(object) === Object.prototype) {
    for (const key in object) {
      weight += weighItem((object as Record<string, unknown>)[key], depth, walk);
      if (!(weight > 0)) break;
    }
  } else return Object.getPrototypeOf(object) === Date.prototype ? 1 : NaN;
  if (weight >= HEAVY) (walk.heavy ??= new Set()).add(object);
  return weight;
}

function weighItem(item: unknown, depth: number, walk: Walk): number {
  if (typeof item === "object") return item === null ? 1 : weigh(item, depth + 1, walk);
  return typeof item === "function" || typeof item === "symbol" ? NaN : 1;
}
