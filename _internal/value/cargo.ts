import type { SharedObject } from "../shared.ts";
import { type Hold, isDetached } from "./buffers.ts";
import { className, kindOf } from "./kind.ts";
import { Refusal } from "./refusal.ts";

/** What travels by `postMessage` beside the words. */
export interface Cargo {
  /** What the words refer to by index. */
  values: unknown[];
  /** What must be in `postMessage`'s transfer list. */
  transfer: object[];
  /** Each shared object in the value, once. */
  shared: SharedObject[];
}

/** Collects the cargo of one message, and moves what the caller gave up. */
export class CargoLoader implements Hold {
  readonly cargo: Cargo = { values: [], transfer: [], shared: [] };
  /** What is to be moved, with its index in the values. */
  #moves: Map<object, number> | undefined;

  constructor(transfer: readonly object[] = []) {
    for (const item of transfer) {
      const movable = toMovable(item);
      if (movable === undefined || this.#moves?.has(movable)) continue;
      (this.#moves ??= new Map()).set(movable, this.add(undefined));
    }
  }

  /** Adds a value and returns its index. */
  add(value: unknown): number {
    return this.cargo.values.push(value) - 1;
  }

  moved(value: object): number {
    return this.#moves?.get(value) ?? -1;
  }

  give(buffer: ArrayBuffer): number {
    this.cargo.transfer.push(buffer);
    return this.add(buffer);
  }

  /** Notes how much has been loaded, for `rewind`. */
  mark(): [values: number, shared: number] {
    return [this.cargo.values.length, this.cargo.shared.length];
  }

  /** Unloads what was added since a mark. */
  rewind(mark: [values: number, shared: number]): void {
    [this.cargo.values.length, this.cargo.shared.length] = mark;
  }

  /** Detaches the caller's objects, so it comes after all else that can fail. */
  finish(): Cargo | undefined {
    const { values, transfer, shared } = this.cargo;
    if (this.#moves !== undefined) {
      const moved = move([...this.#moves.keys()]);
      // The moves were the first values to be added.
      moved.forEach((item, index) => transfer.push(values[index] = item));
    }
    return values.length + shared.length > 0 ? this.cargo : undefined;
  }
}

/** What to move for an entry of a transfer list; nothing if it is copied. */
function toMovable(item: object): object | undefined {
  if (typeof item !== "object" || item === null) {
    throw new Refusal(
      `the transfer list must hold objects, received ${String(item)}`,
      "TypeError",
    );
  }
  const movable = ArrayBuffer.isView(item) ? item.buffer : item;
  const kind = kindOf(movable);
  if (kind !== "buffer" && kind !== "foreign") {
    throw new Refusal(
      `an instance of ${className(movable)} cannot be transferred`,
    );
  }
  if (Reflect.get(movable, "locked") === true) {
    throw new Refusal("a locked stream cannot be transferred");
  }
  if (kind === "buffer" && isDetached(movable as ArrayBuffer)) {
    throw new Refusal("a detached ArrayBuffer cannot be transferred");
  }
  const partial = ArrayBuffer.isView(item) &&
    item.byteLength < item.buffer.byteLength;
  return partial ? undefined : movable;
}

/**
 * Deno detaches buffers before it looks at the rest of a transfer list, so what
 * can be refused goes first, and buffers follow one by one.
 */
function move(items: object[]): object[] {
  const others = items.filter((item) => kindOf(item) !== "buffer");
  let moved: object[] = [];
  try {
    if (others.length > 0) {
      moved = structuredClone(others, { transfer: others as ArrayBuffer[] });
    }
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new Refusal(`the transfer list was refused (${reason})`);
  }
  let next = 0;
  return items.map((item) =>
    item === others[next] ? moved[next++]! : moveBuffer(item as ArrayBuffer)
  );
}

function moveBuffer(buffer: ArrayBuffer): ArrayBuffer {
  try {
    return structuredClone(buffer, { transfer: [buffer] });
  } catch {
    // WebAssembly's memory and Node's pool of Buffers cannot be detached.
    return buffer.slice(0);
  }
}
