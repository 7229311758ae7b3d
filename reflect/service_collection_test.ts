import { assert, assertEquals, assertFalse, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import * as inject from "./inject.ts";
import { ServiceCollection } from "./service_collection.ts";
import { ServiceError } from "./service_error.ts";
import { ServiceToken } from "./service_token.ts";

class Holder {
  constructor(...held) {
    this.held = held;
  }
}
const [A, B, C, D] = ["A", "B", "C", "D"].map((name) => new ServiceToken(name));
const problemsOf = (services) =>
  assertThrows(() => services.build(), ServiceError).problems
    .map(({ kind, chain }) => `${kind} ${chain.join("")}`);

test("build() reports every problem with its chain, and makes nothing", () => {
  const services = new ServiceCollection()
    .transient(C, Holder, [D])
    .transient(B, Holder, [C, B])
    .singleton(A, { inject: [B], factory: () => assert(false) });
  assertEquals(problemsOf(services), ["missing ABCD", "cycle BB"]);
  assertThrows(() => services.build(), ServiceError, "D is not registered (A -> B -> C -> D)");
  assertEquals(problemsOf(new ServiceCollection().alias(A, B).alias(B, A)), ["cycle ABA"]);
  assertEquals(problemsOf(new ServiceCollection().scoped(A, Holder, [inject.lazy(B)])), [
    "missing AB",
  ]);
});

test("build() finds a singleton that holds a scoped service by any route", () => {
  for (const need of [B, inject.lazy(B), inject.all(B), inject.optional(B)]) {
    const services = new ServiceCollection()
      .singleton(A, Holder, [need]).transient(B, Holder, [C]).alias(C, D).scoped(D, Holder);
    assertEquals(problemsOf(services), ["scope ABCD"]);
  }
});

test("build() takes a graph of many diamonds in its stride", () => {
  const services = new ServiceCollection().value(A, 1);
  let below = A;
  for (let i = 0; i < 200; i++) {
    const next = new ServiceToken(`T${i}`);
    services.transient(next, Holder, [below, below]);
    below = next;
  }
  assert(services.singleton(B, Holder, [below]).build().has(B));
});

test("the last registration wins, all are listed, and a provider is a snapshot", () => {
  const services = new ServiceCollection().value(A, 1).transient(A, { factory: () => 2 })
    .transient(B, Holder, [A, inject.all(A), inject.all(C), inject.optional(C)]);
  const provider = services.build();
  assertFalse(services.remove(A).has(A));
  assertEquals([provider.get(A), provider.getAll(A), provider.tryGet(C)], [2, [1, 2], undefined]);
  assertEquals(provider.get(B).held, [2, [1, 2], [], undefined]);
});

test("registration refuses what is no key, class or list", () => {
  const services = new ServiceCollection();
  const mistakes = [["A", Holder], [A], [A, () => 1], [A, {}], [Holder, [undefined]], [
    A,
    Holder,
    B,
  ]];
  for (const args of mistakes) assertThrows(() => services.singleton(...args), TypeError, "Cannot");
  assertThrows(() => new ServiceToken(), TypeError);
  assertThrows(() => inject.lazy(undefined), TypeError);
});
