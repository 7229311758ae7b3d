import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { ClosedError } from "../queue/closed_error.ts";
import * as inject from "./inject.ts";
import { ServiceCollection } from "./service_collection.ts";
import { ServiceError } from "./service_error.ts";
import { ServiceProvider } from "./service_provider.ts";
import { ServiceToken } from "./service_token.ts";

class Holder {
  constructor(...held) {
    this.held = held;
  }
}
const [A, B, C, D] = ["A", "B", "C", "D"].map((name) => new ServiceToken(name));
const resource = (log, name) => ({ [Symbol.dispose]: () => log.push(name) });
const tick = () => new Promise((resolve) => setTimeout(resolve));

test("each lifetime shares as far as it says", () => {
  const root = new ServiceCollection()
    .singleton(A, Holder).scoped(B, Holder).transient(C, Holder).alias(D, B).build();
  const [one, two] = [root.createScope(), root.createScope()];
  const shared = (x, y) => [A, B, C].map((key) => x.get(key) === y.get(key));
  assertEquals([shared(one, one), shared(one, two)], [[true, true, false], [true, false, false]]);
  assertStrictEquals(one.get(D), one.get(B));
  assertThrows(() => root.get(D), ServiceError, "(D -> B)");
  assertThrows(() => root.get(Holder), ServiceError, "Holder is not registered");
});

test("an injected provider belongs to the scope of its service", () => {
  const scope = new ServiceCollection()
    .singleton(A, Holder, [ServiceProvider]).scoped(B, Holder, [ServiceProvider]).build()
    .createScope();
  assertStrictEquals(scope.get(B).held[0].get(B), scope.get(B));
  assertThrows(() => scope.get(A).held[0].get(B), ServiceError, "B is scoped");
});

test("lazy injection makes a service once, when called, and allows a cycle", async () => {
  let made = 0;
  const provider = new ServiceCollection()
    .singleton(A, Holder, [inject.lazy(B), inject.lazyAsync(C)])
    .transient(B, { inject: [A], factory: (a) => (made++, [a]) })
    .transient(C, { factory: () => Promise.resolve(++made) })
    .build();
  const [b, c] = provider.get(A).held;
  assertEquals(made, 0);
  assertStrictEquals(b()[0], provider.get(A));
  assertEquals([b().length, await c(), await c()], [1, 2, 2]);
});

test("create() makes an unregistered class and does not own it", async () => {
  class Report extends Holder {
    static inject = [A];
    [Symbol.dispose]() {
      assert(false);
    }
  }
  await using provider = new ServiceCollection()
    .value(A, 1).singleton(B, { factory: () => Promise.resolve(2) }).build();
  assertEquals(provider.create(Report).held, [1]);
  assertEquals((await provider.createAsync(Report, [B, A])).held, [2, 1]);
  assertThrows(() => provider.create(Report, [C]), ServiceError, "(Report -> C)");
});

test("an asynchronous singleton is made once, and a failure is not kept", async () => {
  let calls = 0;
  const provider = new ServiceCollection()
    .singleton(A, {
      async factory() {
        await tick();
        if (++calls === 1) throw new RangeError();
        return calls;
      },
    })
    .transient(B, Holder, [A, inject.all(A)])
    .build();
  assertThrows(() => provider.get(B), ServiceError, "needs getAsync (B -> A)");
  await assertRejects(() => provider.getAsync(B), RangeError);
  const [b, all] = await Promise.all([provider.getAsync(B), provider.getAllAsync(A)]);
  assertEquals([b.held, all, provider.get(A), calls], [[2, [2]], [2], 2, 2]);
});

test("a promise that is registered as a value is injected as it is", async () => {
  const promise = new Promise(() => {});
  const provider = new ServiceCollection()
    .value(A, promise).singleton(B, { factory: tick }).singleton(C, Holder, [A, B]).build();
  assertStrictEquals((await provider.getAsync(C)).held[0], promise);
});

test("a cycle that only shows while running is an error, never a hang", async () => {
  const asking = (key) => ({
    inject: [ServiceProvider],
    factory: (provider) => tick().then(() => provider.getAsync(key)),
  });
  const provider = new ServiceCollection()
    .singleton(A, asking(B)).singleton(B, asking(A)).singleton(D, asking(D))
    .singleton(C, { inject: [inject.lazy(C)], factory: (self) => self() })
    .build();
  assertThrows(() => provider.get(C), ServiceError, "C depends on itself");
  await Promise.all(
    [A, B, D].map((key) =>
      assertRejects(() => provider.getAsync(key), ServiceError, "depends on itself")
    ),
  );
});

test("close() disposes last first, once each, and only what it made", async () => {
  const log = [];
  const root = new ServiceCollection()
    .value(D, resource(log, "value"))
    .singleton(A, {
      factory: () => ({ [Symbol.asyncDispose]: () => tick().then(() => log.push("A")) }),
    })
    .scoped(B, { inject: [A], factory: () => resource(log, "B") })
    .transient(C, { inject: [B], factory: () => resource(log, "C") })
    .scoped(Holder, { inject: [A], factory: (same) => same })
    .scoped(Holder, { inject: [D], factory: (same) => same })
    .build();
  const [closed, open] = [root.createScope(), root.createScope()];
  closed.get(C);
  closed.getAll(Holder);
  open.get(B);
  await closed.close();
  assertEquals(log, ["C", "B"]);
  await Promise.all([root.close(), root.close()]);
  assertEquals(log, ["C", "B", "B", "A"]);
  assertThrows(() => open.get(A), ClosedError, "closed");
  assertThrows(() => root.createScope(), ClosedError, "closed");
});

test("close() waits for a factory under way and disposes of its result", async () => {
  const log = [];
  const provider = new ServiceCollection()
    .singleton(A, { factory: () => tick().then(() => resource(log, "A")) }).build();
  const refused = assertRejects(() => provider.getAsync(A), ClosedError, "closed");
  await provider.close();
  assertEquals(log, ["A"]);
  await refused;
});

test("close() goes on past disposals that throw or close the provider", async () => {
  const provider = new ServiceCollection()
    .transient(A, { factory: () => ({ [Symbol.dispose]: () => assert(false) }) })
    .singleton(B, {
      inject: [ServiceProvider],
      factory: (own) => ({ [Symbol.asyncDispose]: () => own.close() }),
    })
    .build();
  for (const key of [A, B, A]) provider.get(key);
  assertEquals((await assertRejects(() => provider.close(), AggregateError)).errors.length, 2);
});
