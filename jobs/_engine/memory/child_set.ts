import type { ChildInputs } from "./child_inputs.ts";

/** The children of a job that has not ended. */
export class ChildSet<Child> {
  /** In the order that `combine` gets them. Those that have ended stay only if they will be needed. */
  readonly members: Set<Child> = new Set();
  /** How many there have been, and the sum of the progress they have passed up. */
  count = 0;
  progress = 0;
  /** Children whose end this job has not dealt with yet, and hooks that have not returned. */
  open = 0;
  /** Set by the first `addChild` of a job that can be retried. */
  inputs: ChildInputs | undefined = undefined;
  /** What `addChild` gave in the present attempt, by identity, if the job can be retried. */
  #asked: Map<string, Child[]> | undefined;
  #wanted: Set<Child> | undefined;
  /** What earlier attempts got and this one has not asked for. Each list ends with its oldest. */
  #earlier: Map<string, Child[]> | undefined;

  hasEarlier(identity: string): boolean {
    return (this.#earlier?.get(identity)?.length ?? 0) > 0;
  }

  /** The next child of an earlier attempt that has this identity, if one is left. */
  takeEarlier(identity: string): Child | undefined {
    return this.#earlier?.get(identity)?.pop();
  }

  /** Notes what `addChild` gave, and puts it behind what this attempt has asked for so far. */
  noteAsked(identity: string, child: Child): void {
    const equals = (this.#asked ??= new Map()).get(identity);
    if (equals === undefined) this.#asked.set(identity, [child]);
    else equals.push(child);
    if ((this.#wanted ??= new Set()).has(child)) return;
    this.#wanted.add(child);
    if (this.members.delete(child)) this.members.add(child);
  }

  /** Before a retry: keeps this attempt's children for the next to ask for again. */
  setAside(): void {
    for (const [identity, children] of this.#asked ?? []) {
      const earlier = this.#earlier ??= new Map();
      earlier.set(identity, (earlier.get(identity) ?? []).concat(children.reverse()));
    }
    this.#asked = this.#wanted = undefined;
    this.inputs?.noteRetry();
  }

  /** After the last attempt: the children of earlier ones that it did not ask for. */
  takeUnwanted(): Child[] {
    const left = [...this.#earlier?.values() ?? []].flat();
    // A key can give an earlier child under another identity.
    const unwanted = left.filter((child) => !this.#wanted?.has(child));
    this.#asked =
      this.#wanted =
      this.#earlier =
      this.inputs =
        undefined;
    return unwanted;
  }
}
