import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { ByteBuffer } from "./byte_buffer.ts";
import { ByteWriter } from "./byte_writer.ts";
import { encodeHex } from "./hex.ts";
import * as layout from "./layout.ts";

test("ByteWriter writes every form to fixed memory and to a buffer", () => {
  for (const target of [new Uint8Array(20).subarray(1), undefined]) {
    const writer = new ByteWriter(target, { endian: "little" })
      .write("u16", 0)
      .writeMany(["bool", layout.u16], [true, 2], { endian: "big" })
      .writeArray("i16", new Int16Array([-2, 3]))
      .writeText("é")
      .writeBytes(new Uint8Array([9]));
    const size = writer.position;
    assertEquals(encodeHex(writer.seek(0).write("u16", size).bytes), "0c00010002feff0300c3a909");
  }
  const buffer = new ByteBuffer("a");
  new ByteWriter(buffer).writeText("b");
  assertEquals(buffer.text(), "ab");
});

test("a write that fails changes nothing", () => {
  const target = new Uint8Array(4).fill(7);
  const writer = new ByteWriter(target).seek(1);
  const tooLong = {
    "": ["u32", 1],
    Many: [["u16", "u16"], [1, 1]],
    Array: ["u8", [1, 1, 1, 1]],
    Bytes: [new Uint8Array(4)],
    Text: ["éé"],
  };
  for (const [form, args] of Object.entries(tooLong)) {
    assertEquals(writer[`tryWrite${form}`](...args), false);
    assertThrows(() => writer[`write${form}`](...args), RangeError, "room for 4 bytes, found 3");
  }
  assertThrows(() => writer.tryWriteArray("u8", [1, 256]), RangeError, "field [1] at offset 2");
  assertThrows(() => writer.writeText(5), TypeError);
  assertThrows(() => writer.seek(5), RangeError);
  assertEquals([writer.position, ...target], [1, 7, 7, 7, 7]);
});

test("ByteWriter copies a part of its own target", () => {
  const target = new Uint8Array([1, 2, 3, 4]);
  new ByteWriter(target).seek(1).writeBytes(target.subarray(0, 3));
  assertEquals([...target], [1, 1, 2, 3]);
});
