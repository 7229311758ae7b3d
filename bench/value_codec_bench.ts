// The value codec beside structuredClone. A round trip is what a task's input
// costs: encode, copy into shared memory, decode.

import { ValueReader } from "../_internal/value/decoder.ts";
import { copyWords, encodeValue } from "../_internal/value/encoder.ts";

/** Values an iteration, so that the cost of timing does not hide a fast one. */
const BATCH = 100;

const user = (id: number) => ({
  id,
  name: `user ${id}`,
  email: `user${id}@example.com`,
  active: true,
  score: id / 3,
  tags: ["reader", "writer"],
});

// Deno's structuredClone returns a bare primitive as it is, so the strings are
// inside objects.
const samples: Record<string, unknown> = {
  "{a, b}": { a: 1, b: 2 },
  "record": user(1),
  "50 records": Array.from({ length: 50 }, (_, id) => user(id)),
  "1,000 doubles": Array.from({ length: 1000 }, (_, i) => i + 0.5),
  "1 KiB of ASCII": { text: "abcdefgh".repeat(128) },
  "1 Ki of other text": { text: "päivä €!".repeat(128) },
  "1 KiB of bytes": new Uint8Array(1024).fill(7),
};

const options = { what: "send task input", cargo: true };
const reader = new ValueReader(new SharedArrayBuffer(64 * 1024));

for (const [sample, value] of Object.entries(samples)) {
  const group = `${sample} × ${BATCH}`;
  Deno.bench("structuredClone", { group }, () => {
    for (let i = 0; i < BATCH; i++) structuredClone(value);
  });
  Deno.bench("Bobbin", { group, baseline: true }, () => {
    for (let i = 0; i < BATCH; i++) {
      const { words, length } = encodeValue(value, options);
      copyWords(words, 0, length, reader.words, 0);
      reader.read(0);
    }
  });
}
