import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { TaskToken } from "./pooled.ts";
import { open } from "../../testdata/pool/helpers.ts";

test("A pool refuses a task whose jobs were all cancelled before it was queued", async () => {
  await using pool = open();
  const signal = new TaskToken(2);
  signal.release(new RangeError("first"));
  assertEquals(signal.stopRequested, false);
  signal.release(new URIError("last"));
  await assertRejects(() => pool.run("echo", 1, { signal }), URIError, "last");
  assertEquals(pool.stats().threads, 0);
});
