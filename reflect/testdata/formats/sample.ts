// The values that the saved files beside this one hold. Those files never change.
import * as schema from "../../schema.ts";

export class Animal {
  name = "";
}
export class Dog extends Animal {
  tricks = 0;
}

const AnimalSchema = schema.instance(Animal, { fields: { name: schema.string } });
const DogSchema = schema.instance(Dog, { extends: AnimalSchema, fields: { tricks: schema.u8 } });

export const Sample = schema.object({
  title: schema.string,
  on: schema.boolean,
  port: schema.u16,
  id: schema.u64,
  ratios: schema.list(schema.number),
  since: schema.date,
  key: schema.bytes,
  level: schema.oneOf({ Low: 1, High: 2 }),
  note: schema.optional(schema.string),
  texts: schema.list(schema.nullable(schema.string)),
  none: schema.list(schema.int),
  tags: schema.set(schema.string),
  names: schema.map(schema.int, schema.string),
  byKey: schema.record(schema.tuple([schema.i8, schema.boolean])),
  pets: schema.list(schema.union("kind", { animal: AnimalSchema, dog: DogSchema })),
  extra: schema.data,
}, { version: 2 });

export const sample: schema.Infer<typeof Sample> = {
  title: "Zoë's café <&> €5",
  on: true,
  port: 8080,
  id: 2n ** 64n - 1n,
  ratios: [0.5, -0, NaN, -Infinity, 1e21],
  since: new Date("2024-02-29T12:00:00.000Z"),
  key: new Uint8Array([0, 1, 255]),
  level: 2,
  texts: [null, "null", "", " padded ", "two\r\nlines", "nul\0 \\ \ud800"],
  none: [],
  tags: new Set(["a", "b"]),
  names: new Map([[1, "one"]]),
  byKey: { "a.b 100%": [-1, false], '[x]="y"': [1, true] },
  pets: [
    Object.assign(new Animal(), { name: "Tom" }),
    Object.assign(new Dog(), { name: "Rex", tricks: 3 }),
  ],
  extra: { big: 1n, large: 1e20 },
};

const error = new RangeError("too far", { cause: "wind" });
error.stack = "RangeError: too far";

export const anyData = {
  plain: [null, true, 1.5, "text", { $a: 1, b: 2 }],
  missing: undefined,
  numbers: [NaN, Infinity, -Infinity, -0, -(2n ** 70n)],
  date: new Date("2024-02-29T12:00:00.000Z"),
  map: new Map([[1, new Set(["a"])]]),
  bytes: new Uint8Array([0, 1, 255]),
  words: new Uint16Array([1, 256]),
  buffer: new Uint8Array([7]).buffer,
  pattern: /a\/b/gi,
  url: new URL("file:///a%20b"),
  boxed: Object("text"),
  holes: Object.assign(new Array(3), { 1: "one" }),
  error: Object.assign(error, { code: 7 }),
  lookalike: { $date: "today" },
};
