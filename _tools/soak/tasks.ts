import process from "node:process";
import { expose } from "../../jobs/expose.ts";
import { sleep } from "../../sync/sleep.ts";

/** What a job does on its first attempt. Its retry behaves. */
export type Act = "plain" | "async" | "throw" | "exit" | "crash" | "hang" | "spin";

export const tasks = expose({
  work({ index, act }: { index: number; act: Act }, context): number | Promise<number> {
    const runs = context.data as Uint8Array;
    if (Atomics.add(runs, index, 1) > 0 || act === "plain") return index;
    if (act === "async") return sleep(0).then(() => index);
    if (act === "throw") throw new Error(`job ${index}`);
    if (act === "exit") process.exit(1);
    if (act === "crash") Promise.reject(new Error(`job ${index}`));
    if (act === "spin") { for (;;); }
    return new Promise(() => {});
  },
});
