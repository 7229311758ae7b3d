// The pools side by side, on Deno, Node 24 or Bun: `bench/pool/runtime.mjs SECTION [PATTERN]`, for
// a section of loads.mjs. It prints one line of JSON for each load and pool, with the time a task.
//
// The pools stay open together and take short turns, so that a change in the machine's speed
// touches them all. An idle pool uses no CPU.

import assert from "node:assert/strict";
import process from "node:process";
import { POOLS } from "./contenders.mjs";
import { LOADS, runRound, stepsPerMillisecond } from "./loads.mjs";
import * as tasks from "./tasks.mjs";

const [section, pattern = ""] = process.argv.slice(2);

// In milliseconds.
const WARM_UP = section === "sweep" ? 300 : 1000;
const TURN = section === "sweep" ? 40 : 80;
/** A pool whose turn takes longer than this gets no more turns at that load. */
const LONG_TURN = 500;
/** A pool that takes longer than this over one task is timed by that task alone. */
const SLOW_TASK = 1000;
const TURNS = section === "sweep" ? 5 : 9;

/** Runs rounds for at least `duration`, and gives the nanoseconds a task. */
async function time(pool, load, duration) {
  const start = performance.now();
  let done = 0;
  do {
    await runRound(pool, load);
    done += load.count;
  } while (performance.now() - start < duration);
  return (performance.now() - start) * 1e6 / done;
}

/** Checks the result of one task, and gives the nanoseconds that it took. */
async function check(pool, load) {
  const start = performance.now();
  const [result] = await runRound(pool, { ...load, count: 1, inputs: [load.inputs[0]] });
  const nanoseconds = (performance.now() - start) * 1e6;
  const expected = tasks[load.task](load.inputs[0]);
  const text = (value) => ArrayBuffer.isView(value) ? value : JSON.stringify(value);
  assert.deepEqual(text(result), text(expected));
  return nanoseconds;
}

async function compare(group, load, pools) {
  const entries = Object.entries(pools).map(([name, pool]) => ({
    name,
    pool,
    times: [],
  }));
  for (const { pool, times } of entries) {
    const nanoseconds = await check(pool, load);
    // On Deno, the peers take seconds over a large typed array. Their two threads could halve that.
    if (nanoseconds > SLOW_TASK * 1e6) times.push(nanoseconds / 2);
    else await time(pool, load, WARM_UP);
  }
  for (let turn = 0; turn < TURNS; turn++) {
    for (const { pool, times } of entries) {
      if (times[0] * load.count > LONG_TURN * 1e6) continue;
      times.push(await time(pool, load, TURN));
    }
  }
  for (const { name, times } of entries) {
    const nanoseconds = Math.round(
      times.sort((a, b) => a - b)[times.length >> 1],
    );
    console.log(JSON.stringify({ group, name, nanoseconds }));
  }
}

const pools = Object.fromEntries(
  Object.entries(POOLS).map(([name, open]) => [name, open(2)]),
);
// Both workers of each pool must have started before anything is timed.
const startUp = { task: "compute", count: 40, inputs: [stepsPerMillisecond()] };
for (const pool of Object.values(pools)) await time(pool, startUp, 200);

for (const [group, make] of Object.entries(LOADS[section])) {
  if (new RegExp(pattern).test(group)) await compare(group, make(), pools);
}
if (section === "calls" && pattern === "") {
  const load = {
    task: "compute",
    count: 4,
    inputs: [stepsPerMillisecond() * 20],
  };
  const sizes = { "two threads": pools.bobbin, "one thread": POOLS.bobbin(1) };
  await compare("20 ms tasks", load, sizes);
}
// The peers' threads would keep the process alive.
process.exit();
