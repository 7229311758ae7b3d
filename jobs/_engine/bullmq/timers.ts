import { AFTER_ERROR, BACKGROUND } from "./connection.ts";
import { expiry, type Shared } from "./finisher.ts";
import { isJobId, TIMERS } from "./format.ts";
import { Wakeups } from "./wakeups.ts";

const QUEUE = `${TIMERS}:`;
/** The most timers that one command takes. */
const BATCH_SIZE = 200;

type DueTimer = [name: string, data: string | null];

/**
 * Times out jobs. A limit that must hold while no process runs its job is a delayed BullMQ job of
 * its own, which any process may act on.
 */
export class TimerLoop {
  readonly #shared: Shared;
  readonly #wakeups: Wakeups;
  #isStopped = false;

  constructor(shared: Shared) {
    this.#shared = shared;
    this.#wakeups = new Wakeups(shared.store, QUEUE, { onSignal() {} });
    this.#loop();
  }

  /** Another process takes over, since this may be the only one that knows of the next timer. */
  stop(): void {
    const { store } = this.#shared;
    this.#isStopped = true;
    this.#wakeups.stop();
    store.run(BACKGROUND, "wake", QUEUE).catch(() => {});
  }

  async #loop(): Promise<void> {
    const { store, track } = this.#shared;
    while (!this.#isStopped) {
      this.#wakeups.reset();
      const round = this.#expireDue().catch((error) => {
        store.report(error);
        this.#wakeups.wakeAfter(AFTER_ERROR);
      });
      // Closing waits for it, since timers that were taken and dropped would go off late.
      track(round);
      await round;
      await this.#wakeups.wait();
    }
  }

  async #expireDue(): Promise<void> {
    const { store } = this.#shared;
    const now = Date.now();
    const args = [now, now + store.settings.lockDuration, BATCH_SIZE];
    type Answer = [next: number, ...due: DueTimer[]];
    const [next, ...due] = await store.run<Answer>(BACKGROUND, "dueTimers", QUEUE, args);
    if (due.length === 0) return next > 0 ? this.#wakeups.wakeAt(next) : undefined;
    await Promise.all(due.map(([, data]) => this.#expire(data)));
    await store.run(BACKGROUND, "removeTimers", QUEUE, due.map(([name]) => name));
    this.#wakeups.wake();
  }

  /** It waits only for the decision, so that a slow hook holds up no other timer. */
  #expire(data: string | null): Promise<unknown> | void {
    const { finisher, track } = this.#shared;
    const { job, after } = JSON.parse(data ?? "{}") ?? {};
    if (typeof job !== "string" || !isJobId(job)) return;
    const decided = finisher.decide(BACKGROUND, job, expiry(job, after));
    track(
      decided.then((decision) => decision && finisher.carryOut(decision, BACKGROUND), () => {}),
    );
    return decided;
  }
}
