import { isThenable } from "../_internal/arguments.ts";

/** Asks a predicate. A promise would count as true, whatever it resolves to. */
export function holds(action: string, predicate: () => boolean): boolean {
  const answer = predicate();
  if (!isThenable(answer)) return answer;
  throw new TypeError(`Cannot ${action}: predicate must answer at once, received a promise`);
}
