/**
 * The error for injected services that do not fit together.
 *
 * @module
 */

/** One thing that keeps a service from being made. */
export interface ServiceProblem {
  /**
   * - `missing`: nothing is registered for the last service of the chain.
   * - `cycle`: the last service needs itself.
   * - `scope`: the last service is scoped, and a singleton or the root provider asks for it.
   * - `async`: the last service is made asynchronously, and was asked for at once.
   */
  readonly kind: "missing" | "cycle" | "scope" | "async";
  /** The names of the services, each needing the next. */
  readonly chain: readonly string[];
}

const REASONS = {
  missing: "is not registered",
  cycle: "depends on itself",
  scope: "is scoped, so neither a singleton nor the root provider can hold it",
  async: "has an asynchronous factory, so it needs getAsync",
};

function explain({ kind, chain }: ServiceProblem): string {
  return `${chain.at(-1)} ${REASONS[kind]}${chain.length > 1 ? ` (${chain.join(" -> ")})` : ""}`;
}

/**
 * Thrown when services do not fit together. What a constructor or factory throws is not wrapped.
 *
 * @example
 * ```ts
 * import { ServiceCollection, ServiceError } from "@bobbin/kit/reflect";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * class Database {}
 * class Users { constructor(readonly database: Database) {} }
 * const services = new ServiceCollection().singleton(Users, [Database]);
 * const error = assertThrows(() => services.build(), ServiceError);
 * assertEquals(error.problems, [{ kind: "missing", chain: ["Users", "Database"] }]);
 * ```
 */
export class ServiceError extends Error {
  /** Always `"ServiceError"`. */
  override name = "ServiceError";
  /** Everything that was found wrong. */
  readonly problems: readonly ServiceProblem[];

  /** Creates the error for an `action` such as `"build provider"`. */
  constructor(action: string, problems: readonly ServiceProblem[]) {
    super(
      `Cannot ${action}:${problems.length > 1 ? "\n  " : " "}${problems.map(explain).join("\n  ")}`,
    );
    this.problems = problems;
  }
}
