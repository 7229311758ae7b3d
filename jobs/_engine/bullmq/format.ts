// How jobs are named in Redis. The format is permanent; the manual defines it.

/** The longest delay, some 300 years. A held job is delayed for twice as long. */
export const NEVER = 1e13;
export const HELD = 2 * NEVER;

/** A group's or a type's name, without the characters that divide ids or mark our own queues. */
export function escapeName(name: string): string {
  // Half a surrogate pair would not survive UTF-8.
  return name.replace(
    /[%:.$\p{Surrogate}]/gu,
    (char) => `%${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  ) || "%";
}

/** Whether `id` has the form `group:type.serial`, and so names no other key of the queue. */
export function isJobId(id: string): boolean {
  return /^[^:]+:[^:.]+\.[\w-]+$/.test(id);
}

export function queueOf(id: string): string {
  return id.slice(0, id.indexOf(":"));
}

/** What BullMQ calls the job, within its queue. */
export function localIdOf(id: string): string {
  return id.slice(id.indexOf(":") + 1);
}

export function typeOf(id: string): string {
  const name = id.slice(id.indexOf(":") + 1, id.lastIndexOf("."));
  if (!name.includes("%")) return name;
  return name.replace(
    /%(\w{4})?/g,
    (_, hex) => hex ? String.fromCharCode(parseInt(hex, 16)) : "",
  );
}
