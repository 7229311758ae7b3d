import { builtin } from "../../../_internal/runtime.ts";
import { consumeJsonForm } from "../../../reflect/_json_form.ts";
import { type ChildNote, makeId } from "./adder.ts";
import type { Claim } from "./claims.ts";
import type { Ends } from "./ends.ts";
import { typeOf } from "./format.ts";
import { type Envelope, readEnding } from "../stored/format.ts";
import { BACKGROUND, slices, type Store } from "./store.ts";
import { makeOutcome } from "../outcomes.ts";
import type { Outcome, TypePlan } from "../plan.ts";

interface Child {
  /** The id that it was asked for under. With a key it may have another. */
  readonly slot: string;
  readonly id: string;
  readonly order: number;
  readonly note: ChildNote;
  /** Its ending, or whether the parent still waits for it. */
  readonly end: string | boolean;
}

type Hash = { update(text: string): Hash; digest(encoding: "hex"): string };

/**
 * The children of a claimed job. A child's id follows from its parent, its type, its input and how
 * many equal ones came before, so a handler that runs again, for whatever reason, adds nothing
 * twice.
 */
export class Children {
  readonly #store: Store;
  readonly #ends: Ends;
  readonly #claim: Claim;
  readonly #seen = new Map<string, number>();
  /** The children that this attempt has asked for. */
  readonly #wanted = new Set<string>();
  #earlier: Promise<Map<string, Child>> | undefined;

  constructor(store: Store, ends: Ends, claim: Claim) {
    this.#store = store;
    this.#ends = ends;
    this.#claim = claim;
  }

  /** The child of an earlier attempt, with its ending if it has one; or else what `add` stores. */
  async obtain(
    type: TypePlan,
    envelope: Envelope,
    add: (id: string) => Promise<string>,
  ): Promise<{ id: string; ending?: string }> {
    const digest = builtin<{ createHash(name: string): Hash }>("node:crypto")!
      .createHash("sha256")
      .update(JSON.stringify([this.#claim.id, type.name, envelope.input]))
      .digest("hex");
    const equals = this.#seen.get(digest) ?? 0;
    this.#seen.set(digest, equals + 1);
    const earlier = this.#claim.starts > 1 ? await this.#loadEarlier() : undefined;
    for (let replaced = 0;; replaced++) {
      const slot = makeId(type, `${digest.slice(0, 24)}-${equals}-${replaced}`);
      const child = earlier?.get(slot);
      if (child === undefined) {
        const id = await add(slot);
        this.#wanted.add(id);
        return { id };
      }
      const { id, end } = child;
      if (
        end === true || (end !== false && readEnding(end).state === "completed")
      ) {
        this.#wanted.add(id);
        return { id, ending: end === true ? undefined : end };
      }
    }
  }

  /** Lets go of the children of earlier attempts that this one did not take over. */
  async disownUnwanted(): Promise<void> {
    if (this.#claim.starts <= 1) return;
    const unwanted = [...(await this.#loadEarlier()).values()]
      .filter(({ id, note, end }) => note.byHandler && end !== false && !this.#wanted.has(id));
    for (
      const some of slices([...new Set(unwanted.map(({ id }) => id))], 200)
    ) {
      await Promise.all(some.map(async (id) => {
        await this.#ends.orphan(BACKGROUND, id);
        await this.#store.run(BACKGROUND, "disown", this.#claim.id, [
          this.#store.keyOf(id),
        ]);
      }));
    }
  }

  /** How the children ended, in order; `undefined` unless all have. The job then takes no more. */
  async seal(): Promise<Outcome[] | undefined> {
    const children = await this.#load(1);
    if (children === undefined) return undefined;
    const outcomes = new Map<string, Outcome>();
    for (
      const { id, note, end } of children.sort((a, b) => a.order - b.order)
    ) {
      if (typeof end !== "string" || outcomes.has(id)) continue;
      const { state, value } = readEnding(end);
      outcomes.set(
        id,
        makeOutcome(id, typeOf(id), consumeJsonForm(note.input), state, value),
      );
    }
    return [...outcomes.values()];
  }

  #loadEarlier(): Promise<Map<string, Child>> {
    return this.#earlier ??= this.#load(0).then((all) => new Map(all!.map((c) => [c.slot, c])));
  }

  async #load(seal: number): Promise<Child[] | undefined> {
    const store = this.#store;
    type Rows = [slot: string, entry: string, end: string | number][] | null;
    const rows = await store.run<Rows>(BACKGROUND, "children", this.#claim.id, [
      seal,
    ]);
    return rows?.map(([slot, entry, end]) => {
      const [first, last] = [entry.indexOf("\n"), entry.lastIndexOf("\n")];
      return {
        slot,
        id: store.idOf(entry.slice(first + 1, last)),
        order: Number(entry.slice(0, first)),
        note: JSON.parse(entry.slice(last + 1)),
        end: typeof end === "string" ? end : end === 1,
      };
    });
  }
}
