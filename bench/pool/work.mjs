// What every pool runs. The input says which work it is, since piscina and poolifier are fastest
// with a single function.

/** Adds a pair, measures bytes, or takes that many steps of a random generator. */
export default function work(input) {
  if (typeof input === "number") return compute(input);
  return input instanceof Uint8Array ? input.length : input.a + input.b;
}

function compute(steps) {
  let state = 1;
  for (let i = 0; i < steps; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
  }
  return state;
}
