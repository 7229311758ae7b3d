import { records } from "../pool/payloads.mjs";

/** A number, or what holds one as its `id`. */
export type Item = number | { id: number };

const pool = records(1000, 0);
const list = records(100, 1);

/** What the channel's benchmark sends, and how many of it in a run. */
export const KINDS: Record<string, { count: number; make(id: number): Item }> = {
  "numbers": { count: 50_000, make: (id) => id },
  "small objects": {
    count: 20_000,
    make: (id) => ({ id, name: "thread", done: true }),
  },
  "single records": {
    count: 10_000,
    make: (id) => ({ ...pool[id % 1000], id }),
  },
  "lists of 100 records": { count: 300, make: (id) => ({ id, list }) },
};
