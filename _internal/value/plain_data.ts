// Bun copies plain data faster than any JavaScript can: by its serializer, whose bytes go where the
// codec's words would, or for a great many values by `structuredClone` and a message. But these know
// nothing of errors' classes, Buffers, shared objects or the library's own classes, so a value is
// looked over before it is left to them.

import { builtin } from "../runtime.ts";
import { hasOnlyElements } from "./arrays.ts";
import { LARGE } from "./format.ts";

/** From this many values, the serializer is faster than the codec. */
export const SERIALIZED_VALUES = 64;
/** From this many, a clone is faster still. They take over 64 KiB, so may go by message anyway. */
const CLONED_VALUES = 16_384;

/** Anything deeper, a cycle included, is left to the codec. */
const MAX_DEPTH = 64;
/** A part with this many values is looked over once, however often the value refers to it. */
const HEAVY = 256;
/**
 * The codec copies an array of numbers in bulk, and hands over a long string without a copy. So many
 * of each cost the serializer what it saves on one value.
 */
const NUMBERS_PER_VALUE = 8;
const CHARACTERS_PER_VALUE = 64;

interface Serializer {
  serialize(value: unknown, options: object): Uint8Array;
  deserialize(bytes: Uint8Array): unknown;
}

/** Otherwise it gives shared memory, which costs more to make. */
const AS_BYTES = { binaryType: "nodebuffer" };

let serializer: Serializer | undefined;

function bunSerializer(): Serializer {
  return serializer ??= builtin<Serializer>("bun:jsc")!;
}

/**
 * The runtime's copy of `value`, if it is plain data with enough values in it: its serializer's bytes,
 * or a clone. Making the copy runs each getter again.
 */
export function copyIfPlain(value: object): Uint8Array | object | undefined {
  const walk: Walk = { heavy: undefined, penalty: 0 };
  const weight = weigh(value, 0, walk);
  try {
    if (weight >= CLONED_VALUES && hasValues(value, CLONED_VALUES)) return structuredClone(value);
    if (!(weight - walk.penalty >= SERIALIZED_VALUES)) return undefined;
    return bunSerializer().serialize(value, AS_BYTES);
  } catch (error) {
    // It holds a Proxy, which the codec can copy.
    if (error instanceof DOMException && error.name === "DataCloneError") return undefined;
    throw error;
  }
}

/** Reads the bytes that {@linkcode copyIfPlain} gave. The value does not alias them. */
export function deserializePlain(bytes: Uint8Array): unknown {
  return bunSerializer().deserialize(bytes);
}

interface Walk {
  heavy: Set<object> | undefined;
  /** In values, what the serializer would lose on the parts that the codec is better at. */
  penalty: number;
}

/**
 * Counts the values in an object, or gives `NaN` if one of them is not plain data. It leaves out
 * the numbers at the start of an array, and for speed counts a light part wherever it is repeated.
 */
function weigh(object: object, depth: number, walk: Walk): number {
  if (depth > MAX_DEPTH) return NaN;
  if (walk.heavy?.has(object)) return 1;
  let weight = 1;
  let numbers = 0;
  if (Array.isArray(object)) {
    const length = object.length;
    numbers = leadingNumbers(object, length);
    walk.penalty += numbers / NUMBERS_PER_VALUE;
    for (let i = numbers; i < length && weight > 0; i++) {
      const item = object[i];
      // A sparse array may be billions of holes long.
      if (item === undefined && !(i in object)) return NaN;
      weight += weighItem(item, depth, walk);
    }
    if (weight > 0 && !hasOnlyElements(object, length)) return NaN;
  } else if (Object.getPrototypeOf(object) === Object.prototype) {
    for (const key in object) {
      weight += weighItem((object as Record<string, unknown>)[key], depth, walk);
      if (!(weight > 0)) break;
    }
  } else return Object.getPrototypeOf(object) === Date.prototype ? 1 : NaN;
  if (weight + numbers >= HEAVY) (walk.heavy ??= new Set()).add(object);
  return weight;
}

/** Whether plain data has at least `least` values, with each part counted once. */
function hasValues(root: object, least: number): boolean {
  const seen = new Set<object>();
  let count = 1;
  const reaches = (value: unknown): boolean => {
    if (typeof value !== "object" || value === null || seen.has(value)) return false;
    seen.add(value);
    const items = Array.isArray(value) ? value : Object.values(value);
    return (count += items.length) >= least || items.some(reaches);
  };
  return reaches(root);
}

/** A function of its own, so that the engine sees mostly arrays of numbers in the loop. */
function leadingNumbers(array: unknown[], length: number): number {
  let count = 0;
  while (count < length && typeof array[count] === "number") count++;
  return count;
}

function weighItem(item: unknown, depth: number, walk: Walk): number {
  if (typeof item === "object") return item === null ? 1 : weigh(item, depth + 1, walk);
  if (typeof item === "string" && item.length >= LARGE) {
    walk.penalty += item.length / CHARACTERS_PER_VALUE;
  }
  return typeof item === "function" || typeof item === "symbol" ? NaN : 1;
}
