import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { assertChecks, test } from "../_tools/testing.ts";
import { UNITS } from "./_units.ts";
import { Quantity } from "./quantity.ts";

const { of } = Quantity;

test("dimensions, brands and sizes are checked by the compiler", async () => {
  await assertChecks(new URL("./testdata/types.ts", import.meta.url));
});

test("Quantity prints with the unit that its dimension has", () => {
  const [m, s, kg, amp] = [of(6, "m"), of(2, "s"), of(1, "kg"), of(1, "A")];
  const force = kg.multiply(m).divide(s).divide(s), power = force.multiply(m).divide(s);
  assertEquals(
    [
      of(25, "cm"),
      force,
      power,
      power.divide(amp),
      m.divide(m),
      m.divide(m).divide(s),
      m.multiply(m).sqrt(),
      kg.multiply(m).divide(s),
      m.divide(m).divide(s).divide(s).divide(kg),
    ].map(String),
    ["0.25 m", "1.5 N", "4.5 W", "4.5 V", "1", "0.5 Hz", "6 m", "3 m*kg/s", "0.25 1/(kg*s^2)"],
  );
  assertEquals(m.subtract(of(1, "km")).abs().add(m).divide(2).toString("km"), "0.5 km");
});

test("each derived unit is what its definition says", () => {
  const per = (a, b) => of(1, a).divide(of(1, b)), by = (a, b) => of(1, a).multiply(of(1, b));
  for (
    const [quantity, unit, expected] of [
      [of(1, "mi"), "ft", 5280],
      [of(1, "ft"), "in", 12],
      [of(1, "in"), "mm", 25.4],
      [of(1, "lb"), "g", 453.59237],
      [of(1, "d"), "min", 1440],
      [of(1, "GiB"), "KiB", 2 ** 20],
      [of(90, "deg"), "rad", Math.PI / 2],
      [per("mi", "h"), "mph", 1],
      [per("km", "h"), "km/h", 1],
      [per("deg", "s"), "rpm", 1 / 6],
      [per("bit", "us"), "Mbit/s", 1],
      [per("N", "m^2"), "bar", 1e-5],
      [per("V", "mA"), "ohm", 1000],
      [per("L", "cm"), "m^2", 0.1],
      [by("kW", "h"), "kWh", 1],
      [by("mA", "h"), "mAh", 1],
      [by("kHz", "ms"), "%", 100],
    ]
  ) assertAlmostEquals(quantity.to(unit) / expected, 1, 1e-14);
  // A value prints in the first unit of its kind, which must therefore be the base unit.
  for (const unit of Object.keys(UNITS)) {
    assertEquals(of(1, `${of(1, unit)}`.split(" ")[1] ?? "").value, 1);
  }
  assert(of(9, "mm").equals(of(0.009, "m")) && of(1, "ft").compare(of(1, "m")) === -1);
});

test("Quantity refuses unlike dimensions while running too", () => {
  const length = of(1, "m");
  assertThrows(() => length.add(of(1, "s")), TypeError, "m and s measure different things");
  for (
    const use of [
      () => length.to("s"),
      () => length.add(1),
      () => length.sqrt(),
      () => length + length,
      () => length < length,
    ]
  ) {
    assertThrows(use, TypeError);
  }
  assertThrows(() => of(1, "constructor"), RangeError, "no unit");
});

test("Quantity gives a decimal back in the unit it was given in", () => {
  for (const unit of ["cm", "in", "ft", "lb", "deg", "rpm", "km/h", "mph", "%", "mAh", "kWh"]) {
    for (let i = -500; i <= 500; i++) {
      for (const value of [i, i / 10, i / 1000]) {
        assertEquals(Quantity.of(value, unit).toString(unit), `${value} ${unit}`);
      }
    }
  }
  assertEquals(Quantity.of(2 ** 53 - 1, "B").to("KiB"), (2 ** 53 - 1) / 1024);
});
