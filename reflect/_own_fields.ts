/** Gives an object an ordinary field. Assigning to `__proto__` would run its setter instead. */
export function defineField(object: object, key: PropertyKey, value: unknown): void {
  if (key in object) {
    const descriptor = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(object, key, descriptor);
  } else (object as Record<PropertyKey, unknown>)[key] = value;
}

/** Whether a value is an object of fields, and not an array, a date, a map or the like. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}
