import { assert, assertEquals } from "@std/assert";
import { FENCE, Mailbox, RESULT } from "../../../jobs/_pool/protocol/mailbox.ts";
import { ResultPoller } from "../../../jobs/_pool/host/result_poller.ts";
import { CANCELLED, INPUT, PHASE_BITS, Ring } from "../../../jobs/_pool/protocol/ring.ts";
import { wakeHelpers, wakeOne } from "../../../jobs/_pool/host/waking.ts";
import { WorkerLoop } from "../../../jobs/_pool/worker/worker_loop.ts";
import { newWords } from "./common.ts";

const SLOTS = 2;
const TASKS = 3;

function setup() {
  return {
    // With a token heap, and mailboxes with room for a few records, a reset is quick.
    buffer: Ring.create(SLOTS, 256).words.buffer,
    boxes: [newWords(256), newWords(256)],
    runs: newWords(),
    notes: newWords(),
  };
}

const openRing = ({ buffer }) => new Ring(buffer);

function publish(ring, tasks, task) {
  const slot = ring.reserve(tasks);
  if (slot < 0) return false;
  ring.words[ring.at(slot) + INPUT] = tasks[slot] = task;
  ring.publish(slot, 0);
  return true;
}

function claimAll(shared, id) {
  const ring = openRing(shared);
  for (let slot; (slot = ring.claim(id, shared.boxes[id - 1], FENCE)) >= 0;) {
    shared.runs[ring.words[ring.at(slot) + INPUT]]++;
  }
}

/** The pool's own host: more tasks than slots, and it sleeps until all have come back. */
function host(shared) {
  const ring = openRing(shared);
  const workers = shared.boxes.map(({ buffer }) => ({ mailbox: new Mailbox(buffer) }));
  const tasks = new Array(SLOTS).fill(undefined);
  const { promise, resolve } = Promise.withResolvers();
  let published = 0;
  let ended = 0;
  const flush = () => {
    const before = published;
    while (published < TASKS && publish(ring, tasks, published)) {
      wakeOne(ring.words, workers, ++published - ended === 1);
    }
    return published > before;
  };
  const record = (_, slot) => {
    assert(tasks[slot] !== undefined, "a result came twice");
    tasks[slot] = undefined;
    if (++ended === TASKS) resolve();
  };
  const poller = new ResultPoller(ring.words, {
    get hasPendingTasks() {
      return ended < TASKS;
    },
    keepsAlive: false,
    hasMail: () => workers.some(({ mailbox }) => mailbox.hasMail),
    collect() {
      const read = workers.filter(({ mailbox }) => mailbox.read({ record }));
      return flush() || read.length > 0;
    },
    onStall: () => published - ended > 1 && ring.hasQueued() && wakeHelpers(ring.words, workers),
  });
  flush();
  poller.schedule();
  return promise;
}

/** The pool's own worker. */
function worker(shared, id) {
  const ring = openRing(shared);
  const mailbox = new Mailbox(shared.boxes[id - 1].buffer);
  const start = (slot) => {
    shared.runs[ring.words[ring.at(slot) + INPUT]]++;
    mailbox.write(RESULT, slot, shared.notes, 0);
    ring.wakeHost();
  };
  const work = { claimOffer: () => -1, start, beforeSleep() {}, idle() {} };
  new WorkerLoop(ring, mailbox, work, {
    id,
    concurrency: 1,
    idleTimeout: Infinity,
    maxTasks: Infinity,
  }).resume();
  return new Promise(() => {});
}

const sleeping = {
  setup,
  daemons: [0, 1],
  threads: [(shared) => worker(shared, 1), (shared) => worker(shared, 2), host],
  verify: ({ runs }) => assertEquals([...runs], [1, 1, 1, 0]),
};

const CANCELLED_IN_TIME = 0;
const OWNED_AT_FENCE = 1;

function ownedBy(ring, id) {
  return [0, 1].filter((slot) => ring.state(slot) >> PHASE_BITS === id).length;
}

export const scenarios = {
  "ring with sleeping workers": sleeping,
  "ring with spinning workers": { ...sleeping, spins: true },
  "ring with a cancellation and a dying worker": {
    setup,
    mortal: [1],
    threads: [
      (shared) => {
        const ring = openRing(shared);
        const tasks = [undefined, undefined];
        for (const task of [0, 1]) publish(ring, tasks, task);
        shared.notes[CANCELLED_IN_TIME] = Number(ring.cancel(tasks.indexOf(0), CANCELLED) === 0);
      },
      (shared) => claimAll(shared, 1),
      (shared) => claimAll(shared, 2),
    ],
    verify(shared) {
      claimAll(shared, 2);
      const ring = openRing(shared);
      // Task 0 is in slot 1, since positions start at 1.
      for (const [task, slot] of [[0, 1], [1, 0]]) {
        const runs = shared.runs[task];
        if (task === 0 && shared.notes[CANCELLED_IN_TIME]) assertEquals(runs, 0);
        else {assert(
            runs === 1 || (runs === 0 && ring.state(slot) >> PHASE_BITS === 1),
            "lost or twice",
          );}
      }
    },
  },
  "ring with a fenced worker": {
    setup,
    threads: [
      (shared) => {
        const ring = openRing(shared);
        const tasks = [undefined, undefined];
        for (const task of [0, 1]) publish(ring, tasks, task);
        Atomics.store(shared.boxes[0], FENCE, 1);
        ring.renewTickets();
        shared.notes[OWNED_AT_FENCE] = ownedBy(ring, 1);
      },
      (shared) => claimAll(shared, 1),
      (shared) => claimAll(shared, 2),
    ],
    verify(shared) {
      claimAll(shared, 2);
      assertEquals(ownedBy(openRing(shared), 1), shared.notes[OWNED_AT_FENCE]);
      assertEquals([...shared.runs], [1, 1, 0, 0]);
    },
  },
};
