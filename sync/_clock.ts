const SystemDate = Date;

/** The class that a test has put in place of `Date`, and what to subtract from its readings. */
let fakeDate: DateConstructor | undefined;
let fakeOrigin = 0;

/**
 * Milliseconds on this thread's monotonic clock, never negative. While a test's fake clock stands
 * in for `Date`, that clock is followed instead: not every fake replaces `performance`, and timers
 * must agree with the time.
 */
export function now(): number {
  return isClockFaked() ? fakeNow() : performance.now();
}

export function isClockFaked(): boolean {
  return Date !== SystemDate;
}

/**
 * The fake time, shifted so that times noted before it was installed still mean the same. A fake
 * that starts in the past carries on from the real clock's reading.
 */
function fakeNow(): number {
  const time = Date.now();
  if (Date !== fakeDate || time < fakeOrigin) {
    fakeDate = Date;
    fakeOrigin = Math.min(time, SystemDate.now()) - Math.ceil(systemPerformance.now());
  }
  return time - fakeOrigin;
}

const systemPerformance = performance;

/** The wall clock, even while a fake class stands in for `Date`. */
export function unfakedDateNow(): number {
  return SystemDate.now();
}

/** The wall clock as every thread reads it, even if this one has since replaced `Date.now`. */
export const systemDateNow: () => number = /* @__PURE__ */ (() => Date.now)();

/**
 * Milliseconds on a monotonic clock that the threads of one process share, to within about a
 * millisecond. On Deno and Bun a thread's origin is the wall clock at its start, so one that starts
 * after that clock was set is off by as much.
 */
export function sharedNow(): number {
  return performance.timeOrigin + performance.now();
}
