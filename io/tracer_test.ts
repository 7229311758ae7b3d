import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { stub } from "@std/testing/mock";
import fc from "fast-check";
import process from "node:process";
import { test } from "../_tools/testing.ts";
import { recentTraceLines } from "./_recent_trace.ts";
import { tempFolder } from "./testdata/folder.ts";
import { Tracer } from "./tracer.ts";

function recording(options?) {
  const records = [];
  const sinks = [(record, line) => records.push({ ...record, line })];
  return [new Tracer({ ...options, sinks }), records];
}

test("a trace has its time, level, thread, name and caller", function traced() {
  const [tracer, records] = recording({ name: "shop" });
  tracer.warn("low", { left: 2 });
  assertMatch(
    records[0].line,
    /^\d{4}-\S+Z WARN {2}\[\d+\] shop: low \{ left: 2 \} at \S*traced \(file:.*tracer_test\.ts:\d+:\d+\)$/,
  );
});

test("a level that is off makes no message", () => {
  const [tracer, records] = recording({ level: "warn" });
  let made = 0;
  const traceAll = () =>
    ["debug", "info", "warn", "error"].forEach((level) => tracer[level](() => ++made));
  traceAll();
  tracer.scope(() => `${++made}`).end();
  tracer.level = "debug";
  traceAll();
  tracer.close();
  tracer.level = "debug";
  traceAll();
  assertEquals(records.map(({ level }) => level).join(" "), "warn error debug info warn error");
  assertEquals([made, tracer.isEnabled("error")], [6, false]);
  assertThrows(() => tracer.level = "verbose", TypeError);
});

test("a scope traces its entry, and once its exit with the duration", () => {
  const [tracer, records] = recording({ caller: false });
  let now = 10;
  using _clock = stub(performance, "now", () => now);
  {
    using scope = tracer.scope("load", { level: "warn" });
    now = 12.5;
    scope.end();
  }
  assertEquals(records.map(({ line }) => line.split("] ")[1]), ["-> load", "<- load (2.500 ms)"]);
});

test("no message forges a line or sends an escape, and JSON keeps it whole", () => {
  using folder = tempFolder();
  const sinks = [{ file: folder.at("text") }, { file: folder.at("json"), format: "json" }];
  using tracer = new Tracer({ sinks, name: "a\nb" });
  const unit = fc.constantFrom(...'a"\\\n\r\v\0\x1b\x7f\x85\x9b\u2028\u202e');
  const messages = fc.sample(fc.string({ unit }), { seed: 117, numRuns: 200 });
  for (const message of messages) tracer.info(message);
  tracer.error(new Error("two\nlines"));
  for (const name of ["text", "json"]) {
    assertMatch(folder.text(name), /^(?:[ -~]+\n){201}$/);
  }
  assertEquals(
    folder.text("json").split("\n", 200).map((line) => JSON.parse(line).message),
    messages,
  );
});

test("threads share a file without mixing lines", async () => {
  using folder = tempFolder({
    "worker.js": `import { Tracer } from "${import.meta.resolve("./tracer.ts")}";
      const tracer = new Tracer({ sinks: [{ file: new URL("log", import.meta.url), format: "json" }] });
      for (let i = 0; i < 200; i++) tracer.info("x".repeat(9000));
      tracer.close();
      postMessage(0);`,
  });
  await Promise.all([0, 1, 2].map(async () => {
    const worker = new Worker(`file://${folder.at("worker.js")}`, { type: "module" });
    await new Promise((resolve) => worker.onmessage = resolve);
    worker.terminate();
  }));
  const records = folder.text("log").trimEnd().split("\n").map((line) => JSON.parse(line));
  const threads = Map.groupBy(records, ({ thread }) => thread);
  assertEquals([...threads.values()].map(({ length }) => length), [200, 200, 200]);
});

test("a sink that throws or traces harms neither the program nor other sinks", () => {
  using errors = stub(console, "error");
  const heard = [];
  const tracer = new Tracer({
    sinks: [() => JSON.parse(""), () => tracer.info("echo"), ({ message }) => heard.push(message)],
  });
  tracer.info("one");
  tracer.info(() => null.two);
  assertMatch(heard.join(), /^echo,one,echo,Cannot make the message: TypeError/);
  assertEquals(errors.calls.length, 1);
  assertThrows(() => new Tracer({ sinks: [{ file: "no/such/folder/log" }] }), Error, "ENOENT");
  assertThrows(() => new Tracer({ sinks: ["trace.log"] }), TypeError);
});

test("the console has colour only on a terminal without NO_COLOR", () => {
  using errors = stub(console, "error");
  const swap = (object, key, value) => {
    const before = Object.getOwnPropertyDescriptor(object, key);
    Object.defineProperty(object, key, { value, configurable: true });
    return {
      [Symbol.dispose]: () =>
        before ? Object.defineProperty(object, key, before) : delete object[key],
    };
  };
  for (const [isTTY, NO_COLOR] of [[true, ""], [true, "1"], [false, ""]]) {
    using _terminal = swap(process.stderr, "isTTY", isTTY);
    using _env = swap(process, "env", { NO_COLOR });
    using _deno = swap(Deno, "noColor", false);
    new Tracer().error("failed");
  }
  assertEquals(errors.calls.map(({ args }) => args[1].includes("\x1b[31mERROR")), [
    true,
    false,
    false,
  ]);
});

test("the last 200 lines are kept, oldest first", () => {
  const tracer = new Tracer({ sinks: [], caller: false });
  for (let i = 0; i < 450; i++) tracer.info(i);
  const lines = recentTraceLines();
  assertEquals(lines.length, 200);
  assert(lines.every((line, i) => line.endsWith(`] ${250 + i}`)));
});
