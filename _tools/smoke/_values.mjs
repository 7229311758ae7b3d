// Values on each side of every size at which the value codec or a pool changes its method, and a way
// to compare copies. The tests on Deno use them too.

import { Buffer } from "node:buffer";

/** All that can be seen of a value, key order and identity too, as a list. */
export function describe(value, seen = new Map(), out = []) {
  if (typeof value !== "object" || value === null) {
    out.push(Object.is(value, -0) ? "-0" : `${typeof value} ${value}`);
    return out;
  }
  if (seen.has(value)) return out.push(`#${seen.get(value)}`), out;
  seen.set(value, seen.size);
  const type = Object.getPrototypeOf(value).constructor.name;
  let parts;
  if (value instanceof Map) parts = [...value].flat(1);
  else if (value instanceof Set) parts = [...value];
  else if (value instanceof RegExp) parts = [`${value}`, value.lastIndex];
  else if (value instanceof ArrayBuffer) {
    parts = [Buffer.from(value).toString("latin1"), value.maxByteLength];
  } else if (ArrayBuffer.isView(value)) {
    parts = [value.byteOffset, value.byteLength, value.buffer];
  } else if (type === "Object" || type === "Array") {
    parts = [];
    for (const key of Reflect.ownKeys(value)) parts.push(key, value[key]);
  } else parts = [value.valueOf()];
  out.push(`${type} ${parts.length}`);
  for (const part of parts) describe(part, seen, out);
  return out;
}

const list = (length, make) => Array.from({ length }, (_, index) => make(index));
const around = (...sizes) => sizes.flatMap((size) => [size - 1, size, size + 1]);

export function records(count) {
  return list(count, (id) => ({
    id,
    name: id % 50 === 49 ? `São Paulo ${id}` : `user ${id}`,
    score: id % 3 === 0 ? id : id / 4,
    manager: id % 4 === 0 ? null : undefined,
    ...(id % 5 === 0 ? { tags: ["a", "\ud83d", "\ude00"] } : {}),
  }));
}

function* strings() {
  for (const length of around(32, 40, 64, 256, 2048, 4096)) {
    const texts = ["a", "é", "€", "\ud800"].flatMap((odd) => {
      return [odd.repeat(length), "a".repeat(length - 1) + odd];
    });
    // Held in two bytes a character, though one would do.
    texts.push(("€" + "é".repeat(length)).slice(1));
    yield [texts, texts.toReversed()];
  }
  for (const count of around(4, 4 + 4096 / 8)) yield list(count, (i) => `${i}`.padStart(8));
  yield list(9000, () => "");
}

function* arrays() {
  const makers = [(i) => i - 5, (i) => i / 2, (i) => i === 3 ? -0 : 2 ** 31 - i, (i) => `${i}`];
  for (const length of around(8, 96, 768)) {
    for (const make of makers) {
      const [whole, holed, extra, both, mixed] = list(5, () => list(length, make));
      delete holed[2];
      delete both[2];
      extra.note = both.note = "kept";
      mixed[2] = null;
      yield [whole, holed, extra, both, mixed, whole];
    }
  }
}

function* objects() {
  for (const count of around(4, 64)) yield list(3, () => table(count, (i) => `key${i}`));
  for (const length of around(40)) yield list(3, () => table(2, (i) => `${i}`.padStart(length)));
  for (const count of around(24, 100)) {
    const many = records(count);
    many.at(-1).manager = many.at(-1);
    yield [many, many[0], many.at(-2), records(2)];
  }
  // More shapes than there are slots, each met again after others have taken its place.
  yield list(3000, (i) => table(2, (j) => `${"k".repeat(i % 30)}${i % 1500}.${j}${i % 10}`));
  const awkward = ["__proto__", "constructor", "", "0", "\u2028", '"]});throw 1;//', "€"];
  yield list(150, () => table(awkward.length, (i) => awkward[i]));
}

function table(count, key) {
  return Object.fromEntries(list(count, (i) => [key(i), i]));
}

export function* thresholdValues() {
  yield* strings();
  yield* arrays();
  yield* objects();
}

/**
 * In bytes: a ring's slot, a parcel that is copied rather than moved, the least cargo, a small input,
 * a mailbox's record, the scratch that is kept, a large input.
 */
export const ROUTE_LIMITS = [48, 4 << 10, 32 << 10, 64 << 10, 256 << 10, 1 << 20, 4 << 20];

/** Bun serializes plain data from the first of these counts of values, and clones it from the second. */
export const CLONE_LIMITS = [64, 16_384];

/** Bytes, text and plain data that end up just under and just over each limit of a pool's routes. */
export function* routeValues() {
  for (const limit of ROUTE_LIMITS) {
    // What describes the bytes takes some 40 more, and the encoder allows for 128.
    for (const size of [-140, -124, -52, -44, -36, -1, 0, 1].map((by) => Math.max(limit + by, 1))) {
      yield new Uint8Array(size).fill(size);
    }
    for (const size of [limit / 2 - 80, limit / 2 - 2, limit / 2, limit].map(Math.abs)) {
      yield size % 4 === 0 ? "a".repeat(size - 1) + "z" : "я".repeat(size - 1) + "\ud800";
    }
  }
  for (const count of around(...CLONE_LIMITS)) yield list(count - 1, (i) => i % 2 ? i / 4 : `${i}`);
  yield list(65_536, (i) => i);
}
