// Checked by the compiler and never run: enums, fields, tables, results and named arguments.
import { assertType, type IsExact } from "@std/testing/types";
import { assertNever } from "../assert_never.ts";
import { ClassMap } from "../class_map.ts";
import * as enums from "../enums.ts";
import { fieldNames, fieldValues, hasField, hasMethod } from "../fields.ts";
import * as flags from "../flags.ts";
import { Lookup } from "../lookup.ts";
import { withNamedArguments } from "../named_arguments.ts";
import { Result } from "../result.ts";
import { typeOf } from "./type_of.ts";

enum Level {
  Low,
  High = 5,
}
enum Colour {
  Red = "red",
  Blue = "blue",
}
const Size = { S: 1, 2: "two" } as const;
typeOf(enums.names(Level)).is<("Low" | "High")[]>(true);
typeOf(enums.values(Level)).is<(Level.Low | Level.High)[]>(true);
typeOf(enums.parse(Colour, "Red")).is<Colour>(true);
assertType<IsExact<enums.Name<typeof Size>, "S" | "2">>(true);
assertType<IsExact<enums.Value<typeof Size>, 1 | "two">>(true);
type Merged = typeof Level & { describe(level: Level): string };
assertType<IsExact<enums.Name<Merged>, "Low" | "High">>(true);
assertType<IsExact<enums.Value<Record<string, number>>, number>>(true);
// @ts-expect-error: a member of another enum
enums.nameOf(Level, Colour.Red);
export function incomplete(level: Level): void {
  // @ts-expect-error: High is not handled
  if (level !== Level.Low) assertNever(level);
}

export const both: Level = flags.combine(Level.Low, Level.High);
typeOf(flags.combine(1n, 2n)).is<bigint>(true);
typeOf(flags.parse({ A: 1n } as const, "A")).is<bigint>(true);
// @ts-expect-error: numbers and bigints do not mix
flags.combine(1, 2n);
// @ts-expect-error: numbers and bigints do not mix
flags.has(1n, 1);

interface Cat {
  lives: number;
  purr(loud: boolean): string;
}
interface Dog {
  tricks: string[];
  bark?(): number;
}
export function fields(pet: Cat | Dog, anything: unknown, point: { x: number; y: string }): void {
  typeOf(fieldNames(point)).is<("x" | "y")[]>(true);
  typeOf(fieldValues(point)).is<(number | string)[]>(true);
  if (hasField(pet, "lives")) typeOf(pet.lives).is<number>(true);
  else typeOf(pet).is<Dog>(true);
  if (hasMethod(pet, "purr")) typeOf(pet.purr(true)).is<string>(true);
  if (hasMethod(pet, "bark")) typeOf(pet.bark()).is<number>(true);
  if (hasField(anything, "id")) typeOf(anything.id).is<unknown>(true);
  if (hasMethod(anything, "close")) anything.close();
  // @ts-expect-error: another field was tested
  if (hasField(anything, "id")) anything.name;
}

class Part {
  id = 1;
}
class Wheel extends Part {
  spokes = 32;
}
const parts = new ClassMap<Part>();
typeOf(parts.get(Wheel)).is<Wheel | undefined>(true);
// @ts-expect-error: a Part is no Wheel
parts.set(Wheel, new Part());
// @ts-expect-error: a Date is no Part
parts.get(Date);

const status = new Lookup([[200, "OK"], [404, "Not Found"]]);
typeOf(status.get(200)).is<"OK">(true);
typeOf(status.keyOf("Not Found")).is<404>(true);
typeOf(status.size).is<2>(true);
typeOf(status.keys()).is<[200, 404]>(true);
export const text = (code: number) => status.has(code) ? status.get(code) : "?";
assertType<IsExact<ReturnType<typeof text>, "OK" | "Not Found" | "?">>(true);
typeOf(new Lookup([] as [string, number][]).get("a")).is<number>(true);
// @ts-expect-error: no such key
status.get(500);
// @ts-expect-error: no such value
status.keyOf("Gone");

declare const result: Result<number, "odd">;
// @ts-expect-error: not known to be ok
result.value;
// @ts-expect-error: not known to be an error
result.error;
if (result.ok) typeOf(result.value).is<number>(true);
else typeOf(result.error).is<"odd">(true);
typeOf(result.map(String)).is<Result<string, "odd">>(true);
const chained = result.andThen((n) => n > 0 ? Result.ok(`${n}`) : Result.error("low"));
typeOf(chained).is<Result<string, "odd" | "low">>(true);
typeOf(Result.all([result, chained]).unwrap()).is<[number, string]>(true);
typeOf(Result.try(() => 1 + 1)).is<Result<number, unknown>>(true);
// @ts-expect-error: a promise needs tryAsync
Result.try(() => Promise.resolve(1));
// @ts-expect-error: the step must return a result
result.andThen((n) => n);

const repeat = (text: string, times?: number) => text.repeat(times ?? 2);
const named = withNamedArguments(repeat, ["text", "times?"]);
typeOf(named({ text: "a" })).is<string>(true);
// @ts-expect-error: text is missing
named({ times: 1 });
// @ts-expect-error: times is a number
named({ text: "a", times: "1" });
// @ts-expect-error: too few names
withNamedArguments(Math.pow, ["base"]);
