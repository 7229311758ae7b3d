import { warnOnce } from "../../_internal/warnings.ts";
import { isRecord } from "../_own_fields.ts";
import type { Route, Source } from "../_tree.ts";
import { misfit } from "./misfit.ts";

/** Where a tree comes from or goes. `"memory"` is a value given to `validate`. */
export type Medium = "json" | "xml" | "key-values" | "memory";

/** Where a read or write is: in which medium and text, and how deep. */
export class Context {
  readonly medium: Medium;
  /** Whether every number and boolean arrives as a string. */
  readonly textual: boolean;
  /** The text that is being read, if any. */
  readonly source: Source | undefined;
  /** The fields of the top object that the text leaves out. */
  absentAtTop: readonly string[] = [];
  protected readonly enclosing: unknown[] = [];
  /** Where the members of rearranged objects came from. */
  #routes: WeakMap<object, Map<string | number, Route>> | undefined;

  constructor(medium: Medium, source: Source | undefined) {
    this.medium = medium;
    this.textual = medium === "xml" || medium === "key-values";
    this.source = source;
  }

  /** How many objects and lists enclose the present value. */
  get depth(): number {
    return this.enclosing.length;
  }

  /** Tells the user that a value in the text was not read, once for each described `field`. */
  warn(field: string, cause: string): void {
    const action = this.source?.action;
    if (action !== undefined) {
      warnOnce(`A value may be lost (${action}): ${cause}`, `${action}\n${field}`);
    }
  }

  /** The way from `container` to its member `key`, in the tree as it was parsed. */
  routeOf(container: object, key: string | number): Route {
    return this.#routes?.get(container)?.get(key) ?? [key];
  }

  setRoute(container: object, key: string, route: Route): void {
    const routes = (this.#routes ??= new WeakMap()).get(container) ?? new Map();
    this.#routes.set(container, routes.set(key, route));
  }

  /** The fields of `node`. In XML and key-value text, an empty object is a blank. */
  fields(node: unknown, expected: string = "an object"): Record<string, unknown> {
    if (isRecord(node)) return node;
    if (this.textual && typeof node === "string" && node.trim() === "") return {};
    throw misfit(expected, node);
  }
}
