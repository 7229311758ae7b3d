// What an array holds beside its elements. The language has no cheap way to ask: `Object.keys` and
// `Object.values` both visit every element, which for numbers costs ten times as much as the copy.

import { builtin, runtime } from "../runtime.ts";

type Inspect = (value: unknown, options: object) => string;

/** Up to this length, listing the keys is faster than a call of `inspect`. */
const SHORT = 96;
/** Deno's `inspect` takes eight times as long as Node's. */
const SHORT_ON_DENO = 768;

/** Shows no elements, and runs none of the user's code. */
const ONLY_PROPERTIES = {
  maxArrayLength: 0,
  depth: 0,
  colors: false,
  customInspect: false,
  getters: false,
  showHidden: false,
  showProxy: true,
};

/** `null` where there is none that can be trusted. */
let inspect: Inspect | null | undefined;

/** Whether an array has an element at every index. */
export function isDense(array: unknown[], length: number): boolean {
  let index = 0;
  while (index < length && index in array) index++;
  return index === length;
}

/** Whether an array has no enumerable property but its elements, given that it has no holes. */
export function hasOnlyElements(array: unknown[], length: number): boolean {
  if (length <= SHORT || (length <= SHORT_ON_DENO && runtime() === "deno")) {
    return Object.keys(array).length === length;
  }
  if (inspect === undefined) inspect = loadInspect();
  if (inspect !== null && looksBare(inspect, array)) return true;
  // Counting values at least makes no string for each index.
  return Object.values(array).length === length;
}

/**
 * `inspect` of node:util asks the engine for the properties that are not indexes, which takes the
 * same time at any length. Any text but the one expected sends the caller the slow way.
 */
function looksBare(inspect: Inspect, array: unknown[]): boolean {
  return inspect(array, ONLY_PROPERTIES) === `[ ... ${array.length} more items ]`;
}

function loadInspect(): Inspect | null {
  const inspect = builtin<{ inspect: Inspect }>("node:util")?.inspect;
  if (inspect === undefined) return null;
  // Its text is no contract, so make sure that it still shows a property.
  return looksBare(inspect, Object.assign([1, 2], { extra: 3 })) ? null : inspect;
}
