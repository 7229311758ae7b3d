// XML and key-value text do not say where a list or a record's key begins and ends. The description
// decides, and whatever our own writers produce is always read in the plain way.
import { describe } from "../../_internal/arguments.ts";
import { isRecord } from "../_own_fields.ts";
import { markOf, Repeated, type Route, withoutType } from "../_tree.ts";
import type { Context } from "./context.ts";
import { Misfit } from "./misfit.ts";
import type { FieldNames, Layout } from "./names.ts";

type Fields = Record<string, unknown>;

const INDEX = /^(?:0|[1-9]\d{0,8})$/;

/** Where the items of a list are: `route` leads from its node to their container. */
export type Items = [container: object, keys: Iterable<string | number>, route?: Route];

/** The items that `node` holds. The answer is `undefined` if it is itself the only one. */
export function findItems(
  node: unknown,
  item: Layout | undefined,
  context: Context,
): Items | undefined {
  const isXml = context.medium === "xml";
  if (node instanceof Repeated) {
    // For systemd and git, an empty value clears what came before it.
    const first = isXml ? 0 : node.lastIndexOf("") + 1;
    return [node, first === 0 ? node.keys() : [...node.keys()].slice(first)];
  }
  // A key or an element can be repeated only inside another.
  const mayBeItem = context.depth > 0;
  const text = withoutType(node);
  if (mayBeItem && item === undefined && typeof text === "string" && text.trim() !== "") return;
  const fields = context.fields(node, "a list");
  const keys = Object.keys(fields);
  if (isXml) {
    const wraps = keys.length <= 1 && markOf(fields) !== "attribute";
    if (mayBeItem && keys.length > 0 && isXmlItem(fields, keys, wraps, item)) return;
    const only = fields[keys[0]!];
    if (wraps) return only instanceof Repeated ? [only, only.keys(), keys] : [fields, keys];
  } else if (keys.every((key) => INDEX.test(key))) {
    // An object lists such keys in ascending order.
    return [fields, keys];
  }
  throw new Misfit("a list", `the fields ${keys.slice(0, 3).map(describe).join(", ")}`);
}

/** Whether an element is one item of a list. If it `wraps`, it could also be a wrapper of items. */
function isXmlItem(fields: Fields, keys: string[], wraps: boolean, item?: Layout): boolean {
  if (item === undefined || item.kind === "list") return false;
  if (wraps) {
    const only = fields[keys[0]!];
    const first = withoutType(only instanceof Repeated ? only[0] : only);
    // Text is no object, so the element that holds it is not an item.
    if (typeof first === "string") return first.trim() !== "" && isFieldOf(item, keys[0]!);
    if (item.kind === "record" || keys[0] === "item" || first === null) return false;
    return item.names.knows(keys[0]!, "xml") && !item.names.areIn(only, "xml");
  }
  if (item.kind === "record") return keys.every((key) => typeof fields[key] === "string");
  // In `<users name="staff"><user name="Ann"/></users>`, the items are inside.
  return item.names.areIn(fields, "xml") &&
    keys.every((key) => item.names.knows(key, "xml") || !item.names.areIn(fields[key], "xml"));
}

function isFieldOf(item: Layout, key: string): boolean {
  return item.kind === "object" ? item.names.knows(key, "xml") : key !== "item";
}

/**
 * The entries that one member of a record stands for in key-value text. There are several if its
 * children are no part of a `value`, but go on with its name, as `example` does in `[db.example]`.
 */
export function* dottedEntries(
  name: string,
  node: unknown,
  route: Route,
  value: Layout | undefined,
  context: Context,
): Generator<[name: string, node: unknown, route: Route]> {
  const longer = isRecord(node) ? new Set(continuations(node, value, context)) : undefined;
  if (!longer?.size) return yield [name, node, route];
  const fields = node as Fields;
  const own = Object.keys(fields).filter((key) => !longer.has(key));
  if (own.length > 0 || (value !== undefined && markOf(fields) === "section")) {
    yield [name, Object.fromEntries(own.map((key) => [key, fields[key]])), route];
  }
  for (const key of longer) {
    const inner = [...route, ...context.routeOf(fields, key)];
    yield* dottedEntries(`${name}.${key}`, fields[key], inner, value, context);
  }
}

/** The keys of `fields` that go on with its name. */
function continuations(fields: Fields, value: Layout | undefined, context: Context): string[] {
  const keys = Object.keys(fields);
  const isSection = (key: string) => markOf(fields[key]) !== undefined;
  if (value === undefined) return keys;
  if (value.kind === "list") return keys.filter((key) => !INDEX.test(key));
  if (value.kind === "record") return value.value.layout?.() ? [] : keys.filter(isSection);

  const { names } = value;
  const isEntry = markOf(fields) === "section" ||
    keys.some((key) => names.knows(key, "key-values") || !isRecord(fields[key]));
  return keys.filter((key) => {
    if (names.knows(key, "key-values")) return false;
    if (!holdsField(fields[key], names)) return !isEntry && isSection(key);
    if (!isEntry || isSection(key)) return true;
    // With no section to say otherwise, it is an unknown field, as a newer program might write.
    context.warn(
      "",
      `${describe(key)} is not read as part of a key; write the dot before it as %2E`,
    );
    return false;
  });
}

/** Whether there is a described field at any depth of `node`. */
function holdsField(node: unknown, names: FieldNames): boolean {
  return names.areIn(node, "key-values") ||
    (isRecord(node) && Object.values(node).some((inner) => holdsField(inner, names)));
}
