import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { ProgressBar } from "./progress_bar.ts";

function drawn(options, values, terminal = {}) {
  const writes = [];
  const output = { isTTY: true, write: (text) => writes.push(text), ...terminal };
  using bar = new ProgressBar({ ...options, output });
  for (const value of values) bar.update(value);
  return writes;
}

test("ProgressBar draws only changes, and erases itself once", () => {
  assertEquals(
    drawn({ width: 4 }, [0, 0.001, 0.29, 0.05, 0.9999, 1, 2]),
    ["░░░░ 0%\r", "█░░░ 29%\r", "\x1b[K░░░░ 5%\r", "████ 99%\r", "\x1b[K"],
  );
  assertEquals(drawn({ total: 8, width: 2 }, [4]), ["█░ 50%\r", "\x1b[K"]);
  assertEquals(drawn({ total: 0 }, [0]), []);
});

test("ProgressBar is done when fractions add up to its total", () => {
  const writes = [];
  const bar = new ProgressBar({ output: { isTTY: true, write: (text) => writes.push(text) } });
  for (let i = 0; i < 10; i++) bar.advance(0.1);
  assertEquals(writes.at(-1), "\x1b[K");
});

test("ProgressBar stays quiet when not on a terminal, and still counts", () => {
  assertEquals(drawn({}, [0.5, 1], { isTTY: false }), []);
  using bar = new ProgressBar({ total: 10, output: { write() {} } });
  bar.advance();
  bar.advance(2);
  assertThrows(() => bar.update(NaN), RangeError);
  assertThrows(() => bar.advance("1"), TypeError);
  assertEquals(bar.value, 3);
});

test("ProgressBar fits its terminal, and its label stays text", () => {
  assertEquals(drawn({ label: "gone" }, [0.5], { columns: 9 })[0], "██░░ 50%\r");
  assertEquals(
    drawn({ width: 2, label: "a\n\x1b日本" }, [0.5], { columns: 20 })[0],
    "█░ 50% a\\n\\u001b日\r",
  );
});
