// An interleaving checker, in the spirit of loom. It runs real code on real threads, but one at a
// time, and decides at each atomic operation who goes on. It models sequentially consistent memory,
// which is what Atomics promise; plain reads and writes belong to the step before them.

import * as at from "./board.ts";
import type { Briefing, Bug, Scenario } from "./scenario.ts";

/** Only a thread that loops without an atomic operation takes this long, in milliseconds. */
const TIME_LIMIT = 40_000;

/** Which schedules to try. */
export interface CheckOptions {
  /** Every schedule with at most this many preemptions, early timeouts and forced stops in all. */
  preemptions: number;
  /** Then this many seeded ones, with no such bound. */
  seeded?: number;
  bug?: Bug;
}

/** How many schedules were run, and the first that failed. */
export interface Verdict {
  runs: number;
  failure?: string;
}

/** Checks the entry `name` of the `scenarios` that `module` exports. */
export async function check(module: string, name: string, options: CheckOptions): Promise<Verdict> {
  const scenario: Scenario = (await import(module)).scenarios[name];
  const shared = scenario.setup();
  const buffers = [...buffersIn(shared, new Set())];
  const board = new at.Board();
  for (const thread of scenario.threads.keys()) {
    await start(board, {
      module,
      name,
      thread,
      board: board.buffer,
      shared,
      buffers,
      bug: options.bug,
    });
  }
  const memory = buffers.map((buffer) => new Uint8Array(buffer, 0, buffer.byteLength));
  const snapshots = memory.map((bytes) => bytes.slice());
  const verdict: Verdict = { runs: 0 };
  const run = (forced: number, seed: number) => {
    memory.forEach((bytes, i) => bytes.set(snapshots[i]!));
    board.counts.set([++verdict.runs, 0, forced, seed, 0, 0]);
    board.states.fill(at.READY);
    board.clock[0] = 1000;
    board.pass(0);
    const failure = board.take(at.CHECKER, TIME_LIMIT)
      ? judge(board, scenario, shared)
      : "no answer";
    if (failure) verdict.failure = `${failure}\nschedule: ${describe(board)}`;
    return !failure;
  };
  try {
    for (let forced = 0; forced >= 0; forced = backtrack(board, options.preemptions)) {
      if (!run(forced, 0)) return verdict;
    }
    for (let seed = 1; seed <= (options.seeded ?? 0) && run(0, seed); seed++);
    return verdict;
  } finally {
    board.counts[at.RUN] = -1;
    for (const thread of scenario.threads.keys()) board.pass(thread);
  }
}

async function start(board: at.Board, briefing: Briefing): Promise<void> {
  const worker = new Worker(import.meta.resolve("./thread.ts"), { type: "module" });
  await new Promise((resolve) => worker.addEventListener("message", resolve));
  worker.postMessage(briefing);
  // The thread's imports need this thread's event loop.
  while (!board.take(at.CHECKER, 0)) await new Promise((resolve) => setTimeout(resolve, 2));
}

function buffersIn(value: unknown, found: Set<SharedArrayBuffer>): Set<SharedArrayBuffer> {
  if (value instanceof SharedArrayBuffer) return found.add(value);
  const parts = ArrayBuffer.isView(value) ? [value.buffer] : Object.values(value ?? {});
  if (typeof value === "object") { for (const part of parts) buffersIn(part, found); }
  return found;
}

function judge(board: at.Board, scenario: Scenario, shared: unknown): string {
  if (board.failure) return board.failure;
  const stuck = [...scenario.threads.keys()].filter((thread) =>
    board.states[thread] === at.BLOCKED && !scenario.daemons?.includes(thread)
  );
  if (stuck.length > 0) {
    return `deadlock or lost wake-up: thread ${stuck.join(" and ")} waits for ever`;
  }
  try {
    scenario.verify?.(shared);
    return "";
  } catch (error) {
    return `wrong result: ${error}`;
  }
}

/**
 * Turns the last schedule into the next, depth first, and answers how many of its choices stand, or
 * -1 if it was the last. A step's free choices come before those that cost a preemption.
 */
function backtrack({ counts, chosen, possible, free }: at.Board, budget: number): number {
  const cost = (step: number, choice: number) => free[step]! & 1 << choice ? 0 : 1;
  let spent = 0;
  for (let step = 0; step < counts[at.STEPS]!; step++) spent += cost(step, chosen[step]!);
  for (let step = counts[at.STEPS]! - 1; step >= 0; step--) {
    const last = cost(step, chosen[step]!);
    spent -= last;
    for (let price = last; price <= Math.min(1, budget - spent); price++) {
      for (let choice = price === last ? chosen[step]! + 1 : 0; choice <= at.KILL; choice++) {
        if (!(possible[step]! & 1 << choice) || cost(step, choice) !== price) continue;
        chosen[step] = choice;
        return step + 1;
      }
    }
  }
  return -1;
}

/** As in "0×4 1×2 stop": which thread took how many steps. */
function describe({ counts, chosen }: at.Board): string {
  return chosen.subarray(0, counts[at.STEPS]).join("").replace(
    /(.)\1*/g,
    (steps, choice) => Number(choice) === at.KILL ? "stop " : `${choice}×${steps.length} `,
  );
}
