// What a pool costs its host: `deno run -A bench/pool/manners.mjs`, or with Node 24 or Bun.

import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { POOLS } from "./contenders.mjs";
import { LOADS, runRound } from "./loads.mjs";

const pool = POOLS.bobbin(2);

for (const group of ["1,000 tasks at a time", "one task at a time"]) {
  const load = LOADS.calls[group]();
  for (const end = performance.now() + 500; performance.now() < end;) {
    await runRound(pool, load);
  }
  const gaps = [];
  let last = performance.now();
  const timer = setInterval(
    () => gaps.push(-last + (last = performance.now())),
    5,
  );
  for (const end = performance.now() + 2000; performance.now() < end;) {
    await runRound(pool, load);
  }
  clearInterval(timer);
  const longest = Math.max(...gaps).toFixed(1);
  console.log(
    `${group}: a 5 ms timer fired ${gaps.length} times in 2 s, ${longest} ms apart at most`,
  );

  await setTimeout(500);
  const before = process.cpuUsage();
  await setTimeout(2000);
  const { user, system } = process.cpuUsage(before);
  console.log(`then idle: ${((user + system) / 20_000).toFixed(2)}% of a core`);
}
