import { assert, assertEquals, assertInstanceOf, assertThrows } from "@std/assert";
import fc from "fast-check";
import { registerError } from "../_internal/error_codec.ts";
import { test } from "../_tools/testing.ts";
import { Mutex } from "../sync/mutex.ts";
import { fromJsonForm, toJsonForm } from "./_json_form.ts";
import { deserialize, serialize } from "./serialize.ts";

const again = (value) => deserialize(serialize(value));
const nest = (levels, wrap) => Array.from({ length: levels }).reduce(wrap, 1);

test("serialize() writes plain data as JSON.stringify does", () => {
  const value = { a: [1, "two", null, { b: true }], "": 0.1, $a: 1, text: "\ud800\n" };
  assertEquals(serialize(value), JSON.stringify(value));
  assertEquals(serialize(value, { indent: 2 }), JSON.stringify(value, null, 2));
  assertThrows(() => serialize(value, { indent: -1 }), RangeError, "indent");
});

test("deserialize() gives back any data", () => {
  const anything = fc.anything({
    key: fc.oneof(fc.string(), fc.constantFrom("$date", "$$map", "$", "__proto__", "toJSON")),
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withBoxedValues: true,
    withSparseArray: true,
    maxDepth: 3,
  });
  fc.assert(
    fc.property(anything, (value) => {
      assertEquals(fc.stringify(again(value)), fc.stringify(value));
    }),
    { seed: 7, numRuns: 500 },
  );
});

test("data that looks like a tag survives", () => {
  for (const key of ["$bigint", "$$bigint", "$undefined", "$", "$error", "$ref"]) {
    assertEquals(again({ [key]: "1" }), { [key]: "1" });
    assertEquals(again({ [key]: { [key]: 1n }, b: 2 }), { [key]: { [key]: 1n }, b: 2 });
  }
});

test("a __proto__ key stays a plain key", () => {
  for (const comment of ["", "// slow path\n"]) {
    const value = deserialize(`${comment}{"__proto__": {"$date": "2020-01-01"}}`);
    assertEquals(Object.getPrototypeOf(value), Object.prototype);
    assertEquals(Object.entries(again(value)), [["__proto__", new Date("2020-01-01")]]);
  }
});

test("an error keeps its class, stack, cause and properties", () => {
  class StoredError extends RangeError {
    override name = "StoredError";
  }
  registerError(StoredError);
  const cause = new AggregateError([new TypeError("a"), new DOMException("b", "TimeoutError")]);
  const error = Object.assign(new StoredError("full", { cause }), { used: 7n, retry() {} });
  error.self = error;
  const copy = fromJsonForm(JSON.parse(JSON.stringify(toJsonForm(error))));
  assertInstanceOf(copy, StoredError);
  assertEquals([copy.message, copy.stack, copy.used], ["full", error.stack, 7n]);
  assertEquals(Object.keys(copy), ["name", "used"]);
  assertInstanceOf(copy.cause, AggregateError);
  assertInstanceOf(copy.cause.errors[0], TypeError);
  assertInstanceOf(copy.cause.errors[1], DOMException);
  assertEquals(copy.cause.errors[1].name, "TimeoutError");
});

test("fromJsonForm() leaves its input as it is", () => {
  const form = toJsonForm({ list: [1n], set: new Set([new Date(0)]) });
  const before = structuredClone(form);
  assertEquals(fromJsonForm(form), { list: [1n], set: new Set([new Date(0)]) });
  assertEquals(form, before);
});

test("serialize() names the place of what is not data", () => {
  assertThrows(() => serialize({ a: [{ f() {} }] }), TypeError, "text, at .a[0].f");
  assertThrows(() => serialize(new Map([["k", Symbol()]])), TypeError, 'at .get("k")');
  assertThrows(() => serialize([new Mutex()]), TypeError, "shared memory");
  assertThrows(() => serialize([Promise.resolve()]), TypeError, "Promise");
  const cycle = { list: [] };
  cycle.list.push(cycle);
  assertThrows(() => serialize(cycle), TypeError, "it has a cycle, at .list[0]");
});

test("nesting works to 1,000 levels and is refused past them", () => {
  for (const wrap of [(v) => [v], (v) => ({ $v: v }), (v) => new Map([[1, v]])]) {
    const text = serialize(nest(1000, wrap));
    assertEquals(serialize(deserialize(text)), text);
    assertEquals(serialize(deserialize(`${text} // slow path`)), text);
    assertThrows(() => serialize(nest(1001, wrap)), RangeError, "1000 levels");
  }
  assertThrows(() => deserialize("[".repeat(1e5)), RangeError, "1000 levels");
  assertThrows(() => deserialize("[".repeat(1e5) + "]".repeat(1e5)), RangeError, "1000 levels");
});

test("parsing text with comments takes no stack for its nesting", () => {
  // Overflows the stack, comes back by 1,500 small frames, and parses there.
  let error;
  const descend = () => {
    let height;
    try {
      height = descend() + 1;
    } catch {
      return 0;
    }
    if (height !== 1500) return height;
    try {
      deserialize("/**/" + "[".repeat(1e4));
    } catch (thrown) {
      error = thrown;
    }
    return height;
  };
  descend();
  assert(error.message.includes("1000 levels"), error.message);
});

test("deserialize() takes comments, and names the line or path of a fault", () => {
  assertEquals(deserialize('\ufeff{ /* a */ "a": [1,], // b\r\n}'), { a: [1] });
  assertThrows(() => deserialize('{\n"a": oops}'), SyntaxError, '"oops" at line 2, column 6');
  assertThrows(() => deserialize('[{"$date":"2021-02-30"}]'), SyntaxError, "at [0].$date");
  assertThrows(() => deserialize('{"$Function":""}'), SyntaxError, "not a known tag");
  assertThrows(() => deserialize(undefined), TypeError, "text or bytes");
  assertEquals(deserialize('{"\\u0024bigint":"1"}'), 1n);
  for (const day of ["2021-02-29", "2021-01-00", "2021-13-01"]) {
    assertThrows(() => deserialize(`{"$date":"${day}T00:00:00.000Z"}`), SyntaxError);
  }
  assert(Object.is(deserialize('{"$number":"-0"}'), -0));
});

test("serialize() refuses a proxy whose contents it cannot see", () => {
  for (const target of [new Map([[1, 2]]), new Set([1]), new Date(0)]) {
    assertThrows(() => serialize({ a: new Proxy(target, {}) }), TypeError, "a proxy");
  }
  assertEquals(again(new Proxy({ a: new Proxy([1], {}) }, {})), { a: [1] });
});
