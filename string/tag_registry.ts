/**
 * Groups of identifiers, which may hold other groups.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { Tag, type TagOptions } from "./tag.ts";

/** A thing or a group. With `required: false`, a group that is not defined counts as empty. */
export type TagMember = Tag | string | { id: Tag | string; required?: boolean };

/** Full forms, each with whether it is required. */
type Members = Map<string, boolean>;

/**
 * Resolves `#groups` to the things in them, at any depth. Groups may be defined in any order, and
 * never form a cycle. Answers are in full form, as `Tag.toString` gives it.
 *
 * @example
 * ```ts
 * import { TagRegistry } from "@bobbin/kit/string/tag-registry";
 * import { assert, assertEquals, assertThrows } from "@std/assert";
 *
 * const tags = new TagRegistry({ defaultNamespace: "game" });
 * tags.add("#fuel", ["coal", "#logs"]).add("#logs", ["oak", "mod:elm"]);
 * assertEquals(tags.resolve("#fuel"), ["game:coal", "game:oak", "mod:elm"]);
 * assert(tags.includes("#fuel", "oak"));
 * assertThrows(() => tags.add("#logs", ["#fuel"]), RangeError, "cycle");
 * ```
 */
export class TagRegistry extends Opaque {
  readonly #options: TagOptions;
  readonly #groups = new Map<string, Members>();
  /** For each member, the groups that list it. */
  readonly #holders = new Map<string, Set<string>>();
  readonly #resolved = new Map<string, Set<string>>();

  /** Makes an empty registry. */
  constructor(options?: TagOptions) {
    super();
    this.#options = { defaultNamespace: new Tag("a", options).namespace };
  }

  /**
   * Adds `members` to `group`, defining it if need be. If that would form a cycle, it is a
   * `RangeError` that shows the cycle, and nothing changes.
   */
  add(group: Tag | string, members: Iterable<TagMember>): this {
    const name = this.#groupName(group);
    return this.#link(name, this.#checked(name, members));
  }

  /** As {@linkcode TagRegistry.add}, but the members that `group` had are dropped. */
  set(group: Tag | string, members: Iterable<TagMember>): this {
    const name = this.#groupName(group);
    const checked = this.#checked(name, members);
    this.delete(name);
    return this.#link(name, checked);
  }

  /** Whether `group` is defined. */
  has(group: Tag | string): boolean {
    return this.#groups.has(this.#groupName(group));
  }

  /** Forgets `group`, and answers whether it was defined. */
  delete(group: Tag | string): boolean {
    const name = this.#groupName(group);
    for (const member of this.#groups.get(name)?.keys() ?? []) {
      const holders = this.#holders.get(member)!;
      if (holders.delete(name) && holders.size === 0) this.#holders.delete(member);
    }
    this.#resolved.clear();
    return this.#groups.delete(name);
  }

  /**
   * The things that `tag` stands for, each once, in the order listed. A thing stands for itself. A
   * required group that is not defined is a `RangeError`.
   */
  resolve(tag: Tag | string): string[] {
    return [...this.#things(this.#name(tag))];
  }

  /** Whether `thing` is among what {@linkcode TagRegistry.resolve} gives for `tag`. */
  includes(tag: Tag | string, thing: Tag | string): boolean {
    return this.#things(this.#name(tag)).has(this.#name(thing));
  }

  /** The groups that hold `tag` at any depth, the nearest first. */
  groupsOf(tag: Tag | string): string[] {
    return [...this.#above(this.#name(tag)).keys()].slice(1);
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { groups: this.#groups };
  }

  #name(tag: Tag | string): string {
    return (tag instanceof Tag ? tag : new Tag(tag, this.#options)).toString();
  }

  #groupName(group: Tag | string): string {
    const name = this.#name(group);
    if (name[0] === "#") return name;
    throw new SyntaxError(`Cannot use tag as a group: ${describe(name)} does not start with #`);
  }

  #checked(group: string, members: Iterable<TagMember>): Members {
    if (typeof members !== "object" || members === null || !(Symbol.iterator in members)) {
      throw new TypeError(
        `Cannot define ${group}: members must be a list, received ${describe(members)}`,
      );
    }
    const checked: Members = new Map();
    for (const member of members) {
      const { id, required = true } =
        typeof member === "object" && member !== null && "id" in member ? member : { id: member };
      const name = this.#name(id);
      checked.set(name, required || checked.get(name) === true);
    }
    // A group that is not defined holds nothing, so it cannot lead back here.
    const suspects = [...checked.keys()].filter((name) => name === group || this.#groups.has(name));
    if (suspects.length === 0) return checked;
    const above = this.#above(group);
    const cycle = [group];
    for (let at = suspects.find((name) => above.has(name)); at; at = above.get(at)) cycle.push(at);
    if (cycle.length === 1) return checked;
    if (cycle.length > 12) cycle.splice(6, cycle.length - 11, "…");
    throw new RangeError(`Cannot define ${group}: it would form the cycle ${cycle.join(" > ")}`);
  }

  #link(group: string, members: Members): this {
    const all = this.#groups.get(group) ?? new Map();
    this.#groups.set(group, all);
    for (const [name, required] of members) {
      all.set(name, required || all.get(name) === true);
      this.#holders.set(name, (this.#holders.get(name) ?? new Set<string>()).add(group));
    }
    this.#resolved.clear();
    return this;
  }

  /** `name` and every group that holds it, each with its member on the way down to `name`. */
  #above(name: string): Map<string, string | undefined> {
    const found = new Map<string, string | undefined>([[name, undefined]]);
    for (const member of found.keys()) {
      for (const holder of this.#holders.get(member) ?? []) {
        if (!found.has(holder)) found.set(holder, member);
      }
    }
    return found;
  }

  #things(tag: string): Set<string> {
    if (tag[0] !== "#") return new Set([tag]);
    const known = this.#resolved.get(tag);
    if (known !== undefined) return known;
    const things = new Set<string>();
    const entered = new Set<string>();
    const trail = [{ group: "", rest: new Map([[tag, true]]).entries() }];
    for (let top; (top = trail.at(-1)) !== undefined;) {
      const next = top.rest.next();
      if (next.done) {
        trail.pop();
        continue;
      }
      const [name, required] = next.value;
      const members = this.#groups.get(name);
      if (name[0] !== "#") things.add(name);
      else if (members === undefined && required) {
        const what = top.group === "" ? "it" : `${name}, which ${top.group} lists,`;
        throw new RangeError(`Cannot resolve ${tag}: ${what} is not defined`);
      } else if (members !== undefined && !entered.has(name)) {
        entered.add(name);
        trail.push({ group: name, rest: members.entries() });
      }
    }
    this.#resolved.set(tag, things);
    return things;
  }
}
