// Pins the meaning of the `@std` calls. It passes on both import maps.
import {
  assert,
  assertEquals,
  AssertionError,
  assertObjectMatch,
  assertRejects,
  assertThrows,
  equal,
} from "@std/assert";
import { concat } from "@std/bytes";
import { encodeBase64 } from "@std/encoding/base64";
import { encodeHex } from "@std/encoding/hex";
import { assertSpyCall, assertSpyCalls, stub } from "@std/testing/mock";
import { FakeTime } from "@std/testing/time";
import { assertType, type IsExact } from "@std/testing/types";
import fc from "fast-check";

Deno.test("equal() tells apart values that differ at any depth", () => {
  const pairs = [
    [1, "1"],
    [{ a: undefined }, {}],
    [[1], [1, undefined]],
    [[undefined], new Array(1)],
    [[], {}],
    [new Uint8Array(1), new Int8Array(1)],
    [new Uint8Array([1]).buffer, new Uint8Array([2]).buffer],
    [new Map([[{}, 1]]), new Map([[{}, 2]])],
    [new Set([1]), new Set([2])],
    [new Date(1), new Date(2)],
    [/a/, /a/g],
    [new Error("a"), new Error("b")],
  ];
  for (const [a, b] of pairs) assert(!equal(a, b) && !equal(b, a), `${a}`);
});

Deno.test("equal() accepts clones, cycles and either zero", () => {
  const values = fc.anything({ withMap: true, withSet: true, withDate: true });
  fc.assert(fc.property(values, (v) => equal(v, structuredClone(v))), {
    seed: 1,
  });
  const loop: unknown[] = [];
  loop.push(loop);
  assertEquals(loop, structuredClone(loop));
  assertEquals([0, NaN], [-0, NaN]);
});

Deno.test("assertThrows() and assertRejects() return the error", async () => {
  const error = new RangeError("too far");
  const thrower = () => {
    throw error;
  };
  assert(assertThrows(thrower, RangeError, "far") === error);
  assert(await assertRejects(() => Promise.reject(error)) === error);
  assertThrows(() => assertThrows(thrower, TypeError), AssertionError);
  assertThrows(() => assertThrows(() => {}), AssertionError);
  await assertRejects(() => assertRejects(thrower), AssertionError);
});

Deno.test("assertObjectMatch() compares only the keys given", () => {
  assertObjectMatch({ a: { b: 1, c: 2 } }, { a: { b: 1 } });
  assertThrows(() => assertObjectMatch({ a: 1 }, { a: 2 }), AssertionError);
});

Deno.test("FakeTime moves Date and timers, then restores them", async () => {
  const real = setTimeout;
  {
    using time = new FakeTime(0);
    const fired: number[] = [];
    setTimeout(() => fired.push(Date.now()), 100);
    clearTimeout(setTimeout(() => fired.push(-1), 50));
    await time.tickAsync(99);
    assertEquals(fired, []);
    assert(time.next());
    assertEquals(fired, [100]);
  }
  assert(setTimeout === real);
});

Deno.test("stub() records calls until it is disposed", () => {
  const target = { twice: (n: number) => n * 2 };
  {
    using twice = stub(target, "twice", () => 7);
    target.twice(1);
    assertSpyCalls(twice, 1);
    assertSpyCall(twice, 0, { args: [1], returned: 7 });
  }
  assertEquals(target.twice(1), 2);
});

Deno.test("bytes, encodings and type checks are mapped", () => {
  const bytes = concat([Uint8Array.of(1), Uint8Array.of(255)]);
  assertEquals([encodeHex(bytes), encodeBase64(bytes)], ["01ff", "Af8="]);
  assertType<IsExact<{ a: 1 } & { b: 2 }, { a: 1; b: 2 }>>(true);
  assertType<IsExact<{ a: 1 }, { a: number }>>(false);
});
