// What io.mjs needs a process of its own for: standard input, and threads that share its output.
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import process from "node:process";
import { input, printLine } from "@bobbin/kit";

function print(letter) {
  for (let i = 0; i < 20; i++) printLine(letter.repeat(50_000));
}

if (!isMainThread) {
  parentPort.once("message", () => print(workerData));
  parentPort.postMessage("ready");
} else if (process.argv[2] === "print") {
  const workers = ["a", "b"].map((workerData) =>
    new Worker(new URL(import.meta.url), { workerData })
  );
  await Promise.all(
    workers.map((worker) => new Promise((resolve) => worker.once("message", resolve))),
  );
  for (const worker of workers) worker.postMessage("go");
  print("c");
} else {
  printLine(await input("?", { type: "u8" }), await input("?"), await input("?"));
}
