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
    "v{n?}",
    "v{n=1}",
    "v{n...}",
    "{a}{b}",
    "{a}-{a}",
    "{a}-}",
    "{a?}/v{n}",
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

test("Router reads placeholders inside a segment", () => {
  const cases = [
    ["v{major:int}.{minor:int}", "v1.20", { major: 1, minor: 20 }],
    ["{name}.{ext}", "a.tar.gz", { name: "a.tar", ext: "gz" }],
    ["{x:float}.{ext}", "1.5.txt", { x: 1.5, ext: "txt" }],
    ["{a:float}-{b:int}", "-1e-5--2", { a: -1e-5, b: -2 }],
    ["{slug}-{id:u32}-{rest}/{p=1}", "a-b-7-c-d", { slug: "a-b", id: 7, rest: "c-d", p: "1" }],
    ["a.{n}(*)", "a.b(*)", { n: "b" }],
    ["v{n:u8}", "v256", undefined],
    ["{name}.{ext}", ".gz", undefined],
    ["ab{x}ba", "aba", undefined],
    ["a.{n}", "axb", undefined],
  ];
  for (const [pattern, path, expected] of cases) {
    assertEquals(new Router().add(pattern, () => {}).match(path)?.parameters, expected, pattern);
  }
  const colons = new Router({ separator: ":" }).add("user:id{n:int}", ({ n }) => n);
  assertEquals(colons.run("user:id7"), 7);
});

test("Router ranks mixed segments the same in any order", () => {
  const patterns = ["a.json", "{n:int}.json", "{n}.json", "{n}.{ext}", "{n:float}", "{n}"];
  const paths = ["a.json", "7.json", "b.json", "1.5", "15", "b"];
  for (const order of [patterns, patterns.toReversed()]) {
    const router = new Router();
    for (const pattern of order) router.add(pattern, () => pattern);
    assertEquals(paths.map((path) => router.run(path)), patterns);
    assertThrows(() => router.add("{other}.json", () => {}), RangeError, "same shape");
  }
});

test("Router splits a segment as a greedy regular expression does", () => {
  const router = new Router().add("a{x}-{y}--{z}", (found) => Object.values(found));
  holds(soup("a", "a", "-", "--"), (text) => {
    assertEquals(router.match([text])?.run(), /^a(.+)-(.+)--(.+)$/s.exec(text)?.slice(1));
  });
});

test("Router refuses a long segment that almost fits without trying every split", () => {
  const router = new Router().add("{a}-{b}-{c:int}-{d}-{e:boolean}", () => {});
  assertEquals(router.match("1-".repeat(20_000) + "x"), undefined);
});
