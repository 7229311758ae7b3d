// How a described object or class is read and written.
import { describe } from "../../_internal/arguments.ts";
import { defineField, isRecord } from "../_own_fields.ts";
import { checked, type Codec, codecOf, type Pass } from "./core.ts";
import { guarded, guardedSync, Misfit, misfit } from "./misfit.ts";
import { FieldNames } from "./names.ts";
import { checkNearMisses } from "./near_misses.ts";
import { u32 } from "./scalars.ts";
import { type StoredFields, type StoredValue, VERSION } from "../_tree.ts";

/** Holds the fields that a description does not know. Being enumerable, it survives a spread. */
const KEPT = Symbol("unknown fields");

type Fields = Record<string, unknown> & { [KEPT]?: StoredFields };

/** The names of the hooks. */
export const HOOKS = ["beforeWrite", "afterWrite", "beforeRead", "afterRead"] as const;

/** Everything that a description of an object says, with what it inherits. */
export interface Plan {
  readonly fields: ReadonlyMap<string, Codec>;
  /** The class, unless the object is a plain one. */
  readonly type: (abstract new (...args: never[]) => object) | undefined;
  readonly create: () => object;
  /** Those of the base come first. */
  readonly hooks: readonly Partial<Record<typeof HOOKS[number], (value: never) => unknown>>[];
  readonly unknown: "ignore" | "keep" | "refuse";
  readonly version: number;
  readonly previous: Shape | undefined;
  readonly upgrade: ((old: never) => unknown) | undefined;
}

/** The codec of an object or a class. Its function fields may be called apart from it. */
export class Shape implements Codec<object> {
  readonly plan: Plan;
  readonly #names: FieldNames;
  /** Has the fields of every version. */
  readonly #layout: { kind: "object"; names: FieldNames };

  constructor(plan: Plan) {
    this.plan = plan;
    this.#names = new FieldNames(plan.fields);
    const older = plan.previous?.layout().names.fields;
    const names = older ? new FieldNames(new Map([...older, ...plan.fields])) : this.#names;
    this.#layout = { kind: "object", names };
  }

  readonly layout = (): { kind: "object"; names: FieldNames } => this.#layout;

  readonly read = (node: unknown, pass: Pass, current?: unknown): object => {
    const { type, create } = this.plan;
    if (type !== undefined && node instanceof type) {
      // A copy would lose whatever the description leaves out.
      checked(this, node);
      return node;
    }
    const target = guarded("the constructor", create) as Fields;
    this.#assign(target, this.#values(node, pass, this.#holding(current), target));
    this.#run("afterRead", target);
    return target;
  };

  /** Reads into `target`, which changes only if all of the read succeeds. */
  readInto(node: unknown, pass: Pass, target: unknown): object {
    const fields = this.#checkType(target);
    pass.merging = true;
    const values = this.#values(node, pass, fields, undefined);
    const before = Object.keys(values).map((key) => [key, fields[key]] as const);
    const own = Object.getOwnPropertyDescriptors(fields);
    try {
      this.#assign(fields, values);
      this.#run("afterRead", fields);
      return fields;
    } catch (thrown) {
      for (const [key, value] of before) {
        try {
          // Only a setter reaches a private field.
          if (key !== "__proto__" && !Object.is(fields[key], value)) fields[key] = value;
        } catch {
          continue;
        }
      }
      for (const key of Reflect.ownKeys(fields)) {
        if (Object.hasOwn(own, key)) Reflect.defineProperty(fields, key, Reflect.get(own, key));
        else Reflect.deleteProperty(fields, key);
      }
      throw thrown;
    }
  }

  readonly write = (value: unknown, pass: Pass): StoredFields => {
    const source = this.#checkType(value);
    return pass.inside(source, () => {
      if (!pass.hooks) return this.#tree(source, pass);
      this.#run("beforeWrite", source);
      try {
        return this.#tree(source, pass);
      } finally {
        this.#run("afterWrite", source);
      }
    });
  };

