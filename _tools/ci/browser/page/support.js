import { WorkerPool } from "@bobbin/kit";

export const startWorker = () =>
  new Worker(new URL("./tasks.js", import.meta.url), { type: "module" });

/** Runs `body` with a new pool, and then closes the pool. */
export async function withPool(options, body) {
  const pool = new WorkerPool(startWorker, options);
  try {
    await body(pool);
  } finally {
    await pool.abort();
  }
}

/** The package's files as they are installed, which no bundler has seen. */
export const importUnbundled = () => import(/* @vite-ignore */ `${location.origin}/kit/mod.js`);

function show(value) {
  return JSON.stringify(value, (_, item) => {
    if (typeof item === "bigint") return `${item}n`;
    const listed = item instanceof Map || item instanceof Set ||
      ArrayBuffer.isView(item);
    return listed ? { [item.constructor.name]: [...item] } : item;
  });
}

export function equal(actual, expected) {
  if (show(actual) === show(expected)) return;
  throw new Error(
    `Expected ${show(expected)?.slice(0, 200)}, got ${show(actual)?.slice(0, 200)}`,
  );
}

/** Gives the error of a promise or function, which as "name: message" must match `pattern`. */
export async function fails(work, pattern) {
  try {
    await (typeof work === "function" ? work() : work);
  } catch (error) {
    if (pattern.test(`${error.name}: ${error.message}`)) return error;
    throw new Error(`Expected ${pattern}, got ${error.name}: ${error.message}`);
  }
  throw new Error(`Expected ${pattern}, got no error`);
}

export const sampleBytes = (length) => Uint8Array.from({ length }, (_, i) => i * 31 + (i >> 8));

export const sampleValue = () => ({
  big: 2n ** 70n,
  date: new Date(0),
  map: new Map([["lone \ud800", new Set([1])]]),
  texts: ["é", "plain ".repeat(100), "naïve € 😀".repeat(500)],
  bytes: sampleBytes(300),
});
