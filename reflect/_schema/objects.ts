import { checkFunction, checkInteger, describe } from "../../_internal/arguments.ts";
import { isRecord } from "../_own_fields.ts";
import { codecOf, define, type Infer, type Schema } from "./core.ts";
import { Misfit, misfit } from "./misfit.ts";
import { FieldNames, type Layout } from "./names.ts";
import { oneOf } from "./scalars.ts";
import { HOOKS, type Plan, Shape } from "./shape.ts";
import { type StoredFields, VERSION } from "../_tree.ts";

/** The object that some fields describe. A field that may be `undefined` may be left out. */
export type ObjectOf<Fields, Base = unknown> = (
  & Omit<Base, keyof Fields>
  & {
    -readonly [K in keyof Fields as undefined extends Infer<Fields[K]> ? never : K]: Infer<
      Fields[K]
    >;
  }
  & {
    -readonly [K in keyof Fields as undefined extends Infer<Fields[K]> ? K : never]?: Infer<
      Fields[K]
    >;
  }
) extends infer Whole ? { [K in keyof Whole]: Whole[K] } : never;

/** Options for {@linkcode object} and {@linkcode instance}. Hooks are synchronous. */
export interface ObjectOptions<T, Base = unknown, Old = unknown> {
  /** A description whose fields, hooks and `unknown` this one inherits. Its hooks run first. */
  extends?: Schema<Base>;
  /** What to do with a field that is not described. The default is `"ignore"`. */
  unknown?: "ignore" | "keep" | "refuse";
  /** This description's version: by default 1, or one more than that of `previous`. */
  version?: number;
  /** The description of the version before. Older text is read with it, then upgraded. */
  previous?: Schema<Old>;
  /** Turns a value of `previous` into this version's fields. Those left out get their defaults. */
  upgrade?: (old: Old) => Partial<NoInfer<T>>;
  /** Runs before the fields are written. */
  beforeWrite?: (value: NoInfer<T>) => void;
  /** Runs after the fields are written, even if that failed. */
  afterWrite?: (value: NoInfer<T>) => void;
  /** Runs before the fields are read, and may change what is stored. */
  beforeRead?: (stored: StoredFields) => void;
  /** Runs once the fields are set, and may throw to refuse them. */
  afterRead?: (value: NoInfer<T>) => void;
}

/** Options for {@linkcode instance}. */
export interface InstanceOptions<T, Old = unknown> extends ObjectOptions<T, unknown, Old> {
  /** A description for each field that is stored. */
  fields: { [K in keyof T]?: Schema<T[K]> };
  /** Makes an instance to fill in. The default calls the constructor with no arguments. */
  create?: () => T;
}

/**
 * A plain object with named fields, which are written in this order.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const First = schema.object({ seconds: schema.number });
 * const Settings = schema.object({ timeout: schema.int }, {
 *   previous: First,
 *   upgrade: ({ seconds }) => ({ timeout: seconds * 1000 }),
 * });
 * assertEquals(fromJson(Settings, '{"seconds": 2}'), { timeout: 2000 });
 * ```
 */
export function object<Fields extends Record<string, Schema>, Base = unknown, Old = unknown>(
  fields: Fields,
  options: ObjectOptions<ObjectOf<Fields, Base>, Base, Old> = {},
): Schema<ObjectOf<Fields, Base>> {
  return shape("describe object", fields, options, { type: undefined, create: () => ({}) });
}

/**
 * An instance of a class. A field that the text leaves out keeps what the constructor gave it,
 * unless it is optional or has a default. Fields are set by assignment, so setters run.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * class Size {
 *   width = 800;
 *   height = 600;
 *   area() {
 *     return this.width * this.height;
 *   }
 * }
 * const SizeSchema = schema.instance(Size, { fields: { width: schema.u16, height: schema.u16 } });
 * assertEquals(fromJson(SizeSchema, '{"width": 2}').area(), 1200);
 * ```
 */
export function instance<T extends object, Old = unknown>(
  type: abstract new (...args: never[]) => T,
  options: InstanceOptions<NoInfer<T>, Old>,
): Schema<T> {
  const action = "describe class";
  checkFunction(action, "type", type);
  const create = options?.create ?? (() => Reflect.construct(type, []));
  checkFunction(action, "create", create);
  return shape(action, options?.fields, options, { type, create });
}

function shapeOf(action: string, name: string, schema: Schema): Shape {
  const codec = codecOf(action, name, schema);
  if (codec instanceof Shape) return codec;
  throw new TypeError(`Cannot ${action}: ${name} must describe an object or a class`);
}