  #tree(source: Fields, pass: Pass): StoredFields {
    const { fields, version, unknown } = this.plan;
    const tree: StoredFields = version > 1 ? { [VERSION]: pass.at(VERSION, () => version) } : {};
    for (const [key, codec] of fields) {
      const value = fieldOf(source, key);
      if (value === undefined && codec.optional) continue;
      defineField(tree, key, pass.at(key, () => codec.write(value, pass)));
    }
    for (const [key, kept] of Object.entries(unknown === "keep" && source[KEPT] || {})) {
      if (!fields.has(key)) defineField(tree, key, pass.at(key, () => pass.verbatim(kept)));
    }
    return tree;
  }

  /** The value of each field. One that `node` lacks may come from `held` or from `fresh`. */
  #values(node: unknown, pass: Pass, held: Fields | undefined, fresh: Fields | undefined): Fields {
    const found = pass.fields(node);
    const upgraded = this.#version(found, pass) < this.plan.version;
    const stored = upgraded || pass.medium === "memory" ? found : this.#prepare(found, pass);
    const given = upgraded ? this.#upgrade(stored, pass) : stored;
    return pass.inside(stored, () => {
      const values: Fields = {};
      for (const [key, codec] of this.plan.fields) {
        const member = fieldOf(given, key);
        let current = held && fieldOf(held, key);
        // A description's own default comes before a constructor's.
        if (codec.missing && !pass.merging) current = undefined;
        else if (!codec.missing && current === undefined) current = fresh && fieldOf(fresh, key);
        const read = () => {
          if (member === undefined) return current === undefined ? absent(codec, pass) : current;
          if (!upgraded) return codec.read(member, pass, current);
          checked(codec, member);
          return member;
        };
        defineField(values, key, pass.at(key, read, stored));
      }
      const kept = upgraded ? (given as Fields)[KEPT] : this.#unknown(stored, pass);
      if (kept !== undefined && this.plan.unknown === "keep") values[KEPT] = kept;
      return values;
    });
  }

  /** The fields of a text, after the hooks and under their described names. */
  #prepare(found: Fields, pass: Pass): Fields {
    // A hook may hold on to the tree, or put its own objects in it.
    if (this.plan.hooks.some((hooks) => hooks.beforeRead)) pass.ownsTree = false;
    this.#run("beforeRead", found);
    const stored = this.#names.gather(found, pass);
    checkNearMisses(stored, this.#names, pass);
    return stored;
  }

  /** Text that states no version is the first, but a person may have written it for the latest. */
  #warnUnversioned(stored: Fields, pass: Pass): void {
    const { previous, version } = this.plan;
    const older = previous!.layout().names;
    const key = Object.keys(stored).find((key) =>
      this.#names.knows(key, pass.medium) && !older.knows(key, pass.medium)
    );
    if (key === undefined) return;
    const marker = pass.medium === "xml" ? "_version" : VERSION;
    pass.warn(
      key,
      `${describe(key)} is a field of version ${version}, and is not read from text that states ` +
        `no version; add ${marker}`,
    );
  }

  /** The version of `stored`. Text without one is the first; a value in memory is the latest. */
  #version(stored: Fields, pass: Pass): number {
    const latest = this.plan.version;
    let oldest: Plan = this.plan;
    while (oldest.previous) oldest = oldest.previous.plan;
    return pass.at(VERSION, () => {
      const stated = Object.hasOwn(stored, VERSION);
      if (!stated && pass.medium === "memory") return latest;
      const version = stated ? codecOf("read", "u32", u32).read(stored[VERSION], pass) : 1;
      if (version >= oldest.version && version <= latest) return version;
      const range = oldest.version < latest ? `${oldest.version} to ${latest}` : latest;
      const hint = version > latest ? ", which a newer program wrote" : "";
      throw new Misfit(`version ${range}`, stated ? `version ${version}${hint}` : "no version");
    }, stored);
  }

  #upgrade(stored: Fields, pass: Pass): Fields {
    const { previous, upgrade, unknown, version } = this.plan;
    // Whether unknown fields are kept is for the latest version to say.
    const reader = unknown === "keep" ? new Shape({ ...previous!.plan, unknown }) : previous!;
    const old = reader.read(stored, pass) as Fields;
    if (!Object.hasOwn(stored, VERSION)) this.#warnUnversioned(stored, pass);
    const fields = guardedSync(`the upgrade to version ${version}`, () => upgrade!(old as never));
    if (!isRecord(fields)) throw misfit(`an object from the upgrade to version ${version}`, fields);
    return Object.create(null, {
      ...Object.fromEntries(
        Array.from(this.plan.fields.keys(), (key) => [key, { value: fieldOf(fields, key) }]),
      ),
      [KEPT]: { value: old[KEPT] },
    });
  }

  #unknown(stored: Fields, pass: Pass): StoredFields | undefined {
    const { fields, unknown } = this.plan;
    if (unknown === "ignore") return undefined;
    let kept = stored[KEPT] && { ...stored[KEPT] };
    for (const [key, member] of Object.entries(stored)) {
      if (fields.has(key) || key === VERSION) continue;
      const keep = () => {
        if (unknown === "keep") return pass.medium === "memory" ? plain(member, pass) : member;
        const known = Array.from(fields.keys(), describe).join(", ");
        throw new Misfit(known ? `only the fields ${known}` : "no fields", describe(key));
      };
      defineField(kept ??= {}, key, pass.at(key, keep, stored));
    }
    return kept;
  }

  #assign(target: Fields, values: Fields): void {
    for (const [key, value] of Object.entries(values)) {
      if (value === undefined && fieldOf(target, key) === undefined) continue;
      try {
        guarded("the target", () => {
          if (key === "__proto__") defineField(target, key, value);
          else target[key] = value;
        });
      } catch (thrown) {
        throw Misfit.at(thrown, key);
      }
    }
    if (values[KEPT]) guarded("the target", () => target[KEPT] = values[KEPT]);
    else if (this.plan.unknown === "keep") Reflect.deleteProperty(target, KEPT);
  }

  #run(name: typeof HOOKS[number], value: unknown): void {
    for (const hooks of this.plan.hooks) guardedSync(name, () => hooks[name]?.(value as never));
  }

  #holding(value: unknown): Fields | undefined {
    const { type } = this.plan;
    return (type ? value instanceof type : isRecord(value)) ? value as Fields : undefined;
  }

  #checkType(value: unknown): Fields {
    const { type } = this.plan;
    const fields = this.#holding(value);
    if (fields) return fields;
    throw misfit(type ? `an instance of ${type.name}` : "an object", value);
  }
}

/** A field, own or inherited, but not one that every object has, such as `constructor`. */
function fieldOf(object: Fields, key: string): unknown {
  return key in Object.prototype && !Object.hasOwn(object, key) ? undefined : object[key];
}

/** The value of a field that is left out. */
function absent(codec: Codec, pass: Pass): unknown {
  if (codec.missing) return codec.missing();
  // An object may be left out if all its fields may. Anything else says what it expected.
  const empty = codec instanceof Shape && { [VERSION]: codec.plan.version };
  return codec.read(empty || undefined, pass);
}

/** Copies an unknown field of a value in memory, which must be data that a file can hold. */
function plain(value: unknown, pass: Pass): StoredValue {
  if (Array.isArray(value)) return pass.list(value, (item) => plain(item, pass));
  if (isRecord(value)) {
    const copy = (
      [key, member]: [string, unknown],
    ) => [key, pass.at(key, () => plain(member, pass))];
    return pass.inside(value, () => Object.fromEntries(Object.entries(value).map(copy)));
  }
  const fits = ["string", "boolean", "bigint"].includes(typeof value) || Number.isFinite(value);
  if (fits || value === null) return value as StoredValue;
  throw misfit("plain data in an unknown field", value);
}
