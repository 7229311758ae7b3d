import type { Claim } from "./claims.ts";

/**
 * One run's place under its group's concurrency and its engine's. The members of a batch share one.
 * It is lent out while a handler waits for a child, or at concurrency 1 the child could never start.
 */
export abstract class Place<C extends Claim = Claim> {
  /** The claims whose handlers are not over. */
  readonly members: C[];
  readonly #report: (error: unknown) => void;
  #loans = 0;
  #isTaken = true;
  /** The last change that was asked for. They are made one after another. */
  #changes: Promise<void> | undefined;

  constructor(members: readonly C[], report: (error: unknown) => void) {
    this.members = [...members];
    this.#report = report;
  }

  /** Frees the place for others, and marks the members as waiting. */
  protected abstract vacate(): Promise<unknown>;
  /** Waits for a free place and takes it. Answers `false` if it was no longer wanted by then. */
  protected abstract retake(): Promise<boolean>;

  /** Whether it counts as running. */
  get isTaken(): boolean {
    return this.#isTaken;
  }

  /** Whether a handler waits for a child. */
  get isLent(): boolean {
    return this.#loans > 0 && this.members.length > 0;
  }

  /** Whether a handler is at work or ready to go on. */
  get isWanted(): boolean {
    return this.#loans === 0 && this.members.length > 0;
  }

  /** Frees the place until `wait` settles, and settles like it once the place is back. */
  lend<T>(wait: Promise<T>): Promise<T> {
    this.#loans++;
    this.#change();
    // Only the last loan waits for the place, which the handler's other children may need.
    return wait.finally(() => --this.#loans === 0 ? this.#change() : undefined);
  }

  /** Whether it has ever been lent. */
  protected get hasChanged(): boolean {
    return this.#changes !== undefined;
  }

  /** Makes `change` once the earlier ones are done. */
  protected inTurn(change: () => Promise<unknown>): Promise<void> {
    const before = this.#changes ?? Promise.resolve();
    return this.#changes = before.then(change).then(() => {}, this.#report);
  }

  #change(): Promise<void> {
    return this.inTurn(async () => {
      if (this.isLent && this.#isTaken) {
        this.#isTaken = false;
        await this.vacate();
      } else if (this.isWanted && !this.#isTaken) {
        this.#isTaken = await this.retake();
      }
    });
  }
}

/** The reason with which closing stops a handler whose children nobody may be there to run. */
export function closedWhileWaiting(): DOMException {
  return new DOMException("The engine was closed while the job waited for a child", "AbortError");
}
