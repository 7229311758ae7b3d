// A description is a codec between values and trees, behind the public face of a Standard Schema.
import { describe } from "../../_internal/arguments.ts";
import type { SchemaResult } from "../../_internal/standard_schema.ts";
import { Misfit, misfit, pastLimit } from "./misfit.ts";
import { Context, type Medium } from "./context.ts";
import type { LaidOut } from "./names.ts";
import { findItems, type Items } from "./textual.ts";
import {
  MAX_NESTING,
  MAX_VALUES,
  Repeated,
  type Route,
  type Source,
  type StoredValue,
} from "../_tree.ts";

/** A description of values of type `T`. It is also a Standard Schema, version 1. */
export interface Schema<T = unknown> {
  /** The part that the standard defines. */
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "bobbin";
    readonly validate: (value: unknown) => SchemaResult<T>;
    /** For the compiler only. */
    readonly types?: { readonly input: unknown; readonly output: T };
  };
}

/** The type of the values that a description describes. */
export type Infer<S> = S extends Schema<infer T> ? T : never;

/** How values of one description are read and written. Both throw a {@linkcode Misfit}. */
export interface Codec<T = unknown> extends LaidOut {
  /** `current` is what the target of the read holds in this place. */
  read(node: unknown, pass: Pass, current?: unknown): T;
  write(value: unknown, pass: Pass): StoredValue;
  /** The value of a field that is left out. Without this, the field is required. */
  readonly missing?: () => T;
  /** Whether a field that is `undefined` is left out. */
  readonly optional?: boolean;
}

/**
 * One read or write. An object is written once for each place that holds it, so a small value can
 * be enormous. A write therefore puts every member of its tree through `at`, which counts it.
 */
export class Pass extends Context {
  /** Off when a write is only a check of a value. */
  hooks = true;
  /** Whether the read fills in an object that the caller gave. */
  merging = false;
  /** How many more characters the strings of a write may have. */
  room = Infinity;
  /** Whether only this read holds the tree, so that each part can be freed once it is read. */
  ownsTree: boolean;
  #values = 0;

  constructor(medium: Medium, source?: Source) {
    super(medium, source);
    this.ownsTree = source !== undefined;
  }

  /** Runs `body` one level down, in `container`. */
  inside<T>(container: unknown, body: () => T): T {
    const enclosing = this.enclosing;
    if (typeof container === "object" && enclosing.includes(container)) {
      throw new Misfit("a value that does not hold itself", "a cycle");
    }
    if (enclosing.length >= MAX_NESTING) {
      throw pastLimit(`at most ${MAX_NESTING} levels of nesting`);
    }
    enclosing.push(container);
    const result = body();
    enclosing.pop();
    return result;
  }

  /** Runs `body` for the member called `step`, which `within` holds under that name, or leads to. */
  at<T>(step: string | number, body: () => T, within?: object | (() => Route)): T {
    try {
      // A parser has counted what a text holds. Here, fields that it leaves out would count too.
      if (!this.source && ++this.#values > MAX_VALUES) {
        throw pastLimit(`at most ${MAX_VALUES} values`);
      }
      const member = body();
      if (typeof step === "string") this.room -= step.length;
      if (typeof member === "string") this.room -= member.length;
      if (this.room < 0) throw pastLimit("at most 32 MiB of text");
      return member;
    } catch (thrown) {
      throw Misfit.at(
        thrown,
        step,
        typeof within === "function" ? within() : within && this.routeOf(within, step),
      );
    }
  }

  /** Whether `codec` can read `node`. The try is a pass of its own, and leaves the tree as it is. */
  fits(codec: Codec, node: unknown): boolean {
    try {
      codec.read(node, new Pass(this.medium));
      return true;
    } catch (thrown) {
      if (thrown instanceof Misfit) return false;
      throw thrown;
    }
  }

  /** Reads each item of a list, in whichever way this medium holds one. */
  items<T>(node: unknown, item: Codec | undefined, read: (item: unknown, index: number) => T): T[] {
    const found = this.#findItems(node, item);
    // The node is the only item, and will count as a level when it is read as that.
    if (found === undefined) return [this.at(0, () => read(node, 0))];
    const [container, keys, route = []] = found;
    return this.inside(node, () => {
      const items: T[] = [];
      for (const key of keys) {
        const index = items.length;
        const within = () => [...route, ...this.routeOf(container, key)];
        items.push(this.at(index, () => read(Reflect.get(container, key), index), within));
        if (this.ownsTree) Reflect.set(container, key, 0);
      }
      // An array that grew has spare room, which is most of a short one's memory.
      return items.slice();
    });
  }

  #findItems(node: unknown, item: Codec | undefined): Items | undefined {
    if (Array.isArray(node) && !(node instanceof Repeated)) return [node, node.keys()];
    if (!this.textual) throw misfit("a list", node);
    return findItems(node, item?.layout?.(), this);
  }

  /** Writes a tree as it is, refusing what would pass a limit and so could not be read back. */
  verbatim<T extends StoredValue>(tree: T): T {
    if (typeof tree !== "object" || tree === null) return tree;
    this.inside(tree, () => {
      for (const [step, member] of Array.isArray(tree) ? tree.entries() : Object.entries(tree)) {
        this.at(step, () => this.verbatim(member));
      }
    });
    return tree;
  }

  /** Writes each item of `container`. */
  list<T>(container: Iterable<T>, write: (item: T, index: number) => StoredValue): StoredValue[] {
    return this.inside(
      container,
      () => Array.from(container, (item, index) => this.at(index, () => write(item, index))),
    );
  }
}

const CODEC = Symbol("codec");

/** Gives a codec its public face. */
export function define<T>(codec: Codec<T>): Schema<T> {
  const validate = (value: unknown): SchemaResult<T> => {
    try {
      if (value === undefined && codec.missing) return { value: codec.missing() };
      return { value: codec.read(value, new Pass("memory")) };
    } catch (thrown) {
      if (!(thrown instanceof Misfit)) throw thrown;
      return { issues: [{ message: thrown.reason, path: thrown.path }] };
    }
  };
  const standard = { version: 1, vendor: "bobbin", validate } as const;
  return Object.freeze({ "~standard": standard, [CODEC]: codec });
}

/** The codec behind a description. */
export function codecOf<T>(action: string, name: string, schema: Schema<T>): Codec<T> {
  const codec = Reflect.get(Object(schema), CODEC);
  if (codec !== undefined) return codec;
  throw new TypeError(
    `Cannot ${action}: ${name} must be a description made with schema, received ${
      describe(schema)
    }`,
  );
}

/** Checks a value that did not come from text, running no hooks, and gives its tree. */
export function checked(codec: Codec, value: unknown): StoredValue {
  return codec.write(value, Object.assign(new Pass("json"), { hooks: false }));
}
