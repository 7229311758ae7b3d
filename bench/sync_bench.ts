// Locks beside the least that a lock could do, and beside async-mutex.

import { Mutex as PeerMutex, Semaphore as PeerSemaphore } from "async-mutex";
import { Mutex } from "../sync/mutex.ts";
import { RecursiveMutex } from "../sync/recursive_mutex.ts";
import { RwLock } from "../sync/rw_lock.ts";
import { Semaphore } from "../sync/semaphore.ts";
import { Spinlock } from "../sync/spinlock.ts";

/** Turns an iteration, so that the cost of timing does not hide a fast one. */
const BATCH = 1000;

const [mutex, spinlock, recursive] = [new Mutex(), new Spinlock(), new RecursiveMutex()];
const [rwLock, semaphore] = [new RwLock(), new Semaphore(4)];
const [peer, peerSemaphore] = [new PeerMutex(), new PeerSemaphore(4)];

{
  // The target for Mutex: at most twice the time of the bare pair.
  const group = `blocking lock and unlock, uncontended × ${BATCH}`;
  const word = new Int32Array(new SharedArrayBuffer(4));
  Deno.bench("compareExchange and exchange", { group, baseline: true }, () => {
    for (let i = 0; i < BATCH; i++) {
      Atomics.compareExchange(word, 0, 0, 1);
      Atomics.exchange(word, 0, 0);
    }
  });
  Deno.bench("Mutex", { group }, () => {
    for (let i = 0; i < BATCH; i++) mutex.lockSync().unlock();
  });
  Deno.bench("Spinlock", { group }, () => {
    for (let i = 0; i < BATCH; i++) spinlock.lockSync().unlock();
  });
  Deno.bench("RecursiveMutex", { group }, () => {
    for (let i = 0; i < BATCH; i++) recursive.lockSync().unlock();
  });
  Deno.bench("RwLock, reading", { group }, () => {
    for (let i = 0; i < BATCH; i++) rwLock.readSync().unlock();
  });
  Deno.bench("RwLock, writing", { group }, () => {
    for (let i = 0; i < BATCH; i++) rwLock.writeSync().unlock();
  });
}

{
  // The target: at least five times the speed of async-mutex.
  const group = `async lock and unlock, uncontended × ${BATCH}`;
  Deno.bench("async-mutex", { group }, async () => {
    for (let i = 0; i < BATCH; i++) (await peer.acquire())();
  });
  Deno.bench("Mutex", { group, baseline: true }, async () => {
    for (let i = 0; i < BATCH; i++) (await mutex.lock()).unlock();
  });
}

/** Starts a batch of turns at once, so that all but the first few must wait. */
function crowd(name: string, group: string, turn: () => Promise<unknown>): void {
  Deno.bench(name, { group, baseline: name !== "async-mutex" }, async () => {
    await Promise.all(Array.from({ length: BATCH }, turn));
  });
}

const body = () => {};
crowd("async-mutex", `${BATCH} promises at one lock`, () => peer.runExclusive(body));
crowd("Mutex", `${BATCH} promises at one lock`, () => mutex.withLock(body));
crowd("async-mutex", `${BATCH} promises at 4 permits`, () => peerSemaphore.runExclusive(body));
crowd("Semaphore", `${BATCH} promises at 4 permits`, () => semaphore.withPermit(body));
