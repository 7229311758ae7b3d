// What every pool runs.

import { marked } from "marked";

export function add({ a, b }) {
  return a + b;
}

export function echo(input) {
  return input;
}

export function measure(bytes) {
  return bytes.length;
}

/** Takes that many steps of a random generator. */
export function compute(steps) {
  let state = 1;
  for (let i = 0; i < steps; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
  }
  return state;
}

export function render(markdown) {
  return marked.parse(markdown);
}

/** Picks out the active records that score well, and sums their scores by city. */
export function summarize(records) {
  const chosen = records.filter(({ active, score }) => active && score > 50);
  const totals = {};
  for (const { city, score } of chosen) {
    totals[city] = (totals[city] ?? 0) + score;
  }
  return { totals, chosen };
}

// piscina and tinypool load a default export when they start.
export default echo;