function shape<T, Base, Old>(
  action: string,
  own: unknown,
  options: ObjectOptions<T, Base, Old>,
  kind: Pick<Plan, "type" | "create">,
): Schema<T> {
  const refuse = (cause: string) => new TypeError(`Cannot ${action}: ${cause}`);
  if (!isRecord(own)) throw refuse(`fields must be an object, received ${describe(own)}`);
  const base = options.extends && shapeOf(action, "extends", options.extends).plan;
  const fields = new Map(base?.fields);
  for (const [key, field] of Object.entries(own)) {
    if (key === VERSION) throw refuse(`the field ${VERSION} is reserved`);
    fields.set(key, codecOf(action, `the field ${describe(key)}`, field as Schema));
  }
  if (base?.type && base.type !== kind.type && !(kind.type?.prototype instanceof base.type)) {
    throw refuse(`only a subclass of ${base.type.name} can extend its description`);
  }
  const { unknown = base?.unknown ?? "ignore", upgrade } = options;
  if (!["ignore", "keep", "refuse"].includes(unknown)) {
    throw refuse(`unknown must be "ignore", "keep" or "refuse", received ${describe(unknown)}`);
  }
  for (const name of HOOKS) if (options[name]) checkFunction(action, name, options[name]);

  const previous = options.previous && shapeOf(action, "previous", options.previous);
  if (previous) checkFunction(action, "upgrade", upgrade);
  else if (upgrade) throw refuse("upgrade needs previous, the description that it upgrades from");
  if (base && base.version > 1 && !previous && options.version === undefined) {
    throw refuse("versions are not inherited, so give version or previous");
  }
  const first = (previous?.plan.version ?? 0) + 1;
  const version = checkInteger(action, "version", options.version ?? first, first, 2 ** 32 - 1);
  const hooks = [...base?.hooks ?? [], { ...options }];
  const plan = { ...kind, fields, hooks, unknown, version, previous, upgrade };
  return define(new Shape(plan)) as Schema<T>;
}

/**
 * One of several objects or classes, told apart in the text by the field `tag`. An instance is
 * written as its nearest class. A plain object must describe `tag` as one of its fields. A member
 * that describes `tag` must store its own name there.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Shape = schema.union("kind", {
 *   circle: schema.object({ kind: schema.oneOf(["circle"]), radius: schema.number }),
 *   square: schema.object({ kind: schema.oneOf(["square"]), side: schema.number }),
 * });
 * assertEquals(fromJson(Shape, '{"kind": "square", "side": 2}'), { kind: "square", side: 2 });
 * ```
 */
export function union<Members extends Record<string, Schema<object>>>(
  tag: string,
  members: Members,
): Schema<Infer<Members[keyof Members]>> {
  const action = "describe union";
  if (typeof tag !== "string" || tag === VERSION || !isRecord(members)) {
    throw new TypeError(`Cannot ${action}: expected the name of a field and an object of members`);
  }
  const shapes = new Map<unknown, Shape>();
  for (const [name, member] of Object.entries(members)) {
    const shape = shapeOf(action, `the member ${describe(name)}`, member);
    if (!shape.plan.type && !shape.plan.fields.has(tag)) {
      throw new TypeError(`Cannot ${action}: ${describe(name)} has no field ${describe(tag)}`);
    }
    shapes.set(name, shape);
  }
  const names = codecOf(action, "members", oneOf(Object.keys(members)));

  /** The member for the nearest class of `value`. Its tag decides between two of one class. */
  const byClass = (value: unknown): string | undefined => {
    for (let at = Object(value); (at = Object.getPrototypeOf(at)) !== null;) {
      const found = [...shapes.keys()].filter((n) => shapes.get(n)!.plan.type?.prototype === at);
      if (found.length === 0) continue;
      return (found.find((name) => name === Object(value)[tag]) ?? found[0]) as string;
    }
    return undefined;
  };

  const tagOnly = new FieldNames(new Map([[tag, names]]));
  const everyField = [...shapes.values()].flatMap((shape) => [...shape.layout().names.fields]);
  const layout: Layout = {
    kind: "object",
    names: new FieldNames(new Map([...everyField, [tag, names]])),
  };

  return define({
    layout: () => layout,
    read(node, pass, current) {
      const known = pass.medium === "memory" ? byClass(node) : undefined;
      if (known !== undefined) return shapes.get(known)!.read(node, pass);
      const given = pass.source ? tagOnly.gather(pass.fields(node), pass) : pass.fields(node);
      const stored = Object.hasOwn(given, tag) ? given[tag] : undefined;
      const name = pass.at(tag, () => names.read(stored, pass), given);
      const shape = shapes.get(name)!;
      const same = (byClass(current) ?? Object(current)[tag]) === name;
      // The tree is this read's own, and keeps its routes; a value in memory is the caller's.
      const fields = pass.medium === "memory" && !shape.plan.fields.has(tag) ? { ...given } : given;
      if (!shape.plan.fields.has(tag)) delete fields[tag];
      return shape.read(fields, pass, same ? current : undefined);
    },
    write(value, pass) {
      if (typeof value !== "object" || value === null) throw misfit("an object", value);
      const name = byClass(value) ?? Reflect.get(value, tag);
      // Only to refuse it, with the names that there are.
      if (!shapes.has(name)) pass.at(tag, () => names.write(name, pass));
      const fields = shapes.get(name)!.write(value, pass);
      if (!Object.hasOwn(fields, tag)) return { [tag]: pass.at(tag, () => name), ...fields };
      // Reading gives this one field both to the union and to the member.
      if (fields[tag] === name) return { [tag]: name, ...fields };
      throw Misfit.at(misfit(`a tag stored as ${describe(name)}`, fields[tag]), tag);
    },
  }) as Schema<never>;
}
