// The pool's benchmark for runtimes with no `deno bench`: `node bench/pool/runtime.mjs [FILTER]`,
// on Node 24 or Bun. It prints one line of JSON for each pool and load.

import process from "node:process";
import { LOADS, openPool, POOLS } from "./contenders.mjs";

for (const [group, load] of Object.entries(LOADS)) {
  if (!group.includes(process.argv[2] ?? "")) continue;
  for (const name of Object.keys(POOLS)) {
    try {
      const pool = await openPool(name, 2, load);
      const start = performance.now();
      let rounds = 0;
      for (; rounds < 5 || performance.now() - start < 600; rounds++) {
        await pool.round();
      }
      const nanoseconds = Math.round(
        (performance.now() - start) * 1e6 / rounds,
      );
      console.log(JSON.stringify({ group, name, nanoseconds }));
      await pool.close();
    } catch (error) {
      console.error(`${name}, ${group}: ${error}`);
    }
  }
}
// A peer that failed may have left threads behind.
process.exit();
