/**
 * Names an injected service that has no class of its own.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";

/**
 * Names a service that has no class of its own, such as an interface or a setting. Two tokens are
 * different services even if their names are the same.
 *
 * @example
 * ```ts
 * import { ServiceCollection, ServiceToken } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Port = new ServiceToken<number>("Port");
 * const provider = new ServiceCollection().value(Port, 8080).build();
 * assertEquals(provider.get(Port), 8080);
 * ```
 */
export class ServiceToken<T> extends Opaque {
  readonly #name: string;
  /** The service's type, for the compiler. Absent while running. */
  declare readonly "~service": T;

  /** Creates a token that error messages call `name`. */
  constructor(name: string) {
    super();
    if (typeof name !== "string" || name === "") {
      throw new TypeError(`Cannot create token: expected a name, received ${describe(name)}`);
    }
    this.#name = name;
  }

  /** What error messages call the service. */
  get name(): string {
    return this.#name;
  }
}
