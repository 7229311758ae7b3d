import { assert, assertEquals } from "@std/assert";
import { runScript, test } from "../_tools/testing.ts";

async function measure(what) {
  const { stdout, stderr } = await runScript(import.meta.resolve("./testdata/at_rest.ts"), {
    args: [what],
    flags: ["-A", "--v8-flags=--expose-gc"],
  });
  assertEquals(stderr, "");
  return JSON.parse(stdout);
}

test("a blocked pop or select uses under 1% of a core, and timers fire beside a promise", async () => {
  const { loads, ticks } = await measure("processor");
  assert(loads.every((load) => load < 0.01), String(loads));
  assertEquals(ticks, 1);
});

test("100,000 operations on one signal leave no listener and a flat heap", async () => {
  const { grown, listeners } = await measure("heap");
  assert(grown.every((bytes) => bytes < 400_000), String(grown));
  assertEquals(listeners, 0);
});
