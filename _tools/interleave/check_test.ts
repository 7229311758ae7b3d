import { assert, assertEquals, assertMatch } from "@std/assert";
import { test } from "../testing.ts";
import { check } from "./check.ts";

/**
 * Their schedules with two preemptions run to tens of thousands, so they get one, and more seeds.
 */
const LONG = /channel|rendezvous|queue|ing workers/;

const moduleOf = (part) => import.meta.resolve(`./testdata/${part}.ts`);

for (const module of ["sync", "channel", "select", "ring"].map(moduleOf)) {
  for (const [name, { spins }] of Object.entries((await import(module)).scenarios)) {
    const options = LONG.test(name)
      ? { preemptions: spins ? 0 : 1, seeded: 1000 }
      : { preemptions: 2, seeded: 300 };
    test(`No schedule breaks the ${name}`, async () => {
      const { runs, failure } = await check(module, name, options);
      assertEquals(failure, undefined);
      assert(runs > options.seeded);
    });
  }
}

for (
  const [part, name, bug, symptom] of [
    ["sync", "mutex", "torn exchange", /two holders/],
    ["sync", "read-write lock", "torn exchange", /two holders/],
    ["sync", "condition variable", "blind wait", /lost wake-up/],
    ["sync", "manual event", "blind wait", /lost wake-up/],
    ["sync", "semaphore whose large request gives up", "torn exchange", /permits|wrong result/],
    ["sync", "barrier whose party gives up and returns", "blind wait", /lost wake-up/],
    ["select", "select over a buffered channel and a rendezvous", "blind wait", /lost wake-up/],
    ["channel", "shared queue whose producer gives up or meets a close", "blind wait", /lost wake/],
    ["channel", "buffered channel with two receivers", "torn exchange", /wrong result/],
    ["ring", "ring with a cancellation and a dying worker", "torn exchange", /lost or twice/],
    ["ring", "ring with sleeping workers", "blind wait", /lost wake-up/],
  ]
) {
  test(`The checker finds a ${bug} planted in the ${name}`, async () => {
    const { failure } = await check(moduleOf(part), name, { preemptions: 2, bug });
    assertMatch(failure, symptom);
  });
}
