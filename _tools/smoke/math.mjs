import assert from "node:assert/strict";
import { inspect } from "node:util";
import { Interval, ints, Mat4, Quantity, RandomSource, range, Uuid, Vec3 } from "@bobbin/kit";
import { Pid } from "@bobbin/kit/math/pid";

// The SIMD kernel, over more than one batch.
const matrix = Mat4.compose({ translation: new Vec3(1, 1, 1), scale: new Vec3(2, 2, 2) });
const floats = Float32Array.from(range(12_000));
assert.deepEqual(matrix.transformPoints(floats), floats.map((value) => value * 2 + 1));
assert.deepEqual(matrix.transformDirections(floats), floats.map((value) => value * 2));
assert.deepEqual([...matrix.transformVectors(Float32Array.of(1, 2, 3, 4))], [6, 8, 10, 4]);

// Web Crypto, and a seed that means the same everywhere.
const id = Uuid.random();
assert.ok(Uuid.parse(`${id}`).equals(id) && !Uuid.random().equals(id));
assert.equal(new RandomSource({ seed: 42 }).u64(), 0x69e85a2af843fad0n);

assert.deepEqual([...range(0, 0.4, { step: 0.1 })], [0, 0.1, 0.2, 0.3]);
assert.equal([...range("Y", "c")].join(""), "YZab");
assert.equal(ints.i8.wrapping(200), -56);
assert.equal(new Pid({ p: 2 }).update({ time: 1, input: 10, desired: 30 }), 40);
assert.equal(inspect(new Interval(0, 1, { ends: "[)" })), "Interval [0, 1)");
assert.equal(inspect(Quantity.of(90, "km/h")), "Quantity 25 m/s");
