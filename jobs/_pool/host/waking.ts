// The host's half of the sleeping protocol. The workers' half is in worker/worker_loop.ts.

import { ASLEEP, ASLEEP_BUSY, type Mailbox, NAPPING, SLEEP } from "../protocol/mailbox.ts";
import { SLEEPERS, SPINNER } from "../protocol/ring.ts";

type Workers = readonly { readonly mailbox: Mailbox }[];

/** Wakes a worker for a task that was just published. `alone` says that no other is under way. */
export function wakeOne(ring: Int32Array, workers: Workers, alone: boolean): void {
  if (Atomics.load(ring, SLEEPERS) === 0 || (alone && Atomics.load(ring, SPINNER) !== 0)) return;
  Atomics.store(ring, SLEEPERS, 0);
  for (const { mailbox } of workers) {
    if (Atomics.load(mailbox.words, SLEEP) !== ASLEEP) continue;
    // Others may be asleep too. The next call finds out.
    Atomics.store(ring, SLEEPERS, 1);
    return mailbox.wake();
  }
  // No worker is idle. Wake all that have room, since a running task may hold up any one of them.
  wakeThose(workers, ASLEEP_BUSY);
}

/** Wakes more workers, because tasks are queued and no result is coming back. */
export function wakeHelpers(ring: Int32Array, workers: Workers): void {
  wakeThose(workers, NAPPING);
  wakeOne(ring, workers, false);
}

function wakeThose(workers: Workers, state: number): void {
  for (const { mailbox } of workers) {
    if (Atomics.load(mailbox.words, SLEEP) === state) mailbox.wake();
  }
}
