// What the pools are asked to do. A load is made only when it runs, since some take 40 MB.

import * as payloads from "./payloads.mjs";
import { compute } from "./tasks.mjs";

/** A load cycles through this many different inputs, unless it says otherwise. */
const VARIANTS = 4;
const RECORD_BYTES = 140;

/** The steps of `compute` that take about a millisecond here. */
export function stepsPerMillisecond() {
  compute(5e6);
  const start = performance.now();
  compute(2e7);
  return Math.round(2e7 / (performance.now() - start));
}

function variants(make, length = VARIANTS) {
  return Array.from({ length }, (_, seed) => make(seed));
}

function pairs(count, more) {
  return () => ({ task: "add", count, inputs: [{ a: 1, b: 2 }], ...more });
}

/** Sends values of about `size` bytes and gets them back, 2 MB at a time within 4 to 200 tasks. */
function echo(size, make, length) {
  const count = Math.min(Math.max(Math.round(2e6 / size), 4), 200);
  return () => ({ task: "echo", count, inputs: variants(make, length) });
}

function echoRecords(count, make = payloads.records) {
  return echo(
    count * RECORD_BYTES,
    (seed) => make(count, seed),
    count > 10_000 ? 1 : VARIANTS,
  );
}

const echoSized = (size, make) => echo(size, (seed) => make(size, seed));

const SIZES = [1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/** By section and name. `count` tasks make a round, all at once unless the load is `inTurn`. */
export const LOADS = {
  calls: {
    "1,000 tasks at a time": pairs(1000),
    "one task at a time": pairs(100, { inTurn: true }),
    "1 KiB inputs": () => ({
      task: "measure",
      count: 1000,
      inputs: [payloads.bytes(1 << 10, 0)],
    }),
    "1 MiB inputs": () => ({
      task: "measure",
      count: 8,
      inputs: [payloads.bytes(1 << 20, 0)],
    }),
    "1 ms tasks": () => ({
      task: "compute",
      count: 40,
      inputs: [stepsPerMillisecond()],
    }),
  },
  payloads: {
    "{a, b} with a timeout": pairs(1000, { options: { timeout: 10_000 } }),
    "10 records": echoRecords(10),
    "300 records": echoRecords(300),
    "10,000 records": echoRecords(10_000),
    "300 records with optional fields": echoRecords(
      300,
      payloads.unevenRecords,
    ),
    "a package.json": echo(2000, payloads.manifest, 3000),
    "4 kB of text": echoSized(4000, payloads.text),
    "100 kB of non-Latin text": echoSized(100_000, payloads.russianText),
    "128 KiB of bytes": echoSized(128 << 10, payloads.bytes),
    "10,000 numbers": echo(80_000, (seed) => payloads.numbers(10_000, seed)),
  },
  sweep: Object.fromEntries(SIZES.flatMap((size) => [
    [`records ${size}`, echoRecords(Math.ceil(size / RECORD_BYTES))],
    [`text ${size}`, echoSized(size, payloads.text)],
    [`bytes ${size}`, echoSized(size, payloads.bytes)],
  ])),
};

/** Where in a load's inputs the next round starts. */
let sent = 0;

/** Runs one round of a load on a pool, and gives the results. */
export async function runRound(pool, { task, count, inputs, options, inTurn }) {
  const first = sent;
  sent = (sent + count) % inputs.length;
  const results = new Array(count);
  for (let i = 0; i < count; i++) {
    const result = pool.run(task, inputs[(first + i) % inputs.length], options);
    results[i] = inTurn ? await result : result;
  }
  return inTurn ? results : Promise.all(results);
}
