// Promises about types. This file is checked, never run.
import { assertType, type IsExact } from "@std/testing/types";
import {
  brandedQuantity,
  cartesianProduct,
  filledArray,
  ints,
  minMax,
  Point,
  Quantity,
  type QuantityOf,
  range,
  swizzle,
  Vec2,
  Vec3,
  type Vec4,
  zip,
} from "../mod.ts";

const length = Quantity.of(1, "m"), time = Quantity.of(1, "s"), mass = Quantity.of(1, "kg");
const velocity: QuantityOf<"velocity"> = length.divide(time);
const acceleration: QuantityOf<"acceleration"> = velocity.divide(time);
const travelled: QuantityOf<"length"> = length.add(velocity.multiply(time))
  .add(acceleration.multiply(time).multiply(time).multiply(0.5));
const power: QuantityOf<"power"> = mass.multiply(acceleration).multiply(travelled).divide(time);
power.divide(Quantity.of(2, "A")).to("mV");
length.divide(length).to("%");
length.divide(length).divide(time).to("Hz");
velocity.multiply(velocity).sqrt().to("km/h");
const anything: Quantity[] = [length, time, power];
anything[0]!.multiply(time).to("m");
// @ts-expect-error A length plus a time.
length.add(time);
// @ts-expect-error A velocity against a length.
length.divide(time).compare(length);
// @ts-expect-error A length times a time is no velocity.
length.multiply(time) satisfies QuantityOf<"velocity">;
// @ts-expect-error A length in seconds.
length.to("s");
// @ts-expect-error The root of a length is in no unit.
length.sqrt().to("m");
// @ts-expect-error No such unit.
Quantity.of(1, "furlong");
// @ts-expect-error A bare number.
length.add(1);

const pixels = brandedQuantity("px");
// @ts-expect-error A bare number.
pixels.add(pixels.of(1), 1);
// @ts-expect-error Another brand.
pixels.format(brandedQuantity("pt").of(1));

ints.u8.checked(1) satisfies ints.Int<"u8"> satisfies number;
ints.u64.checked(1) satisfies bigint;
// @ts-expect-error Another width.
ints.u16.checked(1) satisfies ints.Int<"u8">;

Point.of(1, 2).add(Point.of(3, 4)).add(Point.origin(2)) satisfies Point<2>;
// @ts-expect-error Another number of dimensions.
Point.of(1, 2).add(Point.of(1, 2, 3));
// @ts-expect-error Another number of dimensions.
new Vec2().add(new Vec3());
swizzle(new Vec2(), "xy01") satisfies Vec4;
// @ts-expect-error A Vec2 has no z.
swizzle(new Vec2(), "xz");

const rows = [...zip(["a"], range(1n), new Set([1]))];
assertType<IsExact<typeof rows, [string, bigint, number][]>>(true);
const cells = [...cartesianProduct(range(2), range("a", "c"))];
assertType<IsExact<typeof cells, [number, string][]>>(true);
const zeros = filledArray(2, 0), grid = filledArray(2, () => [0]);
assertType<IsExact<typeof zeros, number[]>>(true);
assertType<IsExact<typeof grid, number[][]>>(true);
range(5).fillRandom(new Uint8Array(1)) satisfies Uint8Array;
// @ts-expect-error Numbers and bigints do not mix.
range(0, 5n);
// @ts-expect-error Objects need a key.
minMax([{}]);
