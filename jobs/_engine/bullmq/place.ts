import { Deque } from "../../../_internal/deque.ts";
import { sleep } from "../../../sync/sleep.ts";
import { Place } from "../stored/place.ts";
import type { Claim } from "./claims.ts";
import { localIdOf, queueOf } from "./format.ts";
import { LENT, RETURNING, RIDING, SEATED } from "./scripts.ts";
import { BACKGROUND, type Store } from "./store.ts";

/** How often a handler that wants its place back asks for it, in milliseconds. */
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
export class BullmqPlace extends Place<Claim> {
  readonly #store: Store;
  readonly #slots: Slots;
  readonly #onLend: () => void;
  readonly #isShared: boolean;

  /** The caller has taken the slot, and gives it back after the run if the place is taken. */
  constructor(
    store: Store,
    slots: Slots,
    members: Claim[],
    onLend: () => void,
  ) {
    super(members, store.report);
    this.#store = store;
    this.#slots = slots;
    this.#onLend = onLend;
    this.#isShared = members.length > 1;
  }

  /** A member's handler is over. Its job counts again, and the place passes to the next member. */
  leave(claim: Claim): Promise<void> | void {
    const at = this.members.indexOf(claim);
    this.members.splice(at, 1);
    if (!this.#isShared && !this.hasChanged) return;
    const heir = at === 0 ? this.members.slice(0, 1) : [];
    return this.inTurn(() => this.#stand(SEATED, this.isTaken ? [claim, ...heir] : [claim]));
  }

  protected vacate(): Promise<unknown> {
    const stood = this.#stand(LENT, this.members);
    this.#slots.give();
    this.#onLend();
    return stood;
  }

  protected async retake(): Promise<boolean> {
    const { members } = this;
    let isTaken = false;
    await this.#slots.take();
    try {
      while (
        this.isWanted &&
        !(isTaken = await this.#stand(RETURNING, [members[0]!]))
      ) {
        await sleep(RETURN_POLL);
      }
    } finally {
      if (!isTaken) this.#slots.give();
    }
    await (isTaken ? this.#stand(RIDING, members.slice(1)) : this.#stand(LENT, members))
      .catch(this.#store.report);
    return isTaken;
  }

  async #stand(why: number, claims: Claim[]): Promise<boolean> {
    const [first] = claims;
    if (first === undefined) return true;
    const args = [first.token, why, ...claims.map(({ id }) => localIdOf(id))];
    return await this.#store.run(
      BACKGROUND,
      "stand",
      `${queueOf(first.id)}:`,
      args,
    ) === 1;
  }
}
