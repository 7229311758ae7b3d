// Checked by the compiler and never run: patterns.
import * as is from "../is.ts";
import { match } from "../match.ts";
import { overloaded } from "../overloaded.ts";
import type { Result } from "../result.ts";
import { pickByType, sliceByType } from "../tuples.ts";
import { when } from "../when.ts";
import { typeOf } from "./type_of.ts";

const pass = () => 0;

declare const mixed: string | number | Date | null;
typeOf(
  when(mixed)
    .case(null, () => "none" as const)
    .case(is.range(1, 9), (n) => (typeOf(n).is<number>(true), 1 as const))
    .case(/x/, (text) => (typeOf(text).is<string>(true), 1 as const))
    .case(Date, (date) => (typeOf(date).is<Date>(true), 1 as const))
    .case(is.not(is.string), (n) => (typeOf(n).is<number>(true), 1 as const))
    .else((text) => (typeOf(text).is<string>(true), true as const)),
).is<"none" | 1 | true>(true);
when(mixed).case(is.oneOf(is.string, is.number), pass).case(Date, pass).case(null, pass)
  .exhaustive();
when(mixed).case(is.any, (all) => typeOf(all).is<typeof mixed>(true)).exhaustive();
when(mixed).case(is.allOf(is.string, (text) => text.length > 1), (text) => text.trim());
// @ts-expect-error: null is left
when(mixed).case(is.oneOf(is.string, is.number, Date), pass).exhaustive();
// @ts-expect-error: never a boolean
when(mixed).case(true, pass);

declare const n: number;
const isOdd = (value: number) => value % 2 === 1;
when(n).case((value) => value > 3, (value) => typeOf(value).is<number>(true));
when(n).case(is.not(isOdd), pass).case(is.oneOf(0, isOdd), pass).case(is.memberOf([1]), pass);
// @ts-expect-error: a range covers only some numbers
when(n).case(is.range(0, 9), pass).exhaustive();
// @ts-expect-error: a variable covers only one number
when(n).case(n, pass).exhaustive();
// @ts-expect-error: a predicate proves nothing
when(n).case(isOdd, pass).exhaustive();
// @ts-expect-error: a predicate answers at once
when(n).case(() => Promise.resolve(true), pass);
// @ts-expect-error: bounds of two types
is.range(1, "9");

enum Light {
  Red,
  Green,
}
declare const light: Light;
declare const other: Light;
when(light).case(Light.Red, pass).case(Light.Green, pass).exhaustive();
// @ts-expect-error: a variable covers only one member
when(light).case(other, pass).exhaustive();
// @ts-expect-error: Red is covered already
when(light).case(Light.Red, pass).case(Light.Red, pass);

declare const a: boolean, b: boolean;
when([a, b]).case([true, true], pass).case([false, is.any], pass).case([is.any, false], pass)
  .exhaustive();
// @ts-expect-error: [true, false] is left
when([a, b]).case([true, true], pass).case([false, is.any], pass).exhaustive();
// @ts-expect-error: a pair has two items
when([a, b]).case([true], pass);
when([n % 3, n % 5]).case([0, 0], pass).case([0, is.any], pass).case([is.any, 0], pass).else(pass);
when([mixed, n]).case([is.string, is.any], (pair) => typeOf(pair).is<[string, number]>(true));

type Circle = { kind: "circle"; r: number };
type Box = { kind: "box"; w: number; label?: string };
declare const shape: Circle | Box;
when(shape)
  .case({ kind: "circle", r: 0 }, pass)
  .case({ kind: "circle" }, (circle) => typeOf(circle).is<Circle>(true))
  .case({ label: is.string }, (box) => box.label.trim())
  .case({ kind: "box" }, (box) => box.w)
  .exhaustive();
when(shape).case((each) => each.kind === "box", pass);
// @ts-expect-error: only some circles are covered
when(shape).case({ kind: "circle", r: 0 }, pass).case({ kind: "box" }, pass).exhaustive();
// @ts-expect-error: no such kind
when(shape).case({ kind: "line" }, pass);
// @ts-expect-error: a predicate over another type
when({ name: "a" }).case(isOdd, pass);

declare const anything: unknown;
when(anything)
  .case({ id: is.number, tags: is.arrayOf(is.string) }, ({ id, tags }) => tags[id].trim())
  .case([is.string, 1], (pair) => typeOf(pair).is<[string, 1]>(true))
  .case(Map, (map) => map.size)
  .case(TypeError, (error) => error.message)
  .else((rest) => typeOf(rest).is<unknown>(true));

typeOf(when().case(a, () => 1).case(() => b, () => "b").else(() => null))
  .is<number | string | null>(true);
// @ts-expect-error: a condition is a boolean
when().case(n, pass);

typeOf(match(shape, "kind", { circle: ({ r }) => r, box: ({ w }) => `${w}` }))
  .is<number | string>(true);
match(shape, "kind", { circle: ({ r }) => r, _: ({ kind }) => kind });
match(light, { [Light.Red]: pass, [Light.Green]: (green) => typeOf(green).is<Light.Green>(true) });
declare const result: Result<number, string>;
match(result, "ok", { true: ({ value }) => value.toFixed(), false: ({ error }) => error.trim() });
// @ts-expect-error: box is missing
match(shape, "kind", { circle: pass });
// @ts-expect-error: no such kind
match(shape, "kind", { circle: pass, box: pass, line: pass });
// @ts-expect-error: no such field
match(shape, "type", { circle: pass, box: pass });
// @ts-expect-error: Green is missing
match(light, { [Light.Red]: pass });

const twice = overloaded()
  .case([is.number], (value) => value * 2)
  .case([is.string, Date], (text, date) => text + date.toISOString())
  .build();
typeOf(twice(1)).is<number>(true);
typeOf(twice("a", new Date())).is<string>(true);
// @ts-expect-error: no overload takes one string
twice("a");

declare const row: [number, string, Date, number];
typeOf(pickByType(row, is.number)).is<[number, number]>(true);
typeOf(pickByType(row, Date)).is<[Date]>(true);
typeOf(pickByType(row, is.not(is.number))).is<[string, Date]>(true);
typeOf(pickByType([mixed, n], is.number)).is<number[]>(true);
// @ts-expect-error: the view holds numbers
sliceByType(row, is.number)[0] = "a";

declare const brand: unique symbol;
declare const branded: { [brand]: number; size: number };
when(branded).case({ size: 1 }, () => 0);
// @ts-expect-error: symbol keys are not read, so this would match everything
when(branded).case({ [brand]: 1 }, () => 0);

typeOf(when(mixed).case(null, "none").case(Date, (date) => date).else(0)).is<"none" | Date | 0>(
  true,
);
typeOf(when().case(false, "a").else(undefined)).is<"a" | undefined>(true);
// @ts-expect-error: a function is a handler, and this one does not take a string
when(mixed).case(is.string, (n: number) => n);
