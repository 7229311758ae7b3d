import type { Client, Commands } from "./api.ts";
import type { Ends, Shared } from "./ends.ts";
import { escapeName, HELD, localIdOf, NEVER, queueOf, typeOf } from "./format.ts";
import { type Envelope, inputOf, readEnding } from "../stored/format.ts";
import { CHILD_UNKNOWN, CYCLE, PARENT_ENDED } from "./scripts.ts";
import type { Store } from "./store.ts";
import { addTimer } from "./timers.ts";
import { makeOutcome } from "../outcomes.ts";
import type { TypePlan } from "../plan.ts";
import { ADD, type JobRequest } from "../request.ts";

/** A job to be stored. Its id is chosen beforehand, so storing it twice stores it once. */
export interface NewJob {
  readonly id: string;
  readonly envelope: Envelope;
}

/** What a parent keeps of a child, which may be removed long before the parent needs it. */
export interface ChildNote {
  input: Envelope["input"];
  /** Set if the parent's handler added it. */
  byHandler?: true;
}

type Adoption = number | string | null;

export function makeId(type: TypePlan, serial: string): string {
  return `${escapeName(type.group.name)}:${escapeName(type.name)}.${serial}`;
}

/** Stores jobs, and ties them to their parents. */
export class Adder {
  readonly #shared: Shared;
  readonly #store: Store;
  readonly #ends: Ends;

  constructor(shared: Shared, ends: Ends) {
    this.#shared = shared;
    this.#store = shared.store;
    this.#ends = ends;
  }

