// One walk serves `get` and `getAsync`. It runs synchronously as far as it can, and answers with a
// Pending where a factory has returned a promise and the caller may wait.
import { isThenable } from "../_internal/arguments.ts";
import type { Edge, Service } from "./_service_graph.ts";
import { Pending, type Scope, Slot } from "./_service_scope.ts";
import { ServiceError, type ServiceProblem } from "./service_error.ts";

/** Who is asking, and how. */
export interface Asker {
  readonly scope: Scope;
  /** The singleton or scoped service on whose behalf. */
  readonly slot: Slot | undefined;
  readonly mayWait: boolean;
}

export function refusal(kind: ServiceProblem["kind"], ...chain: string[]): ServiceError {
  return new ServiceError("resolve service", [{ kind, chain }]);
}

/** A refusal on its way out of the walk, gathering the chain, which costs nothing until then. */
class Refused {
  readonly kind: ServiceProblem["kind"];
  readonly chain: string[];

  constructor(kind: ServiceProblem["kind"], chain: string[]) {
    this.kind = kind;
    this.chain = chain;
  }
}

/** The service, or a Pending for it if the asker may wait. */
export function resolveRoot(service: Service, asker: Asker): unknown {
  asker.scope.checkOpen();
  try {
    return resolve(service, asker);
  } catch (error) {
    throw error instanceof Refused ? refusal(error.kind, ...error.chain) : error;
  }
}

/** What `resolveRoot` answered, once it is ready. */
export async function settle(made: unknown): Promise<unknown> {
  return made instanceof Pending ? (await made.promise)[0] : made;
}

/** `items` itself, or a Pending for it if any of them is one. */
export function gather(items: unknown[]): unknown[] | Pending {
  if (!items.some((item) => item instanceof Pending)) return items;
  const boxes = items.map((item) => item instanceof Pending ? item.promise : [item]);
  return new Pending(Promise.all(boxes).then((ready) => [ready.map(([value]) => value)]));
}

function resolve(service: Service, asker: Asker): unknown {
  if (service.lifetime === "transient") {
    const made = create(service, asker);
    if (!asker.mayWait && made instanceof Pending) throw new Refused("async", [service.name]);
    return made;
  }
  const { root } = asker.scope;
  const scope = service.lifetime === "singleton" ? root : asker.scope;
  if (service.lifetime === "scoped" && scope === root) throw new Refused("scope", [service.name]);
  const slot = scope.slots.get(service) ?? fill(service, scope, asker);
  return slot.done ? slot.value : join(slot, asker);
}

function fill(service: Service, scope: Scope, asker: Asker): Slot {
  const slot = new Slot(service.name);
  const finish = (value: unknown) =>
    Object.assign(slot, { done: true, value, waitsFor: undefined });
  // A failure is not kept: the next request tries again.
  const fail = (error: unknown): never => {
    finish(undefined);
    scope.slots.delete(service);
    throw error;
  };
  scope.slots.set(service, slot);
  waitFor(slot, asker);
  try {
    const made = create(service, { scope, slot, mayWait: asker.mayWait });
    if (!(made instanceof Pending)) return finish(made);
    slot.pending = new Pending(made.promise.then(([value]) => [finish(value).value], fail));
    return slot;
  } catch (error) {
    return fail(error);
  }
}

function waitFor(slot: Slot, { slot: waiter }: Asker): void {
  if (waiter && !waiter.done) (waiter.waitsFor ??= new Set()).add(slot);
}

/** Waits for a service that is being made, unless it is itself waiting for the asker. */
function join(slot: Slot, asker: Asker): Pending {
  if (!slot.pending || waitsOn(slot, asker.slot, new Set())) {
    throw new Refused("cycle", [slot.name]);
  }
  if (!asker.mayWait) throw new Refused("async", [slot.name]);
  waitFor(slot, asker);
  return slot.pending;
}

function waitsOn(slot: Slot, other: Slot | undefined, seen: Set<Slot>): boolean {
  if (slot.done || seen.has(slot)) return false;
  seen.add(slot);
  return slot === other || [...slot.waitsFor ?? []].some((next) => waitsOn(next, other, seen));
}

function create(service: Service, asker: Asker): unknown {
  const { edges } = service;
  // Refused before it starts, or it would make something that nobody receives.
  if (!asker.mayWait && service.source === "async") throw new Refused("async", [service.name]);
  const args = new Array(edges.length);
  try {
    for (let i = 0; i < edges.length; i++) args[i] = supply(edges[i]!, asker);
  } catch (error) {
    if (error instanceof Refused) error.chain.unshift(service.name);
    throw error;
  }
  const ready = asker.mayWait ? gather(args) : args;
  if (!(ready instanceof Pending)) return construct(service, args, asker);
  return new Pending(ready.promise.then(([args]) => {
    asker.scope.checkOpen();
    const made = construct(service, args as unknown[], asker);
    return made instanceof Pending ? made.promise : [made];
  }));
}

function construct({ source, make }: Service, args: unknown[], asker: Asker): unknown {
  const made = make(args, asker);
  if (source === "borrowed") return made;
  return source !== "new" && isThenable(made) ? asker.scope.ownLater(made) : asker.scope.own(made);
}

function supply({ mode, targets }: Edge, asker: Asker): unknown {
  const target = targets[0];
  if (mode === "one" || mode === "optional") return target && resolve(target, asker);
  if (mode === "all") return gather(targets.map((each) => resolve(each, asker)));
  return mode === "lazy" ? lazily(target!, asker) : lazilyAsync(target!, asker);
}

function lazily(service: Service, asker: Asker): () => unknown {
  let box: [unknown] | undefined;
  return () => (box ??= [resolveRoot(service, { ...asker, mayWait: false })])[0];
}

function lazilyAsync(service: Service, asker: Asker): () => Promise<unknown> {
  const start = async () => await settle(resolveRoot(service, { ...asker, mayWait: true }));
  let promise: Promise<unknown> | undefined;
  return () =>
    promise ??= start().catch((error) => {
      promise = undefined;
      throw error;
    });
}
