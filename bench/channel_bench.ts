// One thread sends and another receives, through a capacity of 1024. The baseline of each group is
// ours. Every run checks what arrived.
import { assertEquals } from "@std/assert";
import { channel as peerChannel, move, shutdown, spawn } from "multithreading";
import { Channel } from "../queue/channel.ts";
import { SharedQueue } from "../queue/shared_queue.ts";
import { type Item, KINDS } from "./channel/items.ts";

const capacity = 1024;
const worker = new Worker(import.meta.resolve("./channel/sender.ts"), {
  type: "module",
});
addEventListener("unload", () => {
  worker.terminate();
  shutdown();
});

const idOf = (item: Item) => typeof item === "number" ? item : item.id;
/** The sending thread needs many short runs before its code is optimised. */
const runs = (name: string) => name === "postMessage" ? { n: 4, warmup: 1 } : { n: 20, warmup: 10 };

for (const [kind, { count }] of Object.entries(KINDS)) {
  const group = `${count} ${kind}`;
  const channel = new Channel<Item>({ capacity });
  const queue = new SharedQueue<Item>({ capacity });
  const start = (how: string, handle?: unknown) => worker.postMessage({ how, handle, kind });
  const bench = (name: string, receiveAll: () => number | Promise<number>) =>
    Deno.bench(name, {
      group,
      baseline: name === "Channel, blocking",
      ...runs(name),
    }, async () => {
      assertEquals(await receiveAll(), count * (count - 1) / 2);
    });

  bench("Channel, blocking", () => {
    start("sendSync", channel.handle);
    let sum = 0;
    for (let i = 0; i < count; i++) sum += idOf(channel.receiveSync());
    return sum;
  });

  bench("Channel, promises", async () => {
    start("send", channel.handle);
    let sum = 0;
    for (let i = 0; i < count; i++) sum += idOf(await channel.receive());
    return sum;
  });

  bench("SharedQueue, blocking", () => {
    start("pushSync", queue.handle);
    let sum = 0;
    for (let i = 0; i < count; i++) sum += idOf(queue.popSync());
    return sum;
  });

  bench("postMessage", () =>
    new Promise((resolve) => {
      let sum = 0;
      let left = count;
      worker.onmessage = ({ data }) => {
        sum += idOf(data);
        if (--left === 0) resolve(sum);
      };
      start("postMessage");
    }));

  // Its channel has 64 KiB for all values, which 1024 of these objects overflow. Its numbers are
  // counted and not summed: in version 0.3.52 their sum comes out wrong.
  if (kind !== "numbers") continue;
  Deno.bench("multithreading", { group, n: 2, warmup: 1 }, async () => {
    const [sender, receiver] = peerChannel<number>(capacity);
    const sending = spawn(move(sender, count), async (sender, count) => {
      for (let id = 0; id < count; id++) await sender.send(id);
    });
    let received = 0;
    for await (const _ of receiver) received++;
    await sending.join();
    assertEquals(received, count);
  });
}
