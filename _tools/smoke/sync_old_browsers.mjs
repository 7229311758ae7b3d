// Stands in for Firefox 140, which has no Symbol.dispose and no Atomics.waitAsync.
import assert from "node:assert/strict";

const hidden = ["dispose", "asyncDispose"];
const RealSymbol = Symbol;
globalThis.Symbol = new Proxy(Symbol.bind(), {
  get: (_, key) => hidden.includes(key) ? undefined : RealSymbol[key],
});
delete Atomics.waitAsync;
const kit = await import("@bobbin/kit");

// What compiled `using` looks for.
const [DISPOSE, ASYNC_DISPOSE] = hidden.map((name) => Symbol.for(`Symbol.${name}`));
for (const [name, value] of Object.entries(kit)) {
  assert.ok(!("undefined" in Object(value?.prototype)), `${name} has no fallback for its disposer`);
}
for (const { prototype } of [kit.Scope, kit.Holder]) {
  assert.equal(prototype[DISPOSE], prototype.closeSync);
  assert.equal(typeof prototype[ASYNC_DISPOSE], "function");
}
const mutex = new kit.Mutex();
const guard = await mutex.lock();
const next = mutex.withLock(() => "next");
guard[DISPOSE]();
assert.equal(await next, "next");
let ran = false;
kit.defer(() => ran = true)[DISPOSE]();
assert.ok(ran);

// The user's own objects name the missing symbol.
let disposed = false;
const holder = kit.singleton(() => ({ [Symbol.dispose]: () => disposed = true }));
holder.get();
holder.closeSync();
assert.ok(disposed);

const missing = /this runtime has no Atomics.waitAsync/;
const channel = new kit.Channel();
await assert.rejects(channel.send(1), missing);
assert.deepEqual(channel.tryReceive(), { state: "empty" });
assert.throws(() => new kit.WorkerPool(new URL(import.meta.url)), missing);
