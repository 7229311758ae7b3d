import { Deque } from "../../../_internal/deque.ts";
import { consumeJsonForm } from "../../../reflect/_json_form.ts";
import { cancellation, makeOutcome } from "../outcomes.ts";
import { ADD } from "../request.ts";
import type { PlacedOutcome } from "../rules.ts";
import { type ChildRequest, digestOf } from "../stored/attempt.ts";
import { lockLost } from "../stored/claims.ts";
import { type Ending, readEnding } from "../stored/format.ts";
import { keyOf, refusal, specOf, tieTo } from "./adder.ts";
import type { Claim } from "./claims.ts";
import { BACKGROUND } from "./connection.ts";
import type { Shared } from "./finisher.ts";
import { makeId, typeOf } from "./format.ts";
import { LOCK_LOST } from "./lua/common.ts";
import { type Argument, type RedisStore, slices } from "./store.ts";

/** The most children, and about the most characters of their data, that one command adds. */
const BATCH_SIZE = 500;
const BATCH_LENGTH = 1 << 20;

/** A child that a handler was given. */
export interface ObtainedChild {
  readonly id: string;
  /** Set if an earlier attempt added it, and it has completed. */
  readonly ending: string | undefined;
  /** `false` if a key gave a job that was added by other code, with other options. */
  readonly isOwn: boolean;
}

/** What a parent has stored of a child. lua/children.ts says what its slot and position are. */
interface Entry {
  readonly slot: string;
  readonly position: number;
  readonly id: string;
  readonly byHandler: boolean;
  /** Release 0.1 stores none. */
  readonly identity: string | null;
  /** For an entry with no identity: the child's key, "" if it has none, or `null` if it is gone. */
  readonly key: string | null;
}

/** A call of `addChild` that has not been sent. */
interface PendingChild {
  readonly child: ChildRequest;
  readonly spec: string;
  readonly resolve: (child: ObtainedChild) => void;
  readonly reject: (error: unknown) => void;
}

type Answer = number | [slot: string, key: string, ending?: string | null];

/**
 * The children that one attempt's handler adds. They go to Redis in batches, one batch at a time,
 * which keeps their order whatever is sent again, and the memory of a wide parent small.
 */
export class AttemptChildren {
  readonly #shared: Shared;
  readonly #claim: Claim;
  /** The entries that the parent had before this attempt, by slot, once they are read. */
  #earlier: Map<string, Entry> | undefined;
  readonly #latestByIdentity = new Map<string, Entry>();
  /** How many children of each type and input this attempt has asked for. */
  readonly #asked = new Map<string, number>();
  /** The children that this attempt was given: their ids, by slot. */
  readonly #given = new Map<string, string>();
  readonly #unsent = new Deque<PendingChild>();
  #isSending = false;

  constructor(shared: Shared, claim: Claim, hadChildren: boolean) {
    this.#shared = shared;
    this.#claim = claim;
    this.#earlier = hadChildren ? undefined : new Map();
  }

