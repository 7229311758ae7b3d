// Three threads each print 40 long lines of their own letter.
import { printLine } from "../print_line.ts";

const print = (letter: string) => {
  for (let i = 0; i < 40; i++) printLine(letter.repeat(50_000), letter.repeat(50_000));
};

if (self.name) {
  self.onmessage = () => {
    print(self.name);
    self.close();
  };
  self.postMessage("ready");
} else {
  const workers = ["a", "b"].map((name) => new Worker(import.meta.url, { type: "module", name }));
  await Promise.all(workers.map((worker) => new Promise((resolve) => worker.onmessage = resolve)));
  for (const worker of workers) worker.postMessage("go");
  print("c");
}
