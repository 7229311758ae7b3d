// The part of the contract that concerns schedules. Where a backend runs it with several engines,
// each declares the schedule.

import { assert, assertEquals } from "@std/assert";
import { hanging, until } from "./contract_helpers.ts";
import { wait } from "./engine/helpers.ts";

export function schedulesContract(promise, open) {
  promise("a schedule adds at most one job for each time, and never early", async () => {
    const inputs = [];
    const run = (input) => void inputs.push(input.pages.shift());
    const before = Date.now();
    await using engine = open({
      types: { poll: { run } },
      schedules: { poll: { type: "poll", input: { pages: [1, 2] }, when: 40, overlap: true } },
    });
    await until(() => inputs.length >= 5);
    const jobs = await Array.fromAsync(engine.list());
    const passed = Math.floor(Date.now() / 40) - Math.floor(before / 40);
    assert(jobs.length <= passed, `${jobs.length} jobs for ${passed} times`);
    assertEquals(new Set(inputs), new Set([1]));
    const [{ next, ...rest }] = (await engine.overview()).schedules;
    assertEquals([rest, next % 40], [{ name: "poll", type: "poll", when: "every 40 ms" }, 0]);
  });

  promise("a new schedule has missed nothing, and one with no time left stops", async () => {
    const times = [new Date(Date.now() - 5000), new Date(Date.now() + 1000)];
    const when = { next: (after) => times.find((time) => time > after) };
    const starts = [];
    await using engine = open({
      types: { note: { run: () => void starts.push(Date.now()) } },
      schedules: { "a:b\n{c}": { type: "note", when, overlap: true } },
    });
    await until(() => starts.length > 0);
    await wait(100);
    assertEquals([starts.length, starts[0] >= times[1]], [1, true]);
    assertEquals((await engine.overview()).schedules[0].next, undefined);
  });

  promise("without overlap, a schedule has one job at most that has not ended", async () => {
    const { type, started } = hanging();
    await using engine = open({
      types: { hang: type },
      schedules: { often: { type: "hang", when: 10 } },
    });
    await started(1);
    await wait(100);
    const jobs = await Array.fromAsync(engine.list());
    assertEquals(jobs.length, 1);
    await engine.complete(jobs[0].id, 0);
    await started(2);
    await engine.pause();
    const [running] = await Array.fromAsync(engine.list({ state: "running" }));
    await engine.complete(running.id, 0);
    await until(async () => (await engine.counts()).queued === 1);
    await wait(50);
    assertEquals((await Array.fromAsync(engine.list())).length, 3);
  });
}
