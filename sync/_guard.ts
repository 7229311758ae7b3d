import { checkFunction, isThenable } from "../_internal/arguments.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { plain } from "./_disposal.ts";

/** Proof that a lock is held, and the only way to release it. */
export interface LockGuard extends Disposable {
  /**
   * Whether the last holder's thread stopped without unlocking. What the lock protects may then be
   * half changed. Only the first holder after the stop sees `true`, except as `RwLock` describes.
   */
  readonly abandoned: boolean;
  /** Releases the lock. Calling it again does nothing. */
  unlock(): void;
}

/** The lock's side of a guard. */
export interface Releasable {
  release(): void;
}

/** The guard of every lock. */
export class Guard<L extends Releasable = Releasable> implements LockGuard {
  abandoned: boolean;
  #lock: L | undefined;

  constructor(lock: L, abandoned: boolean) {
    this.abandoned = abandoned;
    this.#lock = lock;
  }

  /**
   * What it will release, until it is unlocked. A condition variable borrows the lock by setting
   * this, and may belong to another copy of the library, which could not reach a private field.
   */
  get lock(): L | undefined {
    return this.#lock;
  }

  set lock(lock: L | undefined) {
    this.#lock = lock;
  }

  unlock(): void {
    const lock = this.#lock;
    this.#lock = undefined;
    lock?.release();
  }

  [Symbol.dispose](): void {
    this.unlock();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(Guard, DISPOSE);
}

/** Runs `body` with what `take` gives, and lets go when it has returned, thrown or settled. */
export async function holding<G extends Disposable, T>(
  action: string,
  body: (guard: G) => T | PromiseLike<T>,
  take: () => Promise<G>,
): Promise<T> {
  checkFunction(action, "body", body);
  const guard = await take();
  try {
    const result = body(guard);
    return isThenable(result) ? await result : result;
  } finally {
    guard[DISPOSE]();
  }
}

/** The blocking form of {@linkcode holding}. The rest of an async body would run unguarded. */
export function holdingSync<G extends Disposable, T>(
  action: string,
  body: (guard: G) => T,
  take: () => G,
): T {
  checkFunction(action, "body", body);
  const guard = take();
  try {
    return plain(action, body(guard));
  } finally {
    guard[DISPOSE]();
  }
}
