import { checkDuration, checkFunction } from "../../_internal/arguments.ts";
import { bindContext } from "../../_internal/async_context.ts";
import { DISPOSE } from "../../_internal/dispose.ts";
import { Alarm, now } from "../../sync/_alarm.ts";

/**
 * A function whose calls are thinned out. What it passes on late has the latest call's
 * arguments and async context.
 */
export interface Paced<Args extends unknown[]> extends Disposable {
  /** Asks for a call. */
  (...args: Args): void;
  /** Whether a call is being held back. Such a call keeps the process alive. */
  readonly pending: boolean;
  /** Makes the call that is held back now, if there is one. */
  flush(): void;
  /** Drops the call that is held back, and starts afresh. Disposal does the same. */
  cancel(): void;
}

/** How calls are thinned out. Times are on the clock of `now`. */
export interface Pace {
  /** Whether a call that finds none held back goes through at once. */
  passes(time: number, history: History): boolean;
  /** When the call that is held back is made. */
  due(history: History): number;
  /** Whether calls that do not go through are held back, rather than dropped. */
  trailing: boolean;
}

export interface History {
  /** The last call asked for, the last one made, and the first asked for since then. */
  asked: number;
  made: number;
  heldSince: number;
}

/** Checks what debounce and throttle both take, and gives the time in milliseconds. */
export function checkPaced(action: string, target: unknown, wait: unknown): number {
  checkFunction(action, "the first argument", target);
  return checkDuration(action, "the time", wait);
}

export function pace<Args extends unknown[]>(
  target: (...args: Args) => unknown,
  { passes, due, trailing }: Pace,
): Paced<Args> {
  const history: History = { asked: -Infinity, made: -Infinity, heldSince: 0 };
  let held: (() => unknown) | undefined;
  let alarm: Alarm | undefined;

  const make = (call: () => unknown) => {
    alarm?.cancel();
    alarm = held = undefined;
    history.made = now();
    call();
  };
  // Moving the alarm at each call would cost a timer apiece. Instead, when it fires it checks
  // whether later calls have put the time off.
  const arm = () => {
    const time = due(history);
    alarm = new Alarm(time - now(), () => due(history) > time ? arm() : make(held!));
  };
  function paced(this: unknown, ...args: Args): void {
    const time = now();
    const call = () => target.apply(this, args);
    const atOnce = held === undefined && passes(time, history);
    history.asked = time;
    if (atOnce) return make(call);
    if (!trailing) return;
    held = bindContext(call);
    if (alarm !== undefined) return;
    history.heldSince = time;
    arm();
  }
  const cancel = () => {
    alarm?.cancel();
    alarm = held = undefined;
    history.asked = history.made = -Infinity;
  };
  const flush = () => void (held && make(held));
  const methods = Object.assign(paced, { flush, cancel, [DISPOSE]: cancel });
  return Object.defineProperty(methods, "pending", { get: () => held !== undefined }) as Paced<
    Args
  >;
}
