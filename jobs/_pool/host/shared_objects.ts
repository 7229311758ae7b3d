import { type SharedObject, THREAD_STOPPED } from "../../../_internal/shared.ts";

/** The shared objects that have passed between a pool and its workers, held weakly. */
export class SharedObjects {
  readonly #known = new WeakSet<SharedObject>();
  #references: WeakRef<SharedObject>[] = [];
  #pruneAt = 256;

  add = (object: SharedObject): void => {
    if (object[THREAD_STOPPED] === undefined || this.#known.has(object)) return;
    this.#known.add(object);
    if (this.#references.push(new WeakRef(object)) < this.#pruneAt) return;
    this.#references = this.#references.filter((reference) => reference.deref() !== undefined);
    this.#pruneAt = 256 + this.#references.length * 2;
  };

  /** Frees whatever a thread that has certainly stopped was holding. */
  threadStopped(thread: number): void {
    for (const reference of this.#references) reference.deref()?.[THREAD_STOPPED]?.(thread);
  }
}
