import { Deque } from "../../../_internal/deque.ts";
import { sleep } from "../../../sync/sleep.ts";
import { Place } from "../stored/place.ts";
import type { Claim } from "./claims.ts";
import { BACKGROUND } from "./connection.ts";
import { localIdOf, queueOf } from "./format.ts";
import { HAS_PLACE, IN_BATCH, LENT, RETURNING } from "./lua/common.ts";
import type { RedisStore } from "./store.ts";

/** How often a handler that wants its place back asks for it, in milliseconds. */
const RETURN_POLL = 20;

/** How many runs this process may have at once. Those who wait take turns. */
export class Slots {
  #count: number;
  /** Below 0 after the count was lowered under the runs that there are. */
  #free: number;
  readonly #waiting = new Deque<() => void>();

  constructor(count: number) {
    this.#count = this.#free = count;
  }

  get isFull(): boolean {
    return this.#free <= 0;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  take(): Promise<void> | void {
    if (this.#free > 0) this.#free--;
    else return new Promise((resolve) => this.#waiting.push(resolve));
  }

  give(): void {
    this.#free++;
    this.#serveWaiting();
  }

  resize(count: number): void {
    this.#free += count - this.#count;
    this.#count = count;
    this.#serveWaiting();
  }

  #serveWaiting(): void {
    for (; this.#free > 0 && this.#waiting.size > 0; this.#free--) this.#waiting.shift()!();
  }
}

/**
 * One run's place: a slot in this process, and one of its group's concurrency in Redis. BullMQ
 * counts every active job against its limit, so that is raised by one for each job that takes no
 * place. In a batch only the first member takes one.
 */
export class BullmqPlace extends Place<Claim> {
  readonly #store: RedisStore;
  readonly #slots: Slots;
  readonly #onLend: () => void;
  readonly #isBatch: boolean;

  /** The caller has taken the slot, and gives it back after the run if the place is taken. */
  constructor(store: RedisStore, slots: Slots, members: Claim[], onLend: () => void) {
    super(members, store.report);
    this.#store = store;
    this.#slots = slots;
    this.#onLend = onLend;
    this.#isBatch = members.length > 1;
  }

  /** A member's handler is over. Its job counts again, and the place passes to the next member. */
  leave(claim: Claim): Promise<void> | void {
    const at = this.members.indexOf(claim);
    this.members.splice(at, 1);
    if (!this.#isBatch && !this.hasChanged) return;
    const nextHolder = at === 0 ? this.members.slice(0, 1) : [];
    return this.inTurn(() =>
      this.#setPlace(HAS_PLACE, this.isTaken ? [claim, ...nextHolder] : [claim])
    );
  }

  protected vacate(): Promise<unknown> {
    const stored = this.#setPlace(LENT, this.members);
    this.#slots.give();
    this.#onLend();
    return stored;
  }

  protected async retake(): Promise<boolean> {
    const { members } = this;
    let isTaken = false;
    await this.#slots.take();
    try {
      while (this.isWanted && !(isTaken = await this.#setPlace(RETURNING, [members[0]!]))) {
        await sleep(RETURN_POLL);
      }
    } finally {
      if (!isTaken) this.#slots.give();
    }
    await (isTaken ? this.#setPlace(IN_BATCH, members.slice(1)) : this.#setPlace(LENT, members))
      .catch(this.#store.report);
    return isTaken;
  }

  async #setPlace(why: number, claims: Claim[]): Promise<boolean> {
    const [first] = claims;
    if (first === undefined) return true;
    const args = [first.token, why, ...claims.map(({ id }) => localIdOf(id))];
    return await this.#store.run(BACKGROUND, "setPlace", queueOf(first.id), args) === 1;
  }
}
