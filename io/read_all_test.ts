import { assert, assertEquals, assertRejects } from "@std/assert";
import { Readable } from "node:stream";
import { test } from "../_tools/testing.ts";
import { readAll } from "./read_all.ts";

test("readAll() reads every kind of source, though it reuses its chunk", async () => {
  function* reusing() {
    const chunk = new Uint8Array(1);
    for (chunk[0] of [97, 98]) yield chunk;
  }
  const web = () => new Blob(["ab"]).stream();
  const readerOnly = { getReader: () => web().getReader() };
  for (const source of [web(), readerOnly, Readable.from(["a", "b"]), reusing()]) {
    assertEquals([...new Uint8Array((await readAll(source, { maxSize: 2 })).buffer)], [97, 98]);
  }
  await assertRejects(() => readAll(null), TypeError, "must be a stream");
});

test("readAll() cancels a source that passes maxSize", async () => {
  let cancelled = false;
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue("data"),
    cancel: () => void (cancelled = true),
  });
  await assertRejects(() => readAll(endless, { maxSize: 100 }), RangeError, "100 bytes");
  assert(cancelled);
});
