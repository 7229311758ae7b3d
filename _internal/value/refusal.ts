/** How many steps are shown at each end of a long path. */
const SHOWN_STEPS = 8;

/**
 * Why part of a value cannot be encoded. Each container that it is thrown
 * through adds its step, so that a path costs nothing until there is a failure.
 */
export class Refusal {
  /** Innermost first. */
  readonly #steps: string[] = [];
  readonly #reason: string;
  readonly type: "DataCloneError" | "TypeError" | "RangeError";

  constructor(reason: string, type: Refusal["type"] = "DataCloneError") {
    this.#reason = reason;
    this.type = type;
  }

  /** Adds a step if `thrown` is a refusal, and returns it either way. */
  static at(thrown: unknown, step: string): unknown {
    if (thrown instanceof Refusal) thrown.#steps.push(step);
    return thrown;
  }

  /** The error that the caller sees. */
  toError(action: string): Error {
    const steps = this.#steps.toReversed();
    const hidden = steps.length - 2 * SHOWN_STEPS;
    if (hidden > 1) steps.splice(SHOWN_STEPS, hidden, " ... ");
    const where = steps.length === 0 ? "" : `, at ${steps.join("")}`;
    const message = `Cannot ${action}: ${this.#reason}${where}`;
    if (this.type === "TypeError") return new TypeError(message);
    if (this.type === "RangeError") return new RangeError(message);
    return new DOMException(message, this.type);
  }
}

/** The step to a property, as it would be written in code. */
export function propertyStep(key: string): string {
  if (/^[A-Za-z_$][\w$]*$/.test(key)) return `.${key}`;
  return `[${/^(0|[1-9]\d*)$/.test(key) ? key : JSON.stringify(key)}]`;
}
