export type Listener = (reason: unknown) => void;

/**
 * One DOM listener for a signal: adding them is linear in their number, and Node warns past ten.
 */
const audiences = new WeakMap<AbortSignal, { listeners: Set<Listener>; fire: () => void }>();

/** Calls `listener` when `signal` aborts, never during this call. Returns its undoing. */
export function onAbort(signal: AbortSignal, listener: Listener): () => void {
  let audience = audiences.get(signal);
  if (audience === undefined) {
    const listeners = new Set<Listener>();
    audience = { listeners, fire: () => listeners.forEach((each) => each(signal.reason)) };
    audiences.set(signal, audience);
  }
  const { listeners, fire } = audience;
  if (listeners.size === 0) signal.addEventListener("abort", fire);
  listeners.add(listener);
  // A getter or predicate of the user's can abort between the check and here.
  if (signal.aborted) queueMicrotask(fire);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) {
      signal.removeEventListener("abort", fire);
    }
  };
}
