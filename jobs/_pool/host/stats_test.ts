import { assert, assertEquals } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { Timings } from "./stats.ts";

test("Timings gives percentiles to within 3%, and counts a sample by its weight", () => {
  const timings = new Timings();
  assertEquals(timings.summary().runTime, {
    mean: 0,
    p50: 0,
    p90: 0,
    p99: 0,
    max: 0,
  });
  for (let time = 1; time <= 1000; time++) timings.add(1, 0, time);
  const { runTime, waitTime } = timings.summary();
  for (
    const [name, exact] of Object.entries({
      p50: 500,
      p90: 900,
      p99: 990,
      mean: 500.5,
    })
  ) {
    assert(
      Math.abs(runTime[name] / exact - 1) < 0.03,
      `${name} is ${runTime[name]}`,
    );
  }
  assertEquals([runTime.max, waitTime.p99], [1000, 0]);
  timings.add(99_000, 0, 0.01);
  assert(Math.abs(timings.summary().runTime.p90 / 0.01 - 1) < 0.03);
});
