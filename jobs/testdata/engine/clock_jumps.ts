// Moves the wall clock under an engine, and prints what has happened after each move.

import { JobEngine } from "../../job_engine.ts";

const HOUR = 3_600_000;
const systemNow = Date.now;
let shift = 0;
const setClock = (time: number) => shift = time - systemNow();
Date.now = () => systemNow() + shift;
setClock(HOUR / 2);

const seen: string[] = [];
let onSeen = () => {};
const note = (what: string) => (seen.push(what), onSeen());
/** Nothing but the schedules keeps the process alive meanwhile. */
const reach = (count: number) =>
  new Promise((resolve) => onSeen = () => void (seen.length >= count && resolve(0)));
const rest = () => new Promise((resolve) => setTimeout(resolve, 300));

const engine = new JobEngine({
  types: { note: { run: note } },
  schedules: {
    once: { type: "note", input: "once", when: HOUR },
    skip: { type: "note", input: "skip", when: HOUR, missed: "skip" },
  },
});
await engine.add("note", "delay", { delay: HOUR });
await engine.add("note", "at", { at: new Date(2 * HOUR) });
const held = await engine.add("note", "held", { held: true, deadline: new Date(2 * HOUR) });
held.result().catch(() => note("deadline"));

setClock(5.5 * HOUR);
await reach(3);
await rest();
const forward = seen.toSorted();

setClock(5 * HOUR - 100);
await rest();
const back = seen.toSorted();

setClock(6 * HOUR);
await reach(5);
await engine.abort();
console.log(JSON.stringify({ forward, back, last: seen.toSorted() }));
