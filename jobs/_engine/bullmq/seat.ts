import { Deque } from "../../../_internal/deque.ts";
import { sleep } from "../../../sync/sleep.ts";
import type { Claim } from "./claims.ts";
import { localIdOf, queueOf } from "./format.ts";
import { LENT, RETURNING, RIDING, SEATED } from "./scripts.ts";
import { BACKGROUND, type Store } from "./store.ts";

/** How often a handler that wants its seat back asks for it, in milliseconds. */
const RETURN_POLL = 20;

/** How many runs this process may have at once. Those who wait take turns. */
export class Slots {
  #free: number;
  readonly #waiting = new Deque<() => void>();

  constructor(count: number) {
    this.#free = count;
  }

  get isFull(): boolean {
    return this.#free === 0;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  take(): Promise<void> | void {
    if (this.#free > 0) this.#free--;
    else return new Promise((resolve) => this.#waiting.push(resolve));
  }

  give(): void {
    if (this.#waiting.size > 0) this.#waiting.shift()!();
    else this.#free++;
  }
}

/**
 * One run's place: a slot in this process, and one of its group's concurrency in Redis. BullMQ
 * counts every active job, so those that take no place stand aside, which raises its limit by as
 * many. In a batch the first member holds the place, and the others ride.
 */
export class Seat {
  readonly #store: Store;
  readonly #slots: Slots;
  readonly #onLend: () => void;
  readonly #members: Claim[];
  #loans = 0;
  #taken = true;
  /** Whether Redis may have a member as standing aside. */
  #aside: boolean;
  /** Changes are made one after another. */
  #changes: Promise<void> | undefined;

  /** The caller has taken the slot. */
  constructor(store: Store, slots: Slots, members: Claim[], onLend: () => void) {
    this.#store = store;
    this.#slots = slots;
    this.#members = [...members];
    this.#onLend = onLend;
    this.#aside = members.length > 1;
  }

  /** Whether it has its slot, which is then the caller's to give back after the run. */
  get isTaken(): boolean {
    return this.#taken;
  }

  /** Whether its handler waits for a child. */
  get isLent(): boolean {
    return this.#loans > 0 && this.#members.length > 0;
  }

  /** Frees the seat until `wait` settles, and settles like it once the seat is back. */
  lend<T>(wait: Promise<T>): Promise<T> {
    this.#loans++;
    this.#change();
    this.#onLend();
    // Only the last loan waits for the seat, which its handler's other children may need.
    return wait.finally(() => --this.#loans === 0 ? this.#change() : undefined);
  }

  /** A member's handler is over. Its job counts again, and the place passes to the next member. */
  leave(claim: Claim): Promise<void> | void {
    const at = this.#members.indexOf(claim);
    this.#members.splice(at, 1);
    if (!this.#aside && this.#changes === undefined) return;
    const heir = at === 0 ? this.#members.slice(0, 1) : [];
    return this.#queue(() => this.#stand(SEATED, this.#taken ? [claim, ...heir] : [claim]));
  }

  #change(): Promise<void> {
    return this.#queue(async () => {
      const members = this.#members;
      const isWanted = () => members.length > 0 && this.#loans === 0;
      if (this.isLent && this.#taken) {
        this.#aside = true;
        this.#taken = false;
        const stood = this.#stand(LENT, members);
        this.#slots.give();
        await stood;
      } else if (isWanted() && !this.#taken) {
        await this.#slots.take();
        try {
          while (isWanted() && !(this.#taken = await this.#stand(RETURNING, [members[0]!]))) {
            await sleep(RETURN_POLL);
          }
        } finally {
          if (!this.#taken) this.#slots.give();
        }
        await (this.#taken ? this.#stand(RIDING, members.slice(1)) : this.#stand(LENT, members));
      }
    });
  }

  #queue(change: () => Promise<unknown>): Promise<void> {
    const before = this.#changes ?? Promise.resolve();
    return this.#changes = before.then(change).then(() => {}, this.#store.report);
  }

  async #stand(why: number, claims: Claim[]): Promise<boolean> {
    const [first] = claims;
    if (first === undefined) return true;
    const args = [first.token, why, ...claims.map(({ id }) => localIdOf(id))];
    return await this.#store.run(BACKGROUND, "stand", `${queueOf(first.id)}:`, args) === 1;
  }
}
