// Tells which of Bun's own ways of copying a thread has used.

import process from "node:process";

let last;

const clone = structuredClone;
const { getBuiltinModule } = process;

/** Call it before the thread sends any value. */
export function watchCopies() {
  globalThis.structuredClone = (...args) => (last = "cloned", clone(...args));
  process.getBuiltinModule = (name) => {
    const module = getBuiltinModule(name);
    if (name !== "bun:jsc") return module;
    const serialize = (...args) => (last = "serialized", module.serialize(...args));
    return { serialize, deserialize: module.deserialize };
  };
}

/** How this thread last had the runtime copy a value, since it last asked. */
export function lastCopy() {
  const copy = last;
  last = undefined;
  return copy;
}
