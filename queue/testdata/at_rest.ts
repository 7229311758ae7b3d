// Prints what waiting costs: processor time while blocked, and heap after many waits on one signal.
import { getEventListeners } from "node:events";
import process from "node:process";
import { Channel, Queue, select, selectSync, SharedQueue } from "../mod.ts";

const collect = Reflect.get(globalThis, "gc") as () => void;

/** The share of a core that a wait uses, beyond what starting and ending it costs. */
async function load(wait: (options: { timeout: number }) => unknown): Promise<number> {
  const spent = async (timeout: number) => {
    const before = process.cpuUsage();
    await (async () => await wait({ timeout }))().catch(() => {});
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  };
  await spent(5);
  const ends = await spent(5);
  // The compiler and the collector work in bursts; a wait that spins would show in every window.
  let share = 1;
  for (let i = 0; i < 20 && share >= 0.01; i++) share = (await spent(405) - ends) / 400;
  return share;
}

async function growth(round: () => unknown, rounds: number): Promise<number> {
  const heap = () => (collect(), process.memoryUsage().heapUsed);
  for (let i = 0; i < 2000; i++) await round();
  const before = heap();
  for (let i = 0; i < rounds; i++) await round();
  return heap() - before;
}

const queue = new SharedQueue<number>();
const local = new Queue<number>();
const channel = new Channel<number>();
const cases = [{ receive: channel }, { receive: new Channel<number>() }];

if (Deno.args[0] === "processor") {
  let ticks = 0;
  const timer = setTimeout(() => ticks++, 50);
  const loads = [
    await load((options) => Promise.all([queue.pop(options), select(cases, options)])),
    await load((options) => queue.popSync(options)),
    await load((options) => selectSync(cases, options)),
  ];
  clearTimeout(timer);
  console.log(JSON.stringify({ loads, ticks }));
} else {
  const { signal } = new AbortController();
  const options = { signal };
  const grown = [
    await growth(() => Promise.all([local.pop(options), local.push(1, options)]), 50_000),
    await growth(() => Promise.all([queue.pop(options), queue.push(1, options)]), 50_000),
    await growth(() => Promise.all([select(cases, options), channel.send(1, options)]), 25_000),
  ];
  const listeners = getEventListeners(signal, "abort").length;
  console.log(JSON.stringify({ grown, listeners }));
}
