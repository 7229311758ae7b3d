import { assertEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { callerFrame, captureFrames, errorFrames, formatFrame, parseStack } from "./stack.ts";

const read = (...lines) => parseStack(lines.join("\n")).map(Object.values);

test("parseStack() reads V8's frames", () => {
  assertEquals(
    read(
      "Error: mail me@example.com",
      "    at new Cart (file:///a/@scope/b.ts:4:38)",
      "    at C:\\Program Files (x86)\\a.js:1:2",
      "    at run (C:\\Program Files (x86)\\a.js:3:4)",
      "    at Array.map (<anonymous>)",
      "    at async Promise.all (index 0)",
      "    at async http://localhost:8000/a.js:7:96",
      "    at e (eval at f (eval at <anonymous> (file:///a.js:6:13)), <anonymous>:1:24)",
    ),
    [
      ["new Cart", "file:///a/@scope/b.ts", 4, 38],
      ["", "C:\\Program Files (x86)\\a.js", 1, 2],
      ["run", "C:\\Program Files (x86)\\a.js", 3, 4],
      ["Array.map", "", 0, 0],
      ["Promise.all", "", 0, 0],
      ["", "http://localhost:8000/a.js", 7, 96],
      ["e", "file:///a.js", 6, 13],
    ],
  );
});

test("parseStack() reads JavaScriptCore's frames, as Bun and as Safari write them", () => {
  assertEquals(
    read(
      "    at <anonymous> (/a.js:4:83)",
      "    at map (native:1:11)",
      "    at /a.js:5",
      "add@https://host/@scope/a.js:1:2",
      "map@[native code]",
      "module code@https://host/a.js:9:1",
    ),
    [
      ["", "/a.js", 4, 83],
      ["map", "", 0, 0],
      ["", "/a.js", 5, 0],
      ["add", "https://host/@scope/a.js", 1, 2],
      ["map", "", 0, 0],
      ["", "https://host/a.js", 9, 1],
    ],
  );
});

test("errorFrames() takes no frame from the message", () => {
  assertEquals(errorFrames(new Error("x\n    at fake (a.js:1:2)"))[0].file, import.meta.url);
  assertEquals(errorFrames({ message: "2", stack: "f@a.js:1:2\ng@a.js:3:4" }).length, 2);
  assertEquals(errorFrames(null), []);
});

test("captureFrames() goes past the engine's limit, and restores it", () => {
  const limit = Error.stackTraceLimit;
  const dive = (n) => n === 0 ? captureFrames(0, 30) : dive(n - 1);
  assertEquals(dive(40).map((frame) => frame.name), Array(30).fill("dive"));
  assertEquals(Error.stackTraceLimit, limit);
});

test("callerFrame() names the caller", () => {
  const inner = (skip) => callerFrame(skip);
  const middle = (skip) => inner(skip);
  const outer = (skip) => middle(skip);
  assertEquals([outer(0).name, outer(1).name], ["middle", "outer"]);
  assertEquals(formatFrame({ name: "f", file: "a.ts", line: 1, column: 2 }), "f (a.ts:1:2)");
});
