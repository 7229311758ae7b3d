/**
 * Sends typed events to listeners within one thread.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { type ListenerOptions, Listeners, throwAll } from "./_listeners.ts";
import type { Subscription } from "./_subscription.ts";

/** One send of an event, as its listeners see it. */
export interface Dispatch<Type = PropertyKey> {
  /** The event's name. */
  readonly type: Type;
  /** Keeps this send from the listeners that have not been called yet. */
  stopPropagation(): void;
}

/** What follows an event's name in a send: its payload, unless it needs none. */
export type DispatchArguments<Payload> = undefined extends Payload ? [payload?: Payload]
  : [payload: Payload];

type Listener = (payload: never, dispatch: Dispatch<never>) => unknown;

const ACTION = "send event";

/**
 * Typed events within one thread. `Events` maps each name to its payload.
 *
 * A listener that is added during a send is not called by it, and neither is one that is removed
 * before its turn. A listener that throws does not keep the rest from running: the send throws
 * afterwards, an `AggregateError` if several did.
 *
 * @example
 * ```ts
 * import { Dispatcher } from "@bobbin/kit/sync/dispatcher";
 * import { assertEquals } from "@std/assert";
 *
 * const events = new Dispatcher<{ key: string; quit: void }>();
 * const typed: string[] = [];
 * using _editor = events.on("key", (key) => typed.push(key));
 * events.on("key", (key, dispatch) => key === "F1" && dispatch.stopPropagation(), { priority: 1 });
 *
 * events.send("key", "F1");
 * await events.sendAsync("key", "a");
 * events.send("quit");
 * assertEquals(typed, ["a"]);
 * // @ts-expect-error: the payload of "key" is a string
 * events.send("key", 1);
 * ```
 */
export class Dispatcher<Events extends object = Record<string, unknown>> extends Opaque
  implements Disposable {
  /** Holds no empty list, so names that come and go cost nothing. */
  readonly #lists = new Map<keyof Events, Listeners<Listener>>();

  /** Adds a listener. Adding a function twice has it called twice. */
  on<Type extends keyof Events>(
    type: Type,
    listener: (payload: Events[Type], dispatch: Dispatch<Type>) => unknown,
    options?: ListenerOptions,
  ): Subscription {
    checkType("add listener", type);
    const list = this.#lists.get(type) ?? new Listeners<Listener>(() => this.#lists.delete(type));
    const subscription = list.add("add listener", listener, options);
    if (list.size > 0) this.#lists.set(type, list);
    return subscription;
  }

  /** Calls the listeners now, awaiting none. Answers `false` if one stopped the propagation. */
  send<Type extends keyof Events>(type: Type, ...args: DispatchArguments<Events[Type]>): boolean {
    checkType(ACTION, type);
    let stopped = false;
    const dispatch = { type: type as never, stopPropagation: () => void (stopped = true) };
    const errors: unknown[] = [];
    const list = this.#lists.get(type);
    list?.each(errors, (call) => call(args[0] as never, dispatch), list.order, () => stopped);
    throwAll(ACTION, errors);
    return !stopped;
  }

  /**
   * Calls the present listeners once the running code has returned, awaiting each before the next.
   * Sends start in the order they were made. Answers `false` if one stopped the propagation.
   */
  async sendAsync<Type extends keyof Events>(
    type: Type,
    ...args: DispatchArguments<Events[Type]>
  ): Promise<boolean> {
    checkType(ACTION, type);
    const list = this.#lists.get(type);
    if (list === undefined) return true;
    let stopped = false;
    const dispatch = { type: type as never, stopPropagation: () => void (stopped = true) };
    const errors: unknown[] = [];
    const { order } = list;
    await undefined;
    for (const entry of order) {
      if (stopped) break;
      const { listener } = entry;
      try {
        if (list.admit(entry)) await listener(args[0] as never, dispatch);
      } catch (error) {
        errors.push(error);
      }
    }
    throwAll(ACTION, errors);
    return !stopped;
  }

  /** How many listeners an event has. */
  listenerCount(type: keyof Events): number {
    return this.#lists.get(type)?.size ?? 0;
  }

  /** Removes the listeners of one event, or of all. */
  clear(type?: keyof Events): void {
    if (type !== undefined) this.#lists.get(type)?.clear();
    else for (const list of this.#lists.values()) list.clear();
  }

  /** Removes every listener. */
  [Symbol.dispose](): void {
    this.clear();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(Dispatcher, DISPOSE);

  /** @ignore */
  protected override "~shown"(): object {
    return { listeners: new Map([...this.#lists].map(([type, { size }]) => [type, size])) };
  }
}

function checkType(action: string, type: unknown): void {
  if (typeof type === "string" || typeof type === "symbol" || typeof type === "number") return;
  throw new TypeError(
    `Cannot ${action}: type must be a string, a number or a symbol, received ${describe(type)}`,
  );
}
