// A description is a codec between values and trees, behind the public face of a Standard Schema.
import { describe } from "../../_internal/arguments.ts";
import type { SchemaResult } from "../../_internal/standard_schema.ts";
import { isRecord } from "../_own_fields.ts";
import { Misfit, misfit, pastLimit } from "./misfit.ts";
import { MAX_NESTING, MAX_VALUES, type Places, Repeated, type StoredValue } from "../_tree.ts";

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

/** Where a tree comes from or goes. `"memory"` is a value given to `validate`. */
export type Medium = "json" | "xml" | "key-values" | "memory";

/** How values of one description are read and written. Both throw a {@linkcode Misfit}. */
export interface Codec<T = unknown> {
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
export class Pass {
  readonly medium: Medium;
  /** Whether every number and boolean arrives as a string. */
  readonly textual: boolean;
  /** Off when a write is only a check of a value. */
  hooks = true;
  /** Whether the read fills in an object that the caller gave. */
  merging = false;
  /** How many more characters the strings of a write may have. */
  room = Infinity;
  readonly #places: Places | undefined;
  readonly #enclosing: unknown[] = [];
  #values = 0;

  constructor(medium: Medium, places?: Places) {
    this.medium = medium;
    this.textual = medium === "xml" || medium === "key-values";
    this.#places = places;
  }

  /** Runs `body` one level down, in `container`. */
  inside<T>(container: unknown, body: () => T): T {
    const enclosing = this.#enclosing;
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

  /** Runs `body` for the member called `step`, which the tree holds as `container[key]`. */
  at<T>(step: string | number, body: () => T, container?: object, key: string | number = step): T {
    try {
      // A parser has counted what a text holds. Here, fields that it leaves out would count too.
      if (!this.#places && ++this.#values > MAX_VALUES) {
        throw pastLimit(`at most ${MAX_VALUES} values`);
      }
      const member = body();
      if (typeof step === "string") this.room -= step.length;
      if (typeof member === "string") this.room -= member.length;
      if (this.room < 0) throw pastLimit("at most 32 MiB of text");
      return member;
    } catch (thrown) {
      throw Misfit.at(thrown, step, container && this.#places?.get(container, key));
    }
  }

  /** The fields of `node`. In XML and key-value text, an empty object is a blank. */
  fields(node: unknown, expected: string = "an object"): Record<string, unknown> {
    if (isRecord(node)) return node;
    if (this.textual && typeof node === "string" && node.trim() === "") return {};
    throw misfit(expected, node);
  }

  /** Reads each item of a list, in whichever way this medium holds one. */
  items<T>(node: unknown, read: (item: unknown, index: number) => T): T[] {
    const [container, keys] = this.#list(node);
    return this.inside(node, () => {
      const items: T[] = [];
      for (const key of keys) {
        const index = items.length;
        items.push(this.at(index, () => read(Reflect.get(container, key), index), container, key));
      }
      return items;
    });
  }

  #list(node: unknown): [container: object, keys: Iterable<string | number>] {
    if (Array.isArray(node) && !(node instanceof Repeated)) return [node, node.keys()];
    if (!this.textual) throw misfit("a list", node);
    const fields = this.fields(node, "a list");
    const keys = Object.keys(fields);
    if (this.medium === "key-values") {
      // An object lists such keys in ascending order.
      if (keys.every((key) => /^(?:0|[1-9]\d{0,8})$/.test(key))) return [fields, keys];
    } else if (keys.length <= 1 && !this.#places?.attributed.has(fields)) {
      const only = fields[keys[0]!];
      return only instanceof Repeated ? [only, only.keys()] : [fields, keys];
    }
    throw new Misfit("a list", `the fields ${keys.slice(0, 3).map(describe).join(", ")}`);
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
