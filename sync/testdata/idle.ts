// Prints the share of a core that waiting threads use, timed by a timer on one of them.

import process from "node:process";
import { Mutex, ResetEvent, sleep, StopSource } from "../mod.ts";
import { cells, threads, until } from "./helpers.ts";

await using crew = threads(1);
const [event, mutex, data] = [new ResetEvent({ manual: true }), new Mutex(), cells()];
const guard = Mutex.from(mutex.handle).tryLock();
const signal = Deno.args[0] === "token" ? new StopSource().token : undefined;
const waits = [
  crew.run(0, "block", { name: "ResetEvent", object: event, data, signal }),
  event.wait({ signal }),
  mutex.lock({ signal }),
];
await until(() => data[0] === 1);

// The best of a few windows, since compiling and collecting go on for a while after the start.
let share = 1;
for (let i = 0; i < 20 && share >= 0.01; i++) {
  const [before, start] = [process.cpuUsage(), performance.now()];
  await sleep(400);
  const { user, system } = process.cpuUsage(before);
  share = Math.min(share, (user + system) / 1000 / (performance.now() - start));
}
event.set();
guard.unlock();
await Promise.all(waits);
console.log(share);
