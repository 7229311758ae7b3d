import { assert, assertEquals, assertInstanceOf, assertThrows } from "@std/assert";
import { assertChecks, test } from "../_tools/testing.ts";
import { TimePoint } from "../sync/time_point.ts";
import { fromJson, toJson } from "./json.ts";
import * as schema from "./schema.ts";
import { SchemaError } from "./schema_error.ts";
import { Sample, sample } from "./testdata/formats/sample.ts";

const line = (description, value) => toJson(description, value, { indent: 0 });
const validate = (description, value) => description["~standard"].validate(value);

test("descriptions give types, and misuse does not compile", () =>
  assertChecks(new URL("./testdata/formats/types.ts", import.meta.url)));

test("a value that does not fit is refused on the way in", () => {
  const misfits = [
    [schema.string, "1", "expected a string, found 1"],
    [schema.boolean, '"true"', 'expected true or false, found "true"'],
    [schema.number, '"1"', "expected a number"],
    [schema.int, "1.5", "expected an integer, found 1.5"],
    [schema.i8, "-129", "from -128 to 127"],
    [schema.u64, '"-1"', "from 0 to 18446744073709551615"],
    [schema.date, '"2024-01-02T03:04"', "a time with its zone"],
    [schema.date, '"2023-02-29"', "ISO 8601"],
    [schema.date, '"2024-01-02 03:04:05.123456"', "a time with its zone"],
    [schema.bytes, '"a!"', "expected base64"],
    [schema.oneOf(["a", 1]), '"1"', 'one of "a", 1'],
    [schema.tuple([schema.int]), "[1, 2]", "expected a list of 1, found a list of 2"],
    [schema.map(schema.int, schema.int), "[[1, 2], [1, 3]]", "found 1 again, at [1]"],
    [schema.object({ constructor: schema.int }), "{}", "found nothing, at .constructor"],
    [schema.object({ a: schema.int }, { unknown: "refuse" }), '{"a": 1, "b": 2}', 'found "b"'],
    [schema.record(schema.int), "[]", "expected an object"],
  ];
  for (const [description, text, message] of misfits) {
    assertThrows(() => fromJson(description, text), SchemaError, message);
  }
});

test("a value that does not fit is refused on the way out", () => {
  const wrong = { port: 65536, id: 1, since: new Date(NaN), tags: [], level: 3, title: undefined };
  for (const [key, value] of Object.entries({ ...wrong, extra: () => {}, pets: {} })) {
    assertEquals(assertThrows(() => toJson(Sample, { ...sample, [key]: value })).path, [key]);
  }
  const Unclear = schema.list(schema.optional(schema.nullable(schema.int)));
  assertThrows(() => toJson(Unclear, [undefined]), SchemaError, "only a field can be left out");
});

test("a bad description is refused at once", () => {
  const Versioned = schema.object({}, { version: 2 });
  const attempts = [
    () => schema.list(String),
    () => schema.object({ $version: schema.int }),
    () => schema.object({}, { unknown: "strip" }),
    () => schema.object({}, { previous: Versioned }),
    () => schema.object({}, { upgrade: () => ({}) }),
    () => schema.object({}, { extends: Versioned }),
    () => schema.object({}, { extends: schema.int }),
    () => schema.instance(class {}, {}),
    () => schema.union("kind", { a: Versioned }),
    () => schema.oneOf([]),
    () => schema.oneOf([1, "1"]),
    () => schema.withDefault(schema.u8, 256),
    () => schema.custom(schema.int, {}),
  ];
  for (const attempt of attempts) assertThrows(attempt, TypeError, "Cannot describe");
});

test("each read gets its own defaults, at any depth", () => {
  const Inner = schema.object({ tags: schema.withDefault(schema.list(schema.string), ["a"]) });
  let count = 0;
  const Outer = schema.object({ inner: Inner, n: schema.withDefault(schema.int, () => ++count) });
  fromJson(Outer, "{}").inner.tags.push("b");
  assertEquals(fromJson(Outer, "{}"), { inner: { tags: ["a"] }, n: 2 });
});

test("undefined comes back, whatever the default or the constructor says", () => {
  class Note {
    a = "a";
    b = "b";
  }
  const text = schema.optional(schema.string);
  const Notes = schema.instance(Note, { fields: { a: text, b: schema.withDefault(text, "c") } });
  const empty = Object.assign(new Note(), { a: undefined, b: undefined });
  assertEquals(fromJson(Notes, line(Notes, empty)), empty);
  assertEquals(fromJson(Notes, "{}").b, "c");
});

