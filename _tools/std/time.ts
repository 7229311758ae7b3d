// Stands in for `@std/testing/time` where JSR cannot be reached.
import { install } from "@sinonjs/fake-timers";

const realSetTimeout = globalThis.setTimeout;

/**
 * Fakes `Date`, `setTimeout` and `setInterval`. As in the real package,
 * `performance.now()` keeps running, timer ids are numbers, and `tickAsync`
 * runs microtasks before it moves the clock, not between or after timers.
 */
export class FakeTime {
  readonly start: number;
  #clock: ReturnType<typeof install>;
  #restored = false;

  constructor(start: number | string | Date = Date.now()) {
    this.start = new Date(start).getTime();
    this.#clock = install({
      now: this.start,
      toFake: [
        "Date",
        "setTimeout",
        "clearTimeout",
        "setInterval",
        "clearInterval",
      ],
    });
    for (const name of ["setTimeout", "setInterval"] as const) {
      const fake = globalThis[name] as (...args: unknown[]) => unknown;
      const numbered = (...args: unknown[]) => Number(fake(...args));
      Object.assign(globalThis, { [name]: Object.assign(numbered, fake) });
    }
  }

  get now(): number {
    return this.#clock.now;
  }

  set now(value: number) {
    if (value < this.now) {
      throw new RangeError(`Cannot move time backwards, received ${value}`);
    }
    this.#clock.tick(value - this.now);
  }

  /** Waits in real time. */
  delay(ms: number): Promise<void> {
    return new Promise((resolve) => realSetTimeout(resolve, ms));
  }

  runMicrotasks(): Promise<void> {
    return this.delay(0);
  }

  tick(ms = 0): void {
    this.now += ms;
  }

  async tickAsync(ms = 0): Promise<void> {
    await this.runMicrotasks();
    this.tick(ms);
  }

  /** Moves to the next timer and fires all that are due then. */
  next(): boolean {
    if (this.#clock.countTimers() === 0) return false;
    this.#clock.next();
    this.tick();
    return true;
  }

  async nextAsync(): Promise<boolean> {
    await this.runMicrotasks();
    return this.next();
  }

  runAll(): void {
    while (this.next());
  }

  async runAllAsync(): Promise<void> {
    while (this.#clock.countTimers() > 0) await this.nextAsync();
  }

  restore(): void {
    if (this.#restored) {
      throw new Error("Cannot restore time: already restored");
    }
    this.#restored = true;
    this.#clock.uninstall();
  }

  [Symbol.dispose](): void {
    this.restore();
  }
}
