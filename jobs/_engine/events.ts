import { checkFunction, isThenable } from "../../_internal/arguments.ts";
import { runInNoContext } from "../../_internal/async_context.ts";
import { DISPOSE } from "../../_internal/dispose.ts";
import { throwLater } from "../../_internal/runtime.ts";
import type { Subscription } from "../../sync/_subscription.ts";
import type { JobEvents } from "./job_types.ts";
import { type AnyJobs, type GroupPlan, lookUp } from "./plan.ts";

type Events = JobEvents<AnyJobs>;
type Listeners = Set<{ listener: (event: never) => unknown }>;

/**
 * An engine's listeners. They are called from a microtask, in the order of the events, so that none
 * sees or disturbs a change that is half made. They serve every caller, and run in none's context.
 */
export class EngineEvents {
  /** A backend may look at their sizes, to skip making an event that nobody would get. */
  readonly listeners: Readonly<Record<keyof Events, Listeners>> = {
    state: new Set(),
    progress: new Set(),
    finished: new Set(),
  };
  /** Set by a backend that has to start fetching events once somebody listens. */
  onListen: (() => unknown) | undefined;
  /** A backend calls this when a job has left the queue of a group that has `maxQueued`. */
  onRoom: ((group: GroupPlan) => void) | undefined;
  readonly #onError: (error: unknown) => void;
  #queue: [Listeners, unknown][] = [];

  constructor(onError: (error: unknown) => void) {
    checkFunction("create engine", "onError", onError);
    this.#onError = onError;
  }

  on(name: string, listener: (event: never) => unknown): Subscription {
    const action = "listen to engine";
    const listeners = lookUp(action, "event", new Map(Object.entries(this.listeners)), name);
    checkFunction(action, "listener", listener);
    const entry = { listener };
    listeners.add(entry);
    if (this.onListen !== undefined) runInNoContext(this.onListen);
    const unsubscribe = () => void listeners.delete(entry);
    return { unsubscribe, [DISPOSE]: unsubscribe };
  }

  emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    const listeners = this.listeners[name];
    if (listeners.size === 0) return;
    if (this.#queue.push([listeners, event]) > 1) return;
    runInNoContext(() => Promise.resolve().then(() => this.#flush()));
  }

  /** Passes on an error that has nobody else to go to. */
  report = (error: unknown): void => {
    try {
      runInNoContext(() => this.#onError(error));
    } catch (failure) {
      throwLater(failure);
    }
  };

  #flush(): void {
    const queue = this.#queue;
    this.#queue = [];
    for (const [listeners, event] of queue) {
      for (const { listener } of listeners) {
        try {
          const result = listener(event as never);
          if (isThenable(result)) result.then(undefined, this.report);
        } catch (error) {
          this.report(error);
        }
      }
    }
  }
}
