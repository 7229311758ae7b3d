// A checked thread: it plays its part of one scenario, once for each run.

import { setImmediate } from "node:timers";
import { Board, CHECKER } from "./board.ts";
import { Platform } from "./platform.ts";
import type { Briefing, Scenario } from "./scenario.ts";
import { Turns, UNWIND } from "./turns.ts";

const briefing = await new Promise<Briefing>((resolve) => {
  addEventListener("message", (event) => resolve((event as MessageEvent).data));
  (globalThis as unknown as Worker).postMessage("listening");
});
const board = new Board(briefing.board);
const platform = new Platform(board, briefing);
const scenario: Scenario = (await import(briefing.module)).scenarios[briefing.name];
Object.defineProperty(navigator, "hardwareConcurrency", { value: scenario.spins ? 2 : 1 });
const turns = platform.turns = new Turns(board, briefing.thread, scenario);

let outcome: { error?: unknown } | undefined;
for (const type of ["error", "unhandledrejection"]) {
  addEventListener(type, (event) => {
    event.preventDefault();
    outcome ??= { error: (event as ErrorEvent).error ?? (event as PromiseRejectionEvent).reason };
  });
}
const microtasks = () => new Promise((resolve) => setImmediate(resolve));

board.pass(CHECKER);
while (turns.begin()) {
  platform.reset();
  outcome = undefined;
  try {
    const result = scenario.threads[briefing.thread]!(briefing.shared);
    if (result instanceof Promise) {
      result.then(() => outcome ??= {}, (error) => outcome ??= { error });
    } else outcome = {};
    // Also after blocking code, which may have left a wake-up to a microtask.
    await (outcome === undefined ? microtasks() : undefined);
    while (outcome === undefined && !turns.over) {
      platform.turn();
      await microtasks();
    }
  } catch (error) {
    outcome = { error };
  }
  const error = outcome?.error;
  const failed = error !== undefined && error !== UNWIND;
  turns.end(failed ? `thread ${briefing.thread} threw ${error}` : undefined);
}
close();
