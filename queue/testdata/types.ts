import { Channel, FixedVector, RingBuffer, select, SharedPriorityQueue } from "../mod.ts";

const numbers = new Channel<number>();
const words = new Channel<string>();

const named = await select({
  n: { receive: numbers },
  w: { receive: words },
  out: Math.random() < 0.5 ? { send: words, value: "a" } : undefined,
});
if (named.key === "n" && named.state === "ok") named.value satisfies number;
if (named.key === "w" && named.state === "ok") named.value satisfies string;
if (named.key === "out") named.state satisfies "sent";

const listed = await select([{ receive: numbers }, { receive: words }]);
if (listed.key === 1 && listed.state === "ok") listed.value satisfies string;

// @ts-expect-error: the channel carries numbers
await select({ out: { send: numbers, value: "a" } });

const jobs = new SharedPriorityQueue<number, "a" | "b">({ levels: [["a", 1], ["b", 1]] });
jobs.pushSync(1, { priority: "a", timeout: 1 });
// @ts-expect-error: there is no such level
jobs.pushSync(1, { priority: "high" });

new RingBuffer(new BigInt64Array(1)).shift() satisfies bigint | undefined;
// @ts-expect-error: the array holds numbers
new FixedVector(new Float32Array(1)).push("a");