test("an enum is stored by name", () => {
  enum Level {
    Low = -1,
    High = 5,
    Text = "text",
  }
  const Levels = schema.list(schema.oneOf(Level));
  assertEquals(line(Levels, [Level.Low, Level.Text]), '["Low","Text"]');
  assertEquals(fromJson(Levels, '["High"]'), [Level.High]);
  assertThrows(() => fromJson(Levels, '["5"]'), SchemaError, 'one of "Low", "High", "Text"');
});

test("hooks run in order, the base's first, and afterWrite even on failure", () => {
  const log = [];
  const hooks = (who) =>
    Object.fromEntries(["beforeWrite", "afterWrite", "beforeRead", "afterRead"].map(
      (name) => [name, () => log.push(`${who} ${name}`)],
    ));
  const Base = schema.object({ a: schema.int }, hooks("base"));
  const Derived = schema.object({}, { extends: Base, ...hooks("own") });
  fromJson(Derived, toJson(Derived, { a: 1 }));
  assertEquals(log.splice(0), Object.keys(hooks()).flatMap((n) => [`base ${n}`, `own ${n}`]));
  assertThrows(() => toJson(Base, {}), SchemaError);
  assertEquals(log, ["base beforeWrite", "base afterWrite"]);
});

test("beforeRead may mend what is stored", () => {
  const Renamed = schema.object({ color: schema.string }, {
    beforeRead: (stored) => stored.color ??= stored.colour,
  });
  assertEquals(fromJson(Renamed, '{"colour": "red"}'), { color: "red" });
});

test("what the user's code throws arrives with its path and as the cause", () => {
  const Address = schema.custom(schema.string, {
    is: (value) => value instanceof URL,
    read: (text) => new URL(text),
    write: String,
  });
  const error = assertThrows(() => fromJson(schema.list(Address), '["a:b", "?"]'), SchemaError);
  assertEquals([error.path, error.column], [[1], 9]);
  assertInstanceOf(error.cause, TypeError);
  assertEquals(line(Address, new URL("a:b")), '"a:b"');
  assertThrows(() => line(Address, "a:b"), SchemaError);

  const previous = schema.object({});
  const Bad = schema.object({ a: schema.u8 }, { previous, upgrade: () => ({ a: 300 }) });
  assertThrows(() => fromJson(Bad, "{}"), SchemaError, "found 300, at .a");
});

test("a hook or upgrader that returns a promise is refused", () => {
  const Late = schema.object({}, { afterRead: () => Promise.resolve() });
  assertThrows(() => fromJson(Late, "{}"), SchemaError, "cannot be awaited");
});

test("reading into a target keeps what the text leaves out", () => {
  const Size = schema.object({ w: schema.int, h: schema.withDefault(schema.int, 9) });
  const View = schema.object({ size: Size, note: schema.optional(schema.string) });
  const into = { size: { w: 1, h: 2 }, note: "mine", other: true };
  assert(fromJson(View, '{"size": {"w": 5}}', { into }) === into);
  assertEquals(into, { size: { w: 5, h: 2 }, note: "mine", other: true });
  assertThrows(() => fromJson(schema.list(Size), "[]", { into: [] }), TypeError, "into needs");
});

test("a failed read leaves the target as it was", () => {
  class Target {
    size = { w: 1 };
    #count = 1;
    get count() {
      return this.#count;
    }
    set count(value) {
      this.#count = value;
    }
    set last(value) {
      if (value === 13) throw new Error("unlucky");
    }
  }
  const fields = {
    size: schema.object({ w: schema.int }),
    count: schema.int,
    added: schema.int,
    last: schema.int,
  };
  const afterRead = (target) => {
    target.derived = true;
    if (target.count === 3) throw new Error("three");
  };
  const Described = schema.instance(Target, { fields, afterRead, unknown: "keep" });
  for (const end of ['2, "last": "x"', '2, "last": 13', '3, "last": 1', "2,,"]) {
    const into = new Target();
    const { size } = into;
    const text = `{"x": 0, "size": {"w": 2}, "added": 1, "count": ${end}}`;
    assertThrows(() => fromJson(Described, text, { into }));
    assertEquals([Reflect.ownKeys(into), into.count, size], [["size"], 1, { w: 1 }]);
    assert(into.size === size);
  }
});

test("a __proto__ field stays a plain field", () => {
  const inner = schema.record(schema.int);
  for (const Odd of [schema.object({ ["__proto__"]: inner }), schema.record(inner)]) {
    const value = fromJson(Odd, '{"__proto__": {"a": 1}}');
    assertEquals([Object.getPrototypeOf(value), value.a], [Object.prototype, undefined]);
    assertEquals(line(Odd, value), '{"__proto__":{"a":1}}');
  }
});

