import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { defer } from "./defer.ts";
import { Holder } from "./holder.ts";
import { sleep } from "./sleep.ts";

test("Holder frees each value once, when it is replaced or closed", async () => {
  const freed = [];
  const holder = new Holder(0, (value) => freed.push(value));
  holder.replaceSync(0);
  assertEquals(freed, []);
  await holder.replace(null);
  holder.replaceSync(2);
  assertEquals([holder.take(), holder.value], [2, undefined]);
  holder.replaceSync(3);
  holder.closeSync();
  await holder.close();
  assertThrows(() => holder.replaceSync(4), Error, "closed");
  assertEquals(freed, [0, null, 3]);
});

test("Holder disposes of its values by default, and refuses others", async () => {
  const freed = [];
  {
    await using holder = new Holder(defer(() => sleep(1).then(() => freed.push(1))));
    assertThrows(() => holder.replaceSync({}), TypeError, "disposable");
  }
  assertEquals(freed, [1]);
});

test("Holder keeps the new value when freeing the old one throws", () => {
  const holder = new Holder("%", decodeURI);
  assertThrows(() => holder.replaceSync("new"), URIError);
  assertEquals(holder.value, "new");
});
