// Seeded random values for the smoke programs, which have no library but Bobbin to make them with.

/** A function that gives whole numbers below its argument, from a 32-bit xorshift generator. */
export function randomBelow(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

const KEYS = ["id", "name", "a", "b", "0", "7", "-1", "", "__proto__", "toString", "€", "\ud800"];
const NUMBERS = [0, -0, 1, -1, 0.5, NaN, Infinity, 2 ** 30, -(2 ** 30) - 1, 2 ** 31, 2 ** 53];
const LETTERS = ["a", "a", "a", "\0", "é", "€", "\ud83d", "\ude00"];
const TEXT_LENGTHS = [0, 1, 5, 5, 9, 9, 40, 41, 256, 257];

/**
 * A list of values in which objects repeat. With `plain` it holds only what Bun's own copy is
 * trusted with. Without, it also has cycles, holes, maps, sets and views.
 */
export function randomGraph(below, plain) {
  const pick = (choices) => choices[below(choices.length)];
  const list = (length, make) => Array.from({ length }, make);
  const made = [];
  const keep = (object) => (made.push(object), object);
  const text = () => pick(LETTERS).repeat(pick(TEXT_LENGTHS)) + pick(["", ...LETTERS]);
  const primitive = () =>
    pick([text(), text(), pick(NUMBERS), null, undefined, true, -(2n ** 70n)]);
  const record = (keys, make) => keep(Object.fromEntries(keys.map((key) => [key, make()])));

  function value(depth) {
    if (depth === 0) return primitive();
    const inner = () => value(depth - 1);
    const keys = list(below(7), () => pick(KEYS));
    const plainKinds = [
      primitive,
      () => made.length === 0 ? null : pick(made),
      () => record(keys, inner),
      () => keep(list(below(6), inner)),
      () => keep(list(below(20), () => record(keys, primitive))),
      () => keep(list(below(20), () => pick(NUMBERS))),
      () => keep(list(below(20), () => below(100))),
      () => keep(new Date(below(2 ** 31))),
    ];
    const otherKinds = [
      () => keep(new Map(list(below(4), () => [inner(), inner()]))),
      () => keep(new Set(list(below(4), inner))),
      () => keep(Object.assign(new Array(below(5)), { 2: inner(), note: inner() })),
      () => keep(Uint16Array.from(list(below(9), () => below(65_536)))),
    ];
    return pick(plain ? plainKinds : [...plainKinds, ...otherKinds])();
  }

  const graph = list(1 + below(6), () => value(3));
  if (!plain) graph.push({ graph });
  return graph;
}
