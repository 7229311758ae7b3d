import { describe, isThenable, summarize } from "../../_internal/arguments.ts";
import { className } from "../../_internal/value/kind.ts";
import { propertyStep } from "../../_internal/value/refusal.ts";
import type { TextPosition } from "../../string/_located.ts";
import { Repeated, type Route } from "../_tree.ts";
import { SchemaError } from "../schema_error.ts";

/** How many steps a message shows at each end of a long path. */
const SHOWN_STEPS = 8;

/**
 * Why a value does not fit. Each container that it is thrown through adds its step, so a path
 * costs nothing until there is a failure.
 */
export class Misfit {
  readonly expected: string;
  readonly found: string;
  readonly path: (string | number)[] = [];
  /** Leads to the value in the tree, which may name and nest it otherwise than `path` does. */
  readonly route: (string | number)[] = [];
  /** Whether the fault is that the value was given more than once. */
  isRepeat = false;
  /** Holds what the user's code threw. */
  options: ErrorOptions | undefined;
  /** Whether a limit was passed, which the caller sees as a `RangeError`. */
  pastLimit = false;

  constructor(expected: string, found: string) {
    this.expected = expected;
    this.found = found;
  }

  /** Adds a step if `thrown` is a misfit, and returns it either way. */
  static at(thrown: unknown, step: string | number, route: Route = []): unknown {
    if (thrown instanceof Misfit) {
      thrown.path.unshift(step);
      thrown.route.unshift(...route);
    }
    return thrown;
  }

  get reason(): string {
    return `expected ${this.expected}, found ${this.found}`;
  }

  /** The error that the caller sees. */
  toError(action: string, position?: TextPosition): Error {
    const { path, expected, found } = this;
    const steps = path.map((step) => propertyStep(String(step)));
    const hidden = steps.length - 2 * SHOWN_STEPS;
    if (hidden > 1) steps.splice(SHOWN_STEPS, hidden, " ... ");
    const message = `Cannot ${action}: ${this.reason}` +
      (steps.length > 0 ? `, at ${steps.join("")}` : "") +
      (position ? ` (line ${position.line}, column ${position.column})` : "");
    if (this.pastLimit) return new RangeError(message);
    return new SchemaError(message, { path, expected, found, ...position }, this.options);
  }
}

/** A misfit that puts `value` into words. */
export function misfit(expected: string, value: unknown): Misfit {
  return Object.assign(new Misfit(expected, inWords(value)), {
    isRepeat: value instanceof Repeated,
  });
}

/** A misfit for passing a stated limit. */
export function pastLimit(expected: string): Misfit {
  return Object.assign(new Misfit(expected, "more"), { pastLimit: true });
}

/** Runs the user's code, so that what it throws is reported with a path. */
export function guarded<T>(name: string, body: () => T): T {
  try {
    return body();
  } catch (cause) {
    const failure = new Misfit(
      `a value that ${name} accepts`,
      `one it refused (${summarize(cause)})`,
    );
    throw Object.assign(failure, { options: { cause } });
  }
}

/** As {@linkcode guarded}, for code whose work would come too late if it were asynchronous. */
export function guardedSync<T>(name: string, body: () => T): T {
  return guarded(name, () => {
    const result = body();
    if (isThenable(result)) throw new TypeError("it returned a promise, which cannot be awaited");
    return result;
  });
}

function inWords(value: unknown): string {
  if (value === undefined) return "nothing";
  if (typeof value === "bigint") return `${value}`.length > 60 ? "a huge integer" : `${value}`;
  if (typeof value !== "object" || value === null) return describe(value);
  if (value instanceof Repeated) return `${value.length} elements of one name`;
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (value instanceof Date && Number.isNaN(value.getTime())) return "an invalid Date";
  const name = className(value);
  return name === "Object" ? "an object" : `an instance of ${name}`;
}
