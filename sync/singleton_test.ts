import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { defer } from "./defer.ts";
import { singleton } from "./singleton.ts";
import { sleep } from "./sleep.ts";

test("singleton() makes one instance, frees it once and refuses later use", async () => {
  const freed = [];
  const one = singleton(() => ({}), (instance) => freed.push(instance));
  assertEquals(one.state, "unused");
  const instance = one.get();
  assertStrictEquals(one.get(), instance);
  assertEquals(one.state, "alive");
  one.closeSync();
  await one.close();
  assertEquals([freed, one.state], [[instance], "closed"]);
  assertThrows(() => one.get(), Error, "closed");
});

test("A singleton that was never made frees nothing", () => {
  const log = [];
  {
    using _unused = singleton(() => log.push("made"), () => log.push("freed"));
    using failed = singleton(() => decodeURI("%"), () => log.push("freed"));
    assertThrows(() => failed.get(), URIError);
  }
  assertEquals(log, []);
});

test("A singleton retries a rejection, and disposes of an instance still on its way", async () => {
  const log = [];
  let runs = 0;
  const one = singleton(async () => {
    await sleep(1);
    if (++runs === 1) throw new URIError();
    return defer(() => sleep(1).then(() => log.push("freed")));
  });
  await assertRejects(() => one.get(), URIError);
  one.get();
  await one.close();
  assertEquals(log, ["freed"]);
});

test("A singleton that is closed while it is made frees its instance", () => {
  const freed = [];
  const one = singleton(() => (one.closeSync(), 1), (instance) => freed.push(instance));
  assertThrows(() => one.get(), Error, "closed");
  assertEquals(freed, [1]);
});
