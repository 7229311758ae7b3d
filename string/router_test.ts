import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { assertChecks, test } from "../_tools/testing.ts";
import { Router } from "./router.ts";
import { fuzz, holds, soup } from "./testdata/helpers.ts";

function routerOf(...patterns) {
  return patterns.reduce((router, one) => router.add(one, (values) => values), new Router());
}

test("Router converts values, fills in defaults and passes its context", () => {
  const router = routerOf("a/{n:u64}/{on:boolean=yes}/{dir=x/y}/{f:float?}/{more:hex...}");
  assertEquals(router.run("/a//7/"), { n: 7n, on: true, dir: "x/y", f: undefined, more: [] });
  const all = { n: 1n, on: false, dir: "", f: 0.5, more: [255, 16] };
  assertEquals(router.run(["a", "1", "off", "", ".5", "ff", "10"]), all);
  assertEquals(router.match("a/-1"), undefined);
  assertThrows(() => router.run("a"), RangeError, 'no pattern matches "a"');
  const words = new Router({ separator: " " }).add("add {a:int}", ({ a }, b) => a + b);
  assertEquals([words.run("add  2", 3), words.match("add 1").run(1)], [5, 2]);
});

test("Router picks the most specific route, in whatever order they were added", () => {
  const winners = {
    "": "",
    "u/me": "u/me",
    "u/7": "u/{n:u8}",
    "u/300": "u/{n:int}",
    "u/1.5": "u/{n:float}",
    "u/ada": "u/{name}",
    "u/me/posts": "u/{name}/posts",
    "u/7/x": "{any}/7/x",
    "u/1/2": "u/{ns:int...}",
    "u/1/b": "{all...}",
    "u": "u",
    "p": "p/{n:int=1}",
    "p/x": "p/{name?}",
    "p/1/2": "p/{a:u8=1}/{b=2}",
  };
  const patterns = Object.values(winners);
  holds(fc.shuffledSubarray(patterns, { minLength: patterns.length }), (order) => {
    const router = routerOf(...order);
    for (const path in winners) assertEquals(router.match(path).pattern, winners[path], path);
  }, 100);
});

test("Router treats names of Object's members as any others", () => {
  const router = routerOf("x/{__proto__}");
  assertEquals(Object.entries(router.run("x/1")), [["__proto__", "1"]]);
  assertEquals(router.match("constructor"), undefined);
});

test("Router.add() refuses bad and clashing patterns, and keeps its routes", () => {
  const router = routerOf("a/{x:int}");
  assertThrows(() => router.add("/a/{y:int=1}", () => {}), RangeError, 'shape as "a/{x:int}"');
  assertEquals([router.run("a/1"), router.match("a")], [{ x: 1 }, undefined]);
  const bad = [
    "{}",
    "{a",
    "a}",
    "v{n}",
    "{a:text}",
    "{a:u8=300}",
    "{a}/{a}",
    "{a?}/b",
    "{a...}/{b?}",
  ];
  for (const pattern of bad) assertThrows(() => routerOf(pattern), SyntaxError, "at offset");
  assertThrows(() => routerOf("a/".repeat(257)), RangeError);
  assertThrows(() => router.add("b"), TypeError);
  assertThrows(() => router.match([1]), TypeError);
  assertThrows(() => new Router({ separator: "" }), RangeError);
});

test("Router throws only its own errors, whatever the patterns and paths", () => {
  const pattern = soup("/", "/", "/{a}", "/{b:int}", "/{c?}", "/{d...}", ..."{}:=");
  fuzz(
    fc.tuple(fc.array(pattern.map((text) => text.slice(0, 14)), { maxLength: 3 }), soup("/")),
    ([patterns, path]) => routerOf(...patterns).run(path),
    [SyntaxError, RangeError],
  );
});

test("patterns, tuples and fragments have the types that they promise", async () => {
  await assertChecks(new URL("./testdata/types.ts", import.meta.url));
});

test("Router refuses a separator in the place of its options", () => {
  assertThrows(() => new Router(" "), TypeError, "options");
});
