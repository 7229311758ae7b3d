// Stops its own work by force, hundreds of times and at arbitrary instants, and checks what is
// left.
import { assert, assertEquals } from "@std/assert";
import { runInThisContext } from "node:vm";
import { threadId } from "../../_internal/runtime.ts";
import { THREAD_STOPPED } from "../../_internal/shared.ts";
import { Channel, SharedDelayQueue, SharedPriorityQueue, SharedQueue } from "../mod.ts";
import { idOf, type Item, itemOf } from "./roles.ts";
import { randomFrom, range } from "./support.ts";

const random = randomFrom(1);
const maxBytes = 16 * 1024;

function cutOff(step: () => void): void {
  Reflect.set(globalThis, "step", step);
  try {
    runInThisContext("for (;;) step()", { timeout: 1 });
  } catch (error) {
    if (!/timed out/.test((error as Error).message)) throw error;
  }
}

function assertConsecutive(ids: number[]): void {
  assertEquals(ids, range(ids.length).map((i) => ids[0]! + i));
}

for (const Kind of [SharedQueue, SharedDelayQueue, SharedPriorityQueue] as typeof SharedQueue[]) {
  const queue = new Kind<Item | string>({ maxBytes });
  for (const _ of range(150)) {
    const doomed = Kind.from<Item>(queue.handle);
    let [pushed, popped] = [0, 0];
    cutOff(() => {
      if (doomed.size < 4 + random(24)) {
        doomed.pushManySync(range(3).map((i) => itemOf(pushed + i)));
        pushed += 3;
      } else popped += doomed.popManySync(2).length;
    });
    queue[THREAD_STOPPED](threadId());
    const { size } = queue;
    const ids = queue.clear().map((item) => idOf(item as Item));
    assertEquals(ids.length, size);
    assertConsecutive(ids);
    // Only the call under way is in doubt, and a batch is whole or absent.
    if (size === 0) assertEquals(pushed, popped);
    else assert(ids[0]! - popped <= 2 && [pushed, pushed + 3].includes(ids.at(-1)! + 1));
    // No room has leaked.
    assert(queue.tryPush("x".repeat(maxBytes - 520)));
    queue.clear();
  }
}

const channel = new Channel<Item>({ capacity: 16, maxBytes });
for (const _ of range(150)) {
  const doomed = Channel.from<Item>(channel.handle);
  let [sent, received] = [0, 0];
  cutOff(() => {
    if (doomed.size < 2 + random(14)) doomed.sendSync(itemOf(sent)), sent++;
    else doomed.receiveSync(), received++;
  });
  channel[THREAD_STOPPED](threadId());
  const ids = range(channel.size).map(() => idOf(channel.receiveSync()));
  assertConsecutive(ids);
  assert(Math.abs(ids.length - (sent - received)) <= 1);
}
console.log("whole");
