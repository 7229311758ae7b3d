import { FakeTime } from "@std/testing/time";
import { setImmediate } from "node:timers/promises";

/** Lets everything run that needs no timer. The engine yields to the event loop now and then. */
export async function settle() {
  for (let i = 0; i < 3; i++) await setImmediate();
}

/** A fake clock that starts at 0, and lets promises run between its timers. */
export class Clock {
  #time = new FakeTime(0);

  async advance(ms: number) {
    const end = this.#time.now + ms;
    const marker = setTimeout(() => {}, ms);
    await settle();
    while (this.#time.now < end && this.#time.next()) await settle();
    clearTimeout(marker);
  }

  /** Runs until no timer is left. */
  async finish() {
    await settle();
    while (this.#time.next()) await settle();
  }

  [Symbol.dispose]() {
    this.#time.restore();
  }
}

export function wait(ms: number) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

export function never() {
  return new Promise(() => {});
}

export async function stateOf(job: { status(): Promise<{ state: string }> }) {
  return (await job.status()).state;
}

export function seeded(seed: number) {
  return () => {
    seed = Math.imul(seed ^ seed >>> 15, 0x2c1b3c6d) + 0x9e3779b9 | 0;
    return ((seed ^ seed >>> 13) >>> 0) / 2 ** 32;
  };
}
