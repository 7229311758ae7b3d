// Finding a described field under the other names that files give it: `export PORT`, `c:port`,
// `[remote "origin"]`, `ports[0]`, and a name with dots that is nested on one side only.
import { describe } from "../../_internal/arguments.ts";
import { defineField, isRecord } from "../_own_fields.ts";
import { Repeated, type Route, VERSION } from "../_tree.ts";
import type { Context, Medium } from "./context.ts";

type Fields = Record<string, unknown>;

/** The outer form of a stored value, which helps to read text that does not show it. */
export type Layout =
  | { readonly kind: "list" }
  | { readonly kind: "record"; readonly value: LaidOut }
  | { readonly kind: "object"; readonly names: FieldNames };

/** What is known of a description without reading by it. */
export interface LaidOut {
  /** How a value is stored, unless that is as one piece of text. */
  readonly layout?: () => Layout | undefined;
}

/** A read that is under way. */
interface Reading extends Context {
  fits(field: LaidOut, node: unknown): boolean;
}

/** What a shell script puts before the name of a variable. */
const DECLARATION = /^(?:(?:export|set|declare\s+-x)\s+|\$env:)/i;
const SUBSECTION = /^([\w-]+)\s+"(.*)"$/;
const INDEXED = /^(.+)\[(\d*)]$/;

/** The names of an object's fields. */
export class FieldNames {
  readonly fields: ReadonlyMap<string, LaidOut>;
  /** Keys that were found to be like no field's name, so that a list's next row need not look. */
  readonly unrelated: Set<string> = new Set();
  /** The names that have dots, and the part of each before its first. */
  readonly #dotted: string[];
  readonly #heads: Set<string>;
  #outlines: Map<string, string> | undefined;

  constructor(fields: ReadonlyMap<string, LaidOut>) {
    this.fields = fields;
    this.#dotted = [...fields.keys()].filter((name) => name.includes("."));
    this.#heads = new Set(this.#dotted.map((name) => name.split(".")[0]!));
  }

  /** The {@linkcode outline} of each name. */
  get outlines(): ReadonlyMap<string, string> {
    return this.#outlines ??= new Map(
      Array.from(this.fields.keys(), (name) => [name, outline(name)]),
    );
  }

  /** Whether `key` stands for a field, or for the start of one. */
  knows(key: string, medium: Medium): boolean {
    return this.#has(key) || this.#has(respell(key, medium)[0]!);
  }

  /** Whether `node` is an object, or repeated objects, with a key that stands for a field. */
  areIn(node: unknown, medium: Medium): boolean {
    if (node instanceof Repeated) return node.some((item) => this.areIn(item, medium));
    return isRecord(node) && Object.keys(node).some((key) => this.knows(key, medium));
  }

  /** `stored`, or a copy in which each value stands under the name that it is described by. */
  gather(stored: Fields, context: Reading): Fields {
    const keys = Object.keys(stored);
    const hasPlain = context.medium === "xml" && keys.some((key) => !key.includes(":"));
    let moves: Map<string, string[]> | undefined;
    for (const key of keys) {
      const path = this.#has(key) ? undefined : this.#pathFor(key, stored, hasPlain, context);
      if (path !== undefined) (moves ??= new Map()).set(key, path);
    }
    const nested = this.#dotted.filter((name) => !Object.hasOwn(stored, name));
    if (moves === undefined && !keys.some((key) => this.#heads.has(key))) return stored;

    const copy = new Rearranged(stored, context);
    for (const [key, path] of moves ?? []) copy.move([key], path);
    for (const name of nested) {
      const path = name.split(".");
      if (this.#isFree(path)) copy.move(path, [name]);
    }
    return copy.fields;
  }

  #has(key: string): boolean {
    return this.fields.has(key) || this.#heads.has(key);
  }

  /**
   * Where the value of a key that is not described belongs, if anywhere. `hasPlain` says whether
   * some XML element beside it has no prefix.
   */
  #pathFor(key: string, stored: Fields, hasPlain: boolean, context: Reading): string[] | undefined {
    const { medium } = context;
    if (!/[.:[\s]/.test(key)) return undefined;
    const path = respell(key, medium);
    const name = path[0]!;
    const layout = this.fields.get(name)?.layout?.();
    if (name !== key && this.#has(name)) {
      if (medium !== "xml") return path.length === 1 || layout !== undefined ? path : undefined;
      // RSS has `atom:link` beside or without its own `link`, and means another thing by it.
      const isForeign = Object.hasOwn(stored, name) ||
        (hasPlain && !couldBe(this.fields.get(name), stored[key], context));
      return isForeign ? undefined : path;
    }
    const [head, ...rest] = name.split(".");
    const outer = rest.length > 0 ? this.fields.get(head!)?.layout?.() : undefined;
    if (outer?.kind === "record" && !Object.hasOwn(stored, head!)) return [head!, rest.join(".")];
    if (outer?.kind === "object" && outer.names.knows(rest[0]!, medium)) {
      return [head!, rest.join(".")];
    }
    return undefined;
  }

  /** Whether no other field has a claim to the nested value at `path`. */
  #isFree([head, next]: string[]): boolean {
    if (!this.fields.has(head!)) return true;
    const layout = this.fields.get(head!)!.layout?.();
    return layout?.kind === "object" && !layout.names.fields.has(next!);
  }
}