  /** Gives the child of an earlier attempt if it can be used again, and else adds one. */
  obtain(child: ChildRequest): Promise<ObtainedChild> {
    return new Promise((resolve, reject) => {
      this.#unsent.push({ child, spec: specOf(child.request), resolve, reject });
      if (this.#isSending) return;
      this.#isSending = true;
      this.#sendAll();
    });
  }

  /** Lets go of the children of earlier attempts that this one did not ask for. */
  async letGoOfUnwanted(): Promise<void> {
    const { store, finisher } = this.#shared;
    const parent = this.#claim.id;
    const needed = new Set(this.#given.values());
    const unwanted = new Map<string, string[]>();
    for (const { slot, position, id, byHandler } of (await this.#readEarlier()).values()) {
      if (position === 0 || this.#given.has(slot)) continue;
      if (byHandler) unwanted.set(id, [...unwanted.get(id) ?? [], slot]);
      else needed.add(id);
    }
    for (const some of slices([...unwanted], 200)) {
      await Promise.all(some.map(async ([id, slots]) => {
        // A key can give one job under several slots, of which another is still wanted.
        const isNeeded = needed.has(id);
        if (!isNeeded) await finisher.orphan(BACKGROUND, id, parent);
        await store.run(BACKGROUND, "letGo", parent, [isNeeded ? "" : store.keyOf(id), ...slots]);
      }));
    }
  }

  async #sendAll(): Promise<void> {
    while (this.#unsent.size > 0) {
      const batch: PendingChild[] = [];
      try {
        // This also lets the calls of one turn gather.
        await this.#readEarlier();
        await this.#send(batch);
      } catch (error) {
        for (const { reject } of batch.length > 0 ? batch : [this.#unsent.shift()!]) reject(error);
      }
    }
    this.#isSending = false;
  }

  /** Moves some unsent children to `batch`, and settles them. */
  async #send(batch: PendingChild[]): Promise<void> {
    const { store } = this.#shared;
    const { id: parent, token } = this.#claim;
    const args: Argument[] = [token, tieTo(this.#shared, parent)];
    let length = 0;
    while (this.#unsent.size > 0 && batch.length < BATCH_SIZE && length < BATCH_LENGTH) {
      const { child, spec } = batch[batch.length] = this.#unsent.shift()!;
      const data = JSON.stringify(child.envelope);
      const { slot, earlier } = this.#slotsFor(child);
      args.push(spec, child.request.type.name, slot, data, child.identity, earlier?.slot ?? "");
      length += data.length;
    }
    const answers = await store.run<Answer[] | number>(BACKGROUND, "addChildren", parent, args);
    if (answers === LOCK_LOST) throw lockLost();
    if (typeof answers === "number") throw refusal(ADD, answers, parent);
    answers.forEach((answer, i) => {
      if (typeof answer === "number") return batch[i]!.reject(refusal(ADD, answer, parent));
      const [slot, key, ending] = answer;
      const id = store.idOf(key);
      this.#given.set(slot, id);
      batch[i]!.resolve({ id, ending: ending ?? undefined, isOwn: id === slot });
    });
  }

  /**
   * The slot for a new child, and the earlier entry that may serve instead. A slot is made from the
   * parent, the type, the input, how many equal ones came before, and how many it replaces. Release
   * 0.1 finds children by that alone, so its parents and ours can each go on under the other.
   */
  #slotsFor({ request, envelope, identity }: ChildRequest): { slot: string; earlier?: Entry } {
    const digest = digestOf(JSON.stringify([this.#claim.id, request.type.name, envelope.input]));
    const equals = this.#asked.get(digest) ?? 0;
    this.#asked.set(digest, equals + 1);
    let released: Entry | undefined;
    for (let replaced = 0;; replaced++) {
      const slot = makeId(request.type, `${digest}-${equals}-${replaced}`);
      const entry = this.#earlier!.get(slot);
      if (entry === undefined) {
        return { slot, earlier: this.#latestByIdentity.get(identity) ?? released };
      }
      const isSame = entry.key === null || entry.key === (keyOf(request) ?? "");
      if (entry.position > 0 && entry.identity === null && isSame) released = entry;
    }
  }

  async #readEarlier(): Promise<Map<string, Entry>> {
    if (this.#earlier !== undefined) return this.#earlier;
    const { store } = this.#shared;
    type Row = [string, number, string, number, string | null, string | null];
    const rows = await store.run<Row[]>(BACKGROUND, "earlierChildren", this.#claim.id);
    const earlier = new Map<string, Entry>();
    for (const [slot, position, child, byHandler, identity, key] of rows) {
      const entry = {
        slot,
        position,
        id: store.idOf(child),
        byHandler: !!byHandler,
        identity,
        key,
      };
      earlier.set(slot, entry);
      if (identity !== null && position > (this.#latestByIdentity.get(identity)?.position ?? 0)) {
        this.#latestByIdentity.set(identity, entry);
      }
    }
    return this.#earlier = earlier;
  }
}

/** How a child ended, as its parent finds at its conclusion. */
export interface SealedChild extends PlacedOutcome {
  /** Set if a dashboard came between them, so that the parent has not heard of this end. */
  readonly isNews: boolean;
}

/**
 * Makes a job take no more children, and gives how they ended: all, or only those that are news. A
 * child that was removed counts as cancelled. Gives `undefined` unless all have ended.
 */
export async function sealChildren(
  store: RedisStore,
  parent: string,
  wantsAll: boolean,
): Promise<SealedChild[] | undefined> {
  type Row = [position: number, key: string, note: string, ending: string | null, isNews: number];
  const rows = await store.run<Row[] | null>(BACKGROUND, "seal", parent, [Number(wantsAll)]);
  if (rows === null) return undefined;
  const children = new Map<string, SealedChild>();
  // A job that a key gave twice keeps its first position.
  for (const [position, key, note, text, isNews] of rows.sort((a, b) => a[0] - b[0])) {
    if (children.has(key)) continue;
    const id = store.idOf(key);
    const { state, value } = text === null ? removed() : readEnding(text);
    const outcome = makeOutcome(id, typeOf(id), inputIn(note), state, value);
    children.set(key, { position, outcome, isNews: isNews === 1 });
  }
  return [...children.values()];
}

/** A parent is not to fail over data that its child has failed on already. */
function inputIn(note: string): unknown {
  try {
    return consumeJsonForm(JSON.parse(note).input);
  } catch {
    return undefined;
  }
}

function removed(): Ending {
  const why = "The job was removed from Redis, or cut off from its parent, before it had ended";
  return { state: "cancelled", value: cancellation(why) };
}
