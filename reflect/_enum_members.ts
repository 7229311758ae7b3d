import { describe } from "../_internal/arguments.ts";

/**
 * An enum's members as `[name, value]`, without the reverse entries that TypeScript adds or the
 * functions of a namespace that is merged with it.
 */
export function enumMembers(action: string, type: object): [string, unknown][] {
  if (typeof type !== "object" || type === null || Array.isArray(type)) {
    throw new TypeError(`Cannot ${action}: expected an enum, received ${describe(type)}`);
  }
  return Object.entries(type).filter(([key, value]) =>
    typeof value !== "function" && isMemberName(type, key)
  );
}

/** Whether `key` names a member. A reverse entry maps a number's text to a name for that number. */
function isMemberName(type: object, key: string): boolean {
  const name: unknown = Reflect.get(type, key);
  if (typeof name !== "string" || !Object.hasOwn(type, name)) return true;
  const value: unknown = Reflect.get(type, name);
  return typeof value !== "number" || String(value) !== key;
}

/** The member that `text` names. An exact match beats one that differs in case. */
export function findMember(
  members: [string, unknown][],
  text: string,
  ignoreCase: boolean = false,
): [string, unknown] | undefined {
  const exact = members.find(([name]) => name === text);
  if (exact || !ignoreCase) return exact;
  const lower = text.toLowerCase();
  return members.find(([name]) => name.toLowerCase() === lower);
}

/** The members' names, for an error message. */
export function listMembers(members: [string, unknown][]): string {
  const shown = members.slice(0, 20).map(([name]) => name).join(", ");
  return members.length > 20 ? `${shown} and ${members.length - 20} more` : shown || "(none)";
}
