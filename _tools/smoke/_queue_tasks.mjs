import { expose, selectSync } from "@bobbin/kit";

export const tasks = expose({
  fill({ queue, count }) {
    for (let id = 0; id < count; id++) queue.pushSync({ id, text: "é".repeat(id * 20) });
    queue.close();
  },
  double({ input, quit, output }) {
    for (;;) {
      const result = selectSync([{ receive: input }, { receive: quit }]);
      if (result.state === "closed") return output.close();
      output.sendSync(result.value * 2);
    }
  },
  churn({ queue, stopped }) {
    stopped.lockSync();
    const block = new Uint8Array(256 * 1024);
    for (;;) queue.tryPush(block), queue.tryPop();
  },
});
