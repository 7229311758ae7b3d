// Empty jobs, from adding to the result, eight at a time.
import PQueue from "p-queue";
import { JobEngine } from "../jobs/job_engine.ts";

const empty = () => {};
const engine = new JobEngine<{ empty: () => void }>({
  groups: { default: { concurrency: 8 } },
  types: { empty: { run: empty } },
});
const queue = new PQueue({ concurrency: 8 });

const contenders = {
  bobbin: () => engine.add("empty").then((job) => job.result()),
  "p-queue": () => queue.add(empty),
};

for (const count of [1000, 10_000]) {
  const group = `${count.toLocaleString("en")} empty jobs`;
  for (const [name, add] of Object.entries(contenders)) {
    const options = { group: `engine, ${group}`, baseline: name === "bobbin" };
    Deno.bench(`${name}, ${group}`, options, async () => {
      const results = new Array(count);
      for (let i = 0; i < count; i++) results[i] = add();
      await Promise.all(results);
    });
  }
}
