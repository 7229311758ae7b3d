import { Opaque } from "../_internal/opaque.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { disposerOf } from "../sync/_disposal.ts";
import type { Graph, Service } from "./_service_graph.ts";

/** The making of a singleton or scoped service, and afterwards its instance. */
export class Slot {
  readonly name: string;
  done = false;
  value: unknown;
  /** Set while the making waits for an asynchronous factory. */
  pending: Pending | undefined;
  /** The slots that this one asked for while they were being made. Cleared when it is done. */
  waitsFor: Set<Slot> | undefined;

  constructor(name: string) {
    this.name = name;
  }
}

/** A service that is not ready. It is boxed, so that a service with a `then` is never awaited. */
export class Pending {
  readonly promise: Promise<[unknown]>;

  constructor(promise: Promise<[unknown]>) {
    this.promise = promise;
    // Whoever asked may have failed on another dependency, and will then never look.
    promise.catch(() => {});
  }
}

/** The instances of the root provider or of one scope, and their disposal. */
export class Scope extends Opaque {
  readonly graph: Graph;
  readonly root: Scope;
  readonly slots: Map<Service, Slot> = new Map();
  /** What to dispose of, in the order of making. */
  readonly #resources: unknown[] = [];
  /**
   * Shared by all scopes: what has an owner, so that a factory that returns it takes nothing over.
   */
  readonly #claimed: WeakSet<object>;
  #work: Set<Promise<unknown>> | undefined;
  /**
   * The root's open scopes. One joins only when it has something to clean up, so others never leak.
   */
  #children: Set<Scope> | undefined;
  #closing: Promise<void> | undefined;

  constructor(graph: Graph, root?: Scope) {
    super();
    this.graph = graph;
    this.root = root ?? this;
    this.#claimed = root ? root.#claimed : new WeakSet();
  }

  get closed(): boolean {
    return this.#closing !== undefined || this.root.#closing !== undefined;
  }

  checkOpen(): void {
    if (this.closed) throw new ClosedError("Cannot resolve service: the provider is closed");
  }

  /** Keeps any scope from disposing of `value`. Answers whether it was a resource with no owner. */
  claim(value: unknown): boolean {
    if (!disposerOf(value, true) || this.#claimed.has(value as object)) return false;
    this.#claimed.add(value as object);
    return true;
  }

  /** Disposes of `value` when this scope closes, if it is a resource with no other owner. */
  own<T>(value: T): T {
    if (this.claim(value)) {
      this.#resources.push(value);
      this.#enlist();
    }
    return value;
  }

  /** Owns what a factory's promise yields, and keeps `close` waiting for it. */
  ownLater(promise: PromiseLike<unknown>): Pending {
    const work = this.#work ??= new Set();
    const owned = Promise.resolve(promise).then((value): [unknown] => {
      this.own(value);
      this.checkOpen();
      return [value];
    }).finally(() => work.delete(owned));
    work.add(owned);
    this.#enlist();
    return new Pending(owned);
  }

  close(): Promise<void> {
    // Deferred, so that the scope counts as closed before any disposer runs.
    return this.#closing ??= Promise.resolve().then(() => this.#dispose());
  }

  #enlist(): void {
    if (this.root !== this) (this.root.#children ??= new Set()).add(this);
  }

  async #dispose(): Promise<void> {
    const errors: unknown[] = [];
    for (const child of [...this.#children ?? []].reverse()) {
      await child.close().catch((error) => errors.push(error));
    }
    await Promise.allSettled(this.#work ?? []);
    for (const resource of this.#resources.splice(0).reverse()) {
      try {
        await disposerOf(resource, true)?.();
      } catch (error) {
        errors.push(error);
      }
    }
    this.slots.clear();
    this.root.#children?.delete(this);
    if (errors.length === 1) throw errors[0];
    if (errors.length > 1) {
      throw new AggregateError(errors, `Cannot close provider: ${errors.length} disposals failed`);
    }
  }
}
