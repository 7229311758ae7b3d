// Two workers each. Only one pool is open at a time, so that none spins on another's cores.
import { LOADS, openPool, POOLS, stepsPerMillisecond } from "./pool/contenders.mjs";
import work from "./pool/work.mjs";

type Pool = Awaited<ReturnType<typeof openPool>>;
type Load = Parameters<typeof openPool>[2];

let current: { key: string; pool: Pool } | undefined;

function bench(
  group: string,
  name: string,
  open: [string, number, Load],
  baseline: boolean,
): void {
  const key = `${name}, ${group}`;
  Deno.bench(key, { group: `pool, ${group}`, baseline }, async (timer) => {
    if (current?.key !== key) {
      await current?.pool.close();
      current = { key, pool: await openPool(...open) };
    }
    timer.start();
    await current.pool.round();
    timer.end();
  });
}

for (const [group, load] of Object.entries(LOADS)) {
  for (const name of Object.keys(POOLS)) {
    bench(group, name, [name, 2, load], name === "bobbin");
  }
}

const steps = stepsPerMillisecond() * 20;
const heavy = {
  count: 8,
  expected: work(steps),
  drive: (run: (input: number) => Promise<unknown>) =>
    Promise.all(Array.from({ length: 8 }, () => run(steps))),
};
bench("20 ms tasks", "two threads", ["bobbin", 2, heavy], true);
bench("20 ms tasks", "one thread", ["bobbin", 1, heavy], false);
