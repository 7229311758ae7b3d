// Checks of shapes_test.ts that need a process of their own. Each prints its finding as JSON.

import assert from "node:assert/strict";
import { describe, thresholdValues } from "../../../_tools/smoke/_values.mjs";
import { decodeValue } from "../decoder.ts";
import { encodeValue } from "../encoder.ts";

function copy(value) {
  const { words, length } = encodeValue(value, { what: "copy" });
  return decodeValue(words.subarray(0, length));
}

const checks = {
  /** The text of all the code that the codec tried to compile. */
  sources() {
    const sources = [];
    globalThis.Function = new Proxy(Function, {
      construct(target, parts) {
        sources.push(parts.join());
        return new target(...parts);
      },
    });
    for (const value of thresholdValues()) {
      assert.equal(describe(copy(value)).join(), describe(value).join());
    }
    return sources;
  },

  /** How many bytes stay in the heap. One shape in 200 is common enough to be compiled. */
  growth() {
    const used = () => (gc(), gc(), Deno.memoryUsage().heapUsed);
    let before;
    for (let round = 0; round < 120; round++) {
      // By then every cache is full.
      if (round === 60) before = used();
      const objects = [];
      for (let i = 0; i < 1000; i++) {
        // With no prototype, the engine makes no layout for it, which would take most of the time.
        const object = Object.create(null);
        object[`row ${round}`] = object[`column ${i}`] = 1;
        objects.push(object);
        if (i % 200 === 0) { for (let j = 0; j < 100; j++) objects.push({ ...object }); }
      }
      copy(objects);
    }
    return used() - before;
  },

  /** Whether the words of a huge message, and the cargo of another, can be collected afterwards. */
  async released() {
    const parts = [
      () => encodeValue(new Uint8Array(2 << 20), { what: "copy" }).words,
      () => encodeValue(new Uint8Array(2 << 20), { what: "copy", cargo: true }).cargo,
    ];
    const collected = [];
    for (const part of parts) {
      const reference = new WeakRef(part());
      await new Promise((resolve) => setTimeout(resolve));
      gc();
      collected.push(reference.deref() === undefined);
    }
    return collected;
  },
};

console.log(JSON.stringify(await checks[Deno.args[0]]()));
