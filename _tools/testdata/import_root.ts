// Imports the whole library and prints what that started or added.
import process from "node:process";

const effects: string[] = [];

function watch(owner: object, names: string[]): void {
  for (const name of names) {
    const watched = new Proxy(Reflect.get(owner, name), {
      apply(target, self, args) {
        effects.push(name);
        return Reflect.apply(target, self, args);
      },
      construct(target, args) {
        effects.push(name);
        return Reflect.construct(target, args);
      },
    });
    Object.defineProperty(owner, name, { value: watched });
  }
}

watch(globalThis, ["setTimeout", "setInterval", "setImmediate"]);
watch(globalThis, ["Worker", "MessageChannel", "BroadcastChannel"]);
watch(globalThis, ["SharedArrayBuffer", "addEventListener"]);
watch(WebAssembly, ["Module", "Memory", "compile", "instantiate", "validate"]);
watch(Atomics, ["wait", "waitAsync"]);
watch(process, ["getBuiltinModule", "on"]);

const globals = new Set(Object.getOwnPropertyNames(globalThis));
await import("@bobbin/kit");
const added = Object.getOwnPropertyNames(globalThis)
  .filter((name) => !globals.has(name));
console.log(JSON.stringify([...effects, ...added]));
