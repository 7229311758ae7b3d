import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { SmallString } from "./small_string.ts";
import { holds, soup, utf8 } from "./testdata/helpers.ts";

test("SmallString spills past its capacity, and returns to its buffer when cleared", () => {
  const text = new SmallString(4).append("ab").appendFormat("%02d", 7);
  assertEquals([`${text}`, text.spilled, text.at(-1), text.at(4)], ["ab07", false, "7", undefined]);
  text.append("x".repeat(300_000));
  assertEquals([`${text}`, text.spilled, text.capacity], [`ab07${"x".repeat(300_000)}`, true, 4]);
  assertEquals(JSON.stringify(text.truncate(3).truncate(9).insert(0, "!")), '"!ab0"');
  assertEquals([text.clear().length, text.spilled], [0, false]);
});

test("SmallString edits as a string would", () => {
  holds(fc.array(fc.tuple(fc.nat(), fc.nat(), soup())), (edits) => {
    const text = new SmallString(16);
    let model = "";
    for (const [a, b, piece] of edits) {
      const index = a % (model.length + 1);
      const count = b % (model.length - index + 1);
      model = model.slice(0, index) + piece + model.slice(index + count);
      assertEquals(`${text.splice(index, count, piece)}`, model);
    }
  }, 300);
});

test("SmallString converts between UTF-8 and UTF-16 without loss", () => {
  holds(soup(..."\0\ufeff\ufffd東"), (text) => {
    const wide = new SmallString(8).appendUtf8(utf8(text)).toUtf16();
    assertEquals(String.fromCharCode(...wide), text);
    assertEquals(new SmallString(0).appendUtf16(wide).toUtf8(), utf8(text));
  }, 300);
});

test("SmallString refuses bad input and keeps its text", () => {
  const text = new SmallString().append("a");
  assertThrows(() => text.appendUtf8(Uint8Array.of(0x62, 0xc3)), SyntaxError, "offset 1");
  assertThrows(() => text.appendUtf16([1]), TypeError);
  assertThrows(() => text.appendFormat("b%d"), TypeError);
  assertThrows(() => text.append(1), TypeError);
  assertThrows(() => text.splice(0, 2), RangeError);
  assertEquals(`${text}`, "a");
  assertThrows(() => text.append("\ud800").toUtf8(), SyntaxError, "offset 1");
  assertThrows(() => new SmallString(2 ** 31), RangeError);
});

test("SmallString searches, compares, slices and iterates as a string does", () => {
  const texts = soup("a", "b", "é", "😀");
  const index = fc.integer({ min: -12, max: 12 });
  holds(fc.tuple(texts, texts, index, index), ([text, long, from, to]) => {
    // What is cut off stays in the buffer, and must not be found.
    const ours = new SmallString(8).append(text + long).truncate(text.length);
    for (const other of [long, long.slice(0, 2), text]) {
      for (const given of [other, new SmallString().append(other)]) {
        for (const name of ["includes", "startsWith", "endsWith"]) {
          assertEquals(ours[name](given), text[name](other), name);
        }
        assertEquals(ours.indexOf(given, from), text.indexOf(other, from));
        assertEquals(ours.lastIndexOf(given, from), text.lastIndexOf(other, from));
        assertEquals(ours.equals(given), text === other);
        assertEquals(ours.compare(given), (text > other) - (text < other));
      }
    }
    assertEquals(ours.slice(from, to), text.slice(from, to));
    assertEquals([...ours], [...text]);
  });
  assertThrows(() => new SmallString().includes(1), TypeError);
});

test("SmallString searches what it holds after each kind of edit", () => {
  const text = new SmallString(4);
  const edits = [
    () => text.append("abc"),
    () => text.splice(0, 1, "c"),
    () => text.appendUtf16(new Uint16Array([99, 99])),
    () => text.truncate(1),
    () => text.clear(),
  ];
  assertEquals(edits.map((edit) => edit().lastIndexOf("c")), [2, 2, 4, 0, -1]);
});