/** Whether an XML element could be the value of `field`. Only text is tried in full. */
function couldBe(field: LaidOut | undefined, node: unknown, context: Reading): boolean {
  if (field === undefined) return true;
  const layout = field.layout?.();
  if (layout === undefined) return context.fits(field, node);
  if (layout.kind !== "object" || !isRecord(node)) return true;
  return Object.hasOwn(node, VERSION) || layout.names.areIn(node, "xml");
}

/** A name without its case, its punctuation or a plural's `s`. */
export function outline(name: string): string {
  return name.normalize().toLowerCase().replace(/[^\p{L}\p{N}]+|(?<=\p{L}{2})s$/gu, "");
}

/** The path that `key` is another spelling of. It is just `key` if there is none. */
export function respell(key: string, medium: Medium): string[] {
  if (medium === "xml") return [key.slice(key.indexOf(":") + 1)];
  if (medium !== "key-values") return [key];
  const plain = key.replace(DECLARATION, "");
  const [, name = plain, inner] = SUBSECTION.exec(plain) ?? INDEXED.exec(plain) ?? [];
  return inner ? [name, inner] : [name];
}

/**
 * A copy of an object whose members can be moved. Each keeps its route from the original, so that
 * an error still has its line. A nested object is copied only when it changes.
 */
class Rearranged {
  readonly fields: Fields;
  readonly #context: Context;
  readonly #copies = new Set<object>();

  constructor(stored: Fields, context: Context) {
    this.#context = context;
    this.fields = this.#copy(stored, []);
  }

  /** Moves the value at `from`, if there is one. A value that is already at `to` wins. */
  move(from: string[], to: string[]): void {
    const value = valueAt(this.fields, from);
    if (value === undefined) return;
    const source = this.#open(from.slice(0, -1))!;
    const route = this.#context.routeOf(source, from.at(-1)!);
    if (!this.#put(to, value, route)) {
      const [lost, field] = [from.join("."), to.join(".")];
      this.#context.warn(
        to[0]!,
        `${describe(lost)} is not read, since ${describe(field)} is set too`,
      );
      return;
    }
    // The objects that held nothing else go too, or they would count as unknown fields.
    for (let depth = from.length - 1; depth >= 0; depth--) {
      const holder = this.#open(from.slice(0, depth))!;
      delete holder[from[depth]!];
      if (depth === 0 || hasKeys(holder)) break;
    }
  }

  #put(path: string[], value: unknown, route: Route): boolean {
    const target = this.#open(path.slice(0, -1));
    const key = path.at(-1)!;
    if (target === undefined) return false;
    if (!Object.hasOwn(target, key)) {
      this.#set(target, key, value, route);
      return true;
    }
    if (!isRecord(value) || !isRecord(target[key])) return value === target[key];
    return Object.keys(value).map((inner) =>
      this.#put([...path, inner], value[inner], [...route, ...this.#context.routeOf(value, inner)])
    ).every(Boolean);
  }

  /** The object at `path`, as one that may be changed, unless something else is in the way. */
  #open(path: string[]): Fields | undefined {
    let fields = this.fields;
    for (const key of path) {
      const inner = Object.hasOwn(fields, key) ? fields[key] : {};
      if (!isRecord(inner)) return undefined;
      if (!this.#copies.has(inner)) {
        this.#set(fields, key, this.#copy(inner, this.#context.routeOf(fields, key)), []);
      }
      fields = fields[key] as Fields;
    }
    return fields;
  }

  #copy(original: Fields, route: Route): Fields {
    const copy = {};
    this.#copies.add(copy);
    for (const key of Object.keys(original)) {
      this.#set(copy, key, original[key], [...route, ...this.#context.routeOf(original, key)]);
    }
    return copy;
  }

  #set(fields: Fields, key: string, value: unknown, route: Route): void {
    defineField(fields, key, value);
    this.#context.setRoute(fields, key, route);
  }
}

function valueAt(node: unknown, path: string[]): unknown {
  for (const key of path) node = isRecord(node) && Object.hasOwn(node, key) ? node[key] : undefined;
  return node;
}

function hasKeys(fields: Fields): boolean {
  for (const _ in fields) return true;
  return false;
}
