// What the tests of this room share.
import { assertEquals, assertRejects } from "@std/assert";
import type { Roles } from "./roles.ts";

export const delay = (ms = 0) => new Promise<void>((resolve) => setTimeout(resolve, ms));

export const range = (length: number) => Array.from({ length }, (_, i) => i);

/** Whether the promise is still pending after a turn of the event loop. */
export async function isPending(promise: Promise<unknown>): Promise<boolean> {
  return await Promise.race([promise.then(() => false, () => false), delay(2).then(() => true)]);
}

export async function assertTimesOut(wait: () => unknown): Promise<void> {
  const error = await assertRejects(async () => await wait(), DOMException);
  assertEquals(error.name, "TimeoutError");
}

/** Seeded integers below a limit. */
export function randomFrom(seed: number): (limit: number) => number {
  return (limit) => {
    seed = Math.imul(seed, 1664525) + 1013904223 | 0;
    return Math.floor((seed >>> 0) / 2 ** 32 * limit);
  };
}

/** A signal that counts its listeners. */
export function countedSignal() {
  const controller = new AbortController();
  const { signal } = controller;
  const listeners = new Set<unknown>();
  for (const [method, change] of [["addEventListener", "add"], ["removeEventListener", "delete"]]) {
    const real = Reflect.get(signal, method!).bind(signal);
    Reflect.set(signal, method!, (type: string, listener: unknown) => {
      listeners[change as "add"](listener);
      real(type, listener);
    });
  }
  return { controller, signal, listeners };
}

/** Real threads, each of which plays one role at a time. */
export class Threads {
  readonly #all: Worker[] = [];
  readonly #idle: Worker[] = [];

  run<Name extends keyof Roles>(
    role: Name,
    input: Parameters<Roles[Name]>[0],
  ): Promise<Awaited<ReturnType<Roles[Name]>>> {
    const worker = this.#idle.pop() ?? this.#start();
    return new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => {
        this.#idle.push(worker);
        if ("error" in data) reject(new Error(data.error));
        else resolve(data.value);
      };
      worker.postMessage({ role, input });
    });
  }

  #start(): Worker {
    const worker = new Worker(import.meta.resolve("./worker.ts"), { type: "module" });
    this.#all.push(worker);
    return worker;
  }

  [Symbol.dispose](): void {
    for (const worker of this.#all) worker.terminate();
  }
}
