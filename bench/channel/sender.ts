// The sending thread of channel_bench.ts.
import { Channel } from "../../queue/channel.ts";
import { SharedQueue } from "../../queue/shared_queue.ts";
import { KINDS } from "./items.ts";

const port = globalThis as unknown as MessagePort;

port.onmessage = async ({ data: { how, handle, kind } }) => {
  const { count, make } = KINDS[kind]!;
  if (how === "postMessage") {
    for (let i = 0; i < count; i++) port.postMessage(make(i));
  } else if (how === "pushSync") {
    const queue = SharedQueue.from(handle);
    for (let i = 0; i < count; i++) queue.pushSync(make(i));
  } else if (how === "sendSync") {
    const channel = Channel.from(handle);
    for (let i = 0; i < count; i++) channel.sendSync(make(i));
  } else {
    const channel = Channel.from(handle);
    for (let i = 0; i < count; i++) await channel.send(make(i));
  }
};