test("a union of plain objects follows its tag", () => {
  const Shape = schema.union("kind", {
    dot: schema.object({ kind: schema.oneOf(["dot"]) }),
    ring: schema.object({ r: schema.int, kind: schema.oneOf(["ring"]) }, { unknown: "refuse" }),
  });
  assertEquals(line(Shape, fromJson(Shape, '{"r": 1, "kind": "ring"}')), '{"kind":"ring","r":1}');
  assertThrows(() => fromJson(Shape, '{"kind": "toString"}'), SchemaError, 'one of "dot", "ring"');
  assertThrows(() => line(Shape, {}), SchemaError, "found nothing, at .kind");
});

test("a description is a Standard Schema, for values and for parsed JSON", () => {
  assertEquals(validate(Sample, sample), { value: sample });
  const parsed = JSON.parse(toJson(Sample, { ...sample, extra: 1 }));
  const before = structuredClone(parsed);
  assertEquals(validate(Sample, parsed), { value: { ...sample, extra: 1 } });
  assertEquals(parsed, before);
  assertEquals(validate(Sample, { ...sample, ratios: [1, "x"] }), {
    issues: [{ message: 'expected a number, found "x"', path: ["ratios", 1] }],
  });
  assertEquals(validate(schema.withDefault(schema.int, 1), undefined), { value: 1 });
  assert(validate(schema.int, 1n).issues);
  const loop = [];
  loop.push(loop);
  const Loop = schema.list(schema.lazy(() => Loop));
  assertEquals(validate(Loop, loop).issues[0].path, [0]);
});

test("a union refuses a tag that it could not read back", () => {
  const circle = schema.object({ kind: schema.oneOf({ Circle: "circle" }) });
  const Shape = schema.union("kind", { circle });
  assertThrows(() => line(Shape, { kind: "circle" }), SchemaError, 'found "Circle", at .kind');
  class Cat {
    kind = "tabby";
  }
  const cat = schema.instance(Cat, { fields: { kind: schema.string } });
  assertThrows(() => line(schema.union("kind", { cat }), new Cat()), SchemaError, '"tabby"');
});

test("optional refuses a value that would come back as undefined", () => {
  const Limit = schema.custom(schema.nullable(schema.int), {
    is: (value) => typeof value === "number",
    read: (stored) => stored ?? Infinity,
    write: (limit) => limit === Infinity ? null : limit,
  });
  assertEquals(fromJson(Limit, line(Limit, Infinity)), Infinity);
  assertEquals(line(schema.list(schema.optional(Limit)), [1, undefined]), "[1,null]");
  assertThrows(() => line(schema.optional(Limit), Infinity), SchemaError, "not stored as null");
});

test("a date's zone may have a colon, none, or no minutes", () => {
  for (const time of ["10:00+01:00", "10:00:00+0100", "10:00+01", "05:30-0330", "09:00Z"]) {
    assertEquals(fromJson(schema.date, `"2024-01-01T${time}"`), new Date("2024-01-01T09:00Z"));
  }
  assertThrows(() => fromJson(schema.date, '"2024-01-01T10:00+01:"'), SchemaError);
});

test("schema.date reads the timestamps of Python, Go, Postgres and TimePoint", () => {
  const read = (text) => fromJson(schema.date, JSON.stringify(text));
  const texts = [
    "2024-03-04 10:20:30.123999+00:00",
    "2024-03-04T11:20:30.123456789+01:00",
    "2024-03-04 02:20:30.123456789 -0800 PST m=+0.000012001",
    "2024-03-04 14:20:30.1234 +0400 +04",
    "2024-03-04 10:20:30.123456+00",
    "2024-03-04 16:13:58.123+05:53:28",
    "2024-03-04 10:20:30,123 UTC",
  ];
  for (const text of texts) assertEquals(read(text), new Date("2024-03-04T10:20:30.123Z"), text);
  for (const unixNanoseconds of [0n, -1n, 1_999_999n, -(10n ** 20n) - 1n, 8n * 10n ** 21n + 1n]) {
    const time = TimePoint.from({ unixNanoseconds });
    assertEquals(read(time), time.toDate());
  }
  for (const zone of [" PST", "", "+24"]) {
    assertThrows(() => read(`2024-03-04 10:20:30.123${zone}`), SchemaError, "with its zone");
  }
});
