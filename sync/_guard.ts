/** Proof that a lock is held, and the only way to release it. */
export interface LockGuard extends Disposable {
  /**
   * Whether the last holder's thread stopped without unlocking. What the lock protects may then be half
   * changed. Only the first holder after the stop sees `true`.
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

  /** The lock that `guard` still holds, if it is a guard at all. */
  static lockOf(guard: unknown): Releasable | undefined {
    return guard instanceof Guard ? guard.#lock : undefined;
  }

  unlock(): void {
    const lock = this.#lock;
    this.#lock = undefined;
    lock?.release();
  }

  [Symbol.dispose](): void {
    this.unlock();
  }
}