  /** Stores all of the jobs or none. Gives their ids; a key may give another job's. */
  async add(
    action: string,
    request: JobRequest,
    jobs: NewJob[],
    parent: string | undefined,
    byHandler?: true,
  ): Promise<string[]> {
    const store = this.#store;
    if (
      parent !== undefined && !byHandler &&
      !await store.run(action, "takesChildren", parent)
    ) {
      throw refusal(ADD, PARENT_ENDED, parent, "");
    }
    // BullMQ takes no key with a parent, so such a job is adopted in a second step.
    const bornTo = request.key === undefined ? parent : undefined;
    const noteOf = ({ envelope }: NewJob): ChildNote => ({
      input: envelope.input,
      byHandler,
    });
    const timers = timersOf(request);
    const added = Date.now();
    const write = (client: Client, to: Commands, job: NewJob) =>
      this.#write(client, to, request, job, bornTo, added);
    const answers = await store.call<unknown[]>(action, async (client) => {
      if (jobs.length === 1 && bornTo === undefined && timers.length === 0) {
        return [await write(client, client, jobs[0]!)];
      }
      const multi = client.multi();
      // Each of these puts its command in the transaction before it returns.
      const queued: Promise<unknown>[] = jobs.map((job) => write(client, multi, job));
      for (const job of jobs) {
        if (bornTo === undefined) break;
        store.send(
          multi,
          "adopt",
          bornTo,
          this.#adoption(bornTo, job.id, job.id, noteOf(job), 1),
        );
      }
      for (const { id } of jobs) {
        for (const timer of timers) {
          queued.push(addTimer(store, client, multi, id, ...timer));
        }
      }
      const [results] = await Promise.all([multi.exec(), Promise.all(queued)]);
      return results.map(([error, answer]) => {
        if (error) throw error;
        return answer;
      });
    });
    const ids = jobs.map(({ id }, i) => bornTo ? id : `${queueOf(id)}:${answers[i]}`);
    if (parent === undefined) return ids;
    try {
      if (bornTo === undefined) {
        await this.link(action, parent, ids[0]!, jobs[0]!.id, byHandler);
      } else if (answers.includes(PARENT_ENDED, jobs.length)) {
        throw refusal(ADD, PARENT_ENDED, parent, "");
      }
    } catch (error) {
      // The parent ended at the last moment.
      const own = jobs.filter(({ id }, i) => error instanceof RangeError && id === ids[i]);
      await Promise.all(own.map(({ id }) => this.#ends.orphan(action, id)));
      throw error;
    }
    return ids;
  }

  /** Makes `parent` wait for a job that exists. */
  async link(
    action: string,
    parent: string,
    child: string,
    slot: string = child,
    byHandler?: true,
  ): Promise<void> {
    const store = this.#store;
    const [data] = await store.run<[string | null]>(action, "data", child, [
      localIdOf(child),
    ]);
    const note = { input: JSON.parse(data ?? "{}").input ?? null, byHandler };
    const args = this.#adoption(parent, child, slot, note, 0);
    const answer = await store.run<Adoption>(action, "adopt", parent, args);
    if (typeof answer === "number") {
      throw refusal(byHandler ? ADD : action, answer, parent, child);
    }
    if (answer === null) return;
    const { state, value } = readEnding(answer);
    const outcome = makeOutcome(
      child,
      typeOf(child),
      inputOf(data),
      state,
      value,
    );
    const decision = await this.#ends.tellParent(action, parent, outcome);
    if (decision !== undefined) await this.#ends.carryOut(decision, action);
  }

  #write(
    client: Client,
    to: Commands,
    { type, level, held, delay, key }: JobRequest,
    { id, envelope }: NewJob,
    parent: string | undefined,
    timestamp: number,
  ): Promise<string> {
    const store = this.#store;
    // BullMQ serves a job with no priority before all others, so every job has one.
    const options: Record<string, unknown> = { priority: level + 1, timestamp };
    if (held || delay > 0) {
      options.delay = held ? HELD : Math.ceil(Math.min(delay, NEVER));
    }
    if (key !== undefined) {
      options.deduplication = { id: JSON.stringify([type.name, key]) };
    }
    if (parent !== undefined) {
      options.parent = {
        id: localIdOf(parent),
        queue: store.keyOf(queueOf(parent)),
      };
      // With neither, BullMQ lets a parent wait for ever on a failed child.
      options[
        this.#ignores(parent) ? "ignoreDependencyOnFailure" : "failParentOnFailure"
      ] = true;
    }
    const queue = store.queue(client, queueOf(id));
    const parentKey = parent && store.keyOf(parent);
    return new store.settings.bullmq.Job(
      queue,
      type.name,
      envelope,
      options,
      localIdOf(id),
    ).addJob(
      to,
      parentKey ? { parentKey, parentDependenciesKey: `${parentKey}:dependencies` } : undefined,
    );
  }

  #adoption(
    parent: string,
    child: string,
    slot: string,
    note: ChildNote,
    isNew: number,
  ) {
    const store = this.#store;
    const tie = {
      id: localIdOf(parent),
      queueKey: store.keyOf(queueOf(parent)),
      [this.#ignores(parent) ? "idof" : "fpof"]: true,
    };
    return [
      store.keyOf(child),
      slot,
      JSON.stringify(note),
      JSON.stringify(tie),
      isNew,
    ];
  }

  #ignores(parent: string): boolean {
    return this.#shared.plan.types.get(typeOf(parent))?.ignoresFailedChildren ??
      false;
  }
}

/** The limits of a request that need a timer. */
export function timersOf(
  { type, deadline, timeout, held, delay }: JobRequest,
): [limit: "deadline" | "timeout", delay: number, after?: number][] {
  const timers: ReturnType<typeof timersOf> = [];
  if (deadline !== undefined) {
    timers.push(["deadline", deadline.getTime() - Date.now()]);
  }
  if (type.group.concurrency === 0 && timeout !== Infinity && !held) {
    timers.push(["timeout", Math.max(delay, 0) + timeout, timeout]);
  }
  return timers;
}

export function refusal(
  action: string,
  code: number,
  parent: string,
  child: string,
): RangeError {
  const why = code === PARENT_ENDED
    ? `parent ${parent} has ended or is unknown; add it as held to attach children first`
    : code === CHILD_UNKNOWN
    ? `job ${child} is unknown`
    : code === CYCLE
    ? `job ${child} would have to wait for itself`
    : `on BullMQ a job has one parent at most${child && `, and ${child} has one`}`;
  return new RangeError(`Cannot ${action}: ${why}`);
}
