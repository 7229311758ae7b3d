/**
 * Minecraft-style identifiers: `namespace:path` for a thing, `#namespace:path` for a group.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
import { checkString } from "./_conversion.ts";

/** How identifiers are read. */
export interface TagOptions {
  /** The namespace of an identifier that names none. The default is `"minecraft"`. */
  defaultNamespace?: string;
}

/**
 * An immutable identifier. A namespace is made of `a-z`, `0-9`, `_`, `-` and `.`; a path may also
 * have `/`. Anything else is a `SyntaxError` with its offset.
 *
 * @example
 * ```ts
 * import { Tag } from "@bobbin/kit/string/tag";
 * import { assertEquals } from "@std/assert";
 *
 * const logs = new Tag("#forest:blocks/logs");
 * assertEquals([logs.isGroup, logs.namespace, logs.path], [true, "forest", "blocks/logs"]);
 * assertEquals(new Tag("stone").toString(), "minecraft:stone");
 * ```
 */
export class Tag {
  /** Whether it starts with `#`, and so names a group of things. */
  readonly isGroup: boolean;
  /** What stands before the colon. */
  readonly namespace: string;
  /** What stands after the colon. */
  readonly path: string;

  /** Reads `path`, `namespace:path`, or either after a `#`. */
  constructor(text: string, options: TagOptions = {}) {
    checkOptions("parse tag", options);
    const { defaultNamespace = "minecraft" } = options;
    checkString("parse tag", "text", text);
    checkString("parse tag", "defaultNamespace", defaultNamespace);
    this.isGroup = text[0] === "#";
    const start = this.isGroup ? 1 : 0;
    const colon = text.indexOf(":");
    this.namespace = colon < 0
      ? part("namespace", defaultNamespace, 0)
      : part("namespace", text, start, colon);
    this.path = part("path", text, colon < 0 ? start : colon + 1);
    Object.freeze(this);
  }

  /** Whether `other`, a tag or the full form of one, names the same thing. */
  equals(other: Tag | string): boolean {
    return String(other) === this.toString();
  }

  /** The full form, which serves as a key. */
  toString(): string {
    return `${this.isGroup ? "#" : ""}${this.namespace}:${this.path}`;
  }

  /** The full form, for `JSON.stringify`. */
  toJSON(): string {
    return this.toString();
  }
}

function part(name: "namespace" | "path", text: string, start: number, end?: number): string {
  const value = text.slice(start, end);
  const bad = (name === "path" ? /[^a-z\d_./-]/u : /[^a-z\d_.-]/u).exec(value);
  if (value !== "" && bad === null) return value;
  const cause = bad === null ? "is empty" : `has the character ${describe(bad[0])}`;
  throw new SyntaxError(
    `Cannot parse tag: the ${name} of ${describe(text)} ${cause} at offset ` +
      (start + (bad?.index ?? 0)),
  );
}
