import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Once, once } from "./once.ts";
import { sleep } from "./sleep.ts";

test("Once makes callers wait for the one body that runs", async () => {
  const [setUp, log] = [new Once(), []];
  const body = () => sleep(2).then(() => log.push("ran"));
  const calls = [setUp, setUp, Once.from(setUp.handle)].map((each) => each.run(body));
  assertEquals([setUp.tryRun(body), setUp.done], [false, false]);
  assertThrows(() => setUp.runSync(body), Error, "deadlock");
  await Promise.all(calls.map((call) => call.then(() => log.push("done"))));
  assertEquals([log, setUp.done, setUp.tryRun(body)], [
    ["ran", "done", "done", "done"],
    true,
    true,
  ]);
});

test("Once gives a failure to its caller, and the turn to the next", async () => {
  const setUp = new Once();
  assertThrows(() => setUp.runSync(() => Promise.resolve()), TypeError, "promise");
  let runs = 0;
  const calls = [setUp.run(() => Promise.reject(new URIError())), setUp.run(() => runs++)];
  await assertRejects(() => calls[0], URIError);
  await calls[1];
  assertEquals(runs, 1);
});

test("once() keeps the first result, and passes this and the arguments", () => {
  const object = {
    base: 1,
    plus: once(function (n) {
      return this.base + n;
    }),
  };
  assertEquals([object.plus(2), object.plus(5)], [3, 3]);
});

test("once() tries again after a throw or a rejection", async () => {
  const decode = once(decodeURI);
  assertThrows(() => decode("%"), URIError);
  assertEquals([decode("%20"), decode("%")], [" ", " "]);
  const load = once((text) => sleep(0).then(() => decodeURI(text)));
  assertStrictEquals(load("%"), load("a"));
  await assertRejects(() => load("b"), URIError);
  assertEquals([await load("c"), await load("d")], ["c", "c"]);
});

test("once() refuses a function that needs its own result", () => {
  const circular = once(() => circular());
  assertThrows(circular, Error, "its own result");
});
