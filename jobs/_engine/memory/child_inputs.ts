import { Fingerprinter } from "./fingerprint.ts";

/** What the first child that was given an object has made of it. */
interface Use {
  readonly serial: number;
  readonly before: string;
  /** `undefined` until that child has completed. */
  after: string | undefined;
}

/**
 * The inputs of one parent's children, as its retries compare them. Inputs are not copied, so a child
 * may change an object that the next attempt passes again. That still asks for the same child.
 */
export class ChildInputs {
  #whenAdded = new Fingerprinter();
  #whenEnded = new Fingerprinter();
  readonly #uses = new WeakMap<object, Use>();

  /** The fingerprint of an input that the parent is passing to `addChild`. */
  printOf(input: unknown): string {
    return this.#whenAdded.of(input);
  }

  /** If `input` is just as a child left it, its fingerprint when that child was added. */
  printBeforeChild(input: unknown, print: string): string | undefined {
    const use = this.#uses.get(input as object);
    return use?.after === print ? use.before : undefined;
  }

  noteAdded(serial: number, input: unknown, print: string): void {
    if (typeof input !== "object" || input === null || this.#uses.has(input)) return;
    this.#uses.set(input, { serial, before: print, after: undefined });
  }

  noteEnded(serial: number, input: unknown, hasCompleted: boolean): void {
    const use = this.#uses.get(input as object);
    if (use?.serial !== serial) return;
    if (hasCompleted) use.after = this.#whenEnded.of(input);
    else this.#uses.delete(input as object);
  }

  /**
   * The parent asks for a child's result. From then on it may change what it gave that child, as
   * with a buffer that it fills again; earlier, it would race with the child.
   */
  noteWait(): void {
    this.#whenAdded = new Fingerprinter();
  }

  noteRetry(): void {
    this.#whenAdded = new Fingerprinter();
    this.#whenEnded = new Fingerprinter();
  }
}
