import { runInNoContext } from "../_internal/async_context.ts";
import { Alarm, unrefTimer } from "./_alarm.ts";

/** How often the wall clock is compared with the monotonic one while a long wait is under way. */
export const CLOCK_CHECK_PERIOD = 2000;

/** A smaller gain of the wall clock is left alone, since setting every timer again has a cost. */
const JUMP = 100;

// Taken now, so that a test's fake clock neither sees the check nor runs it for ever.
const startInterval = setInterval;
const stopInterval = clearInterval;

/** What to call when the wall clock has jumped forward. One interval serves them all. */
const watchers = /* @__PURE__ */ new Set<() => void>();
let interval: ReturnType<typeof setInterval> | undefined;
/** The least that the wall clock has led the monotonic one by, when any watcher set its timer. */
let leastLead = Infinity;

/**
 * A timer for a time on the wall clock. It is never early, even if the clock is set back, and it
 * notices within a few seconds that the clock jumped forward or the machine was suspended. In all
 * else it is like an {@linkcode Alarm}.
 */
export class WallAlarm {
  /** When it fires, in Unix milliseconds. */
  readonly at: number;
  #callback: () => void;
  #alarm: Alarm | undefined;
  #keepsAlive = true;

  constructor(at: number, callback: () => void) {
    this.at = at;
    this.#callback = callback;
    if (at !== Infinity) this.#arm();
  }

  /** Lets the process exit before it fires. */
  unref(): this {
    this.#keepsAlive = false;
    this.#alarm?.unref();
    return this;
  }

  cancel(): void {
    this.#alarm?.cancel();
    unwatch(this.#arm);
  }

  #arm = (): void => {
    const left = this.at - Date.now();
    this.#alarm?.cancel();
    this.#alarm = new Alarm(left, () => {
      if (Date.now() < this.at) return this.#arm();
      unwatch(this.#arm);
      this.#callback();
    });
    if (!this.#keepsAlive) this.#alarm.unref();
    if (left > CLOCK_CHECK_PERIOD) watch(this.#arm);
  };
}

/** An alarm of either kind. */
export interface Cancellable {
  cancel(): void;
}

/** Calls `callback` once: after `delay`, or at the Unix time `at` if that comes first. */
export function firstAlarm(delay: number, at: number, callback: () => void): Cancellable {
  if (at === Infinity) return new Alarm(delay, callback);
  const cancel = () => alarms.forEach((alarm) => alarm.cancel());
  const fire = () => {
    cancel();
    callback();
  };
  const alarms = [new Alarm(delay, fire), new WallAlarm(at, fire)];
  return { cancel };
}

function wallClockLead(): number {
  return Date.now() - performance.now();
}

function watch(onJump: () => void): void {
  leastLead = Math.min(leastLead, wallClockLead());
  watchers.add(onJump);
  if (interval !== undefined) return;
  interval = runInNoContext(() => startInterval(checkClock, CLOCK_CHECK_PERIOD));
  unrefTimer(interval);
}

function unwatch(onJump: () => void): void {
  if (!watchers.delete(onJump) || watchers.size > 0) return;
  stopInterval(interval);
  interval = undefined;
  leastLead = Infinity;
}

function checkClock(): void {
  const lead = wallClockLead();
  if (lead - leastLead < JUMP) return;
  leastLead = lead;
  for (const onJump of watchers) onJump();
}
