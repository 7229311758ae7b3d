// Runs the steps that call a program's hooks and `combine`. They take no place in a group, and no
// pause holds them up. A step is deleted in the transaction that stores its outcome.

import type { Outcome, TypePlan } from "../plan.ts";
import { type PlacedOutcome, resultOf } from "../rules.ts";
import { inputOf, readEnding } from "../stored/format.ts";
import { DEFAULT_SHARE, MAX_CRASHES } from "../stored/settings.ts";
import { BACKGROUND } from "./database.ts";
import { SUSPECT } from "./dispatcher.ts";
import { linkOf } from "./graph.ts";
import { failForCrashes } from "./leases.ts";
import { end, finish, hasEnded, hear, outcomeOf, returnedBy } from "./lifecycle.ts";
import { passUp } from "./progress.ts";
import type { RunContext } from "./runner.ts";
import { type JobRow, type LinkRow, type StepRow, storedEnding } from "./schema.ts";
import { SLICE, type Transaction } from "./transaction.ts";

/** Stores a step's outcome, for a job that has not ended. */
type Conclusion = (tx: Transaction, job: JobRow) => unknown;
/** The part of a step that runs outside any transaction. */
type Task = () => Promise<Conclusion | undefined>;

export class Steps {
  readonly #context: RunContext;
  /** The stored names of the types whose steps this process takes. */
  readonly #types: readonly string[];
  #running = 0;
  #suspects = 0;

  constructor(context: RunContext, types: readonly string[]) {
    this.#context = context;
    this.#types = types;
  }

  /** Claims steps, or in a reading transaction looks for some. Answers whether it found any. */
  claim(tx: Transaction): boolean {
    const sql =
      `SELECT * FROM bobbin_steps WHERE worker IS NULL AND type = ? LIMIT ${DEFAULT_SHARE}`;
    let free = DEFAULT_SHARE - this.#running;
    let suspects = this.#suspects;
    for (const name of this.#types) {
      if (free <= 0) break;
      for (const step of tx.db.all<StepRow>(sql, name)) {
        if (free <= 0 || (step.crashes >= SUSPECT && suspects++ > 0)) continue;
        if (!tx.canWrite) return true;
        tx.hasClaimedSteps = true;
        tx.cache.due = undefined;
        free--;
        const task = this.#prepare(tx, step, tx.engine.types.get(name)!);
        if (task === undefined) tx.db.run("DELETE FROM bobbin_steps WHERE id = ?", step.id);
        else {
          tx.db.run("UPDATE bobbin_steps SET worker = ? WHERE id = ?", tx.engine.id, step.id);
          tx.afterCommit(() => this.#context.track(this.#run(step, task)));
        }
      }
    }
    return tx.hasClaimedSteps;
  }

  /** Reads what the step needs. Gives `undefined` if nothing is left of it to do. */
  #prepare(tx: Transaction, step: StepRow, type: TypePlan): Task | undefined {
    const job = tx.job(step.job);
    if (job === undefined) return undefined;
    if (step.kind === "announce") {
      if (type.onFinished === undefined) return undefined;
      const outcome = outcomeOf(tx, job);
      return void tx.afterCommit(() => this.#context.announce(type, outcome));
    }
    if (hasEnded(job)) return undefined;
    if (step.crashes > MAX_CRASHES) return void failForCrashes(tx, job);
    if (step.kind === "conclude") {
      const [envelope, returned] = [tx.envelopeOf(job.id), returnedBy(tx, job)];
      return () => this.#combine(job.id, type, envelope, returned);
    }
    if (linkOf(tx, job.id, step.other)?.state !== "told") return undefined;
    const child = outcomeOf(tx, tx.job(step.other)!);
    return () => this.#hear(job, type, child);
  }

  async #run(step: StepRow, task: Task): Promise<void> {
    const { database, events } = this.#context;
    const suspects = Number(step.crashes >= SUSPECT);
    this.#running++;
    this.#suspects += suspects;
    let conclusion: Conclusion | undefined;
    let failure: { value: unknown } | undefined;
    try {
      // Not before the other effects of the commit that claimed it.
      conclusion = await Promise.resolve().then(task);
    } catch (value) {
      failure = { value };
      conclusion = (tx, job) => end(tx, job, { state: "failed", value });
    }
    this.#running--;
    this.#suspects -= suspects;
    const isStored = await database.write(BACKGROUND, (tx) => {
      const sql = "SELECT 1 FROM bobbin_steps WHERE id = ? AND worker = ?";
      if (tx.db.get(sql, step.id, tx.engine.id) === undefined) return false;
      tx.db.run("DELETE FROM bobbin_steps WHERE id = ?", step.id);
      const job = tx.job(step.job);
      if (job === undefined || hasEnded(job)) return false;
      conclusion?.(tx, job);
      return true;
    });
    if (failure !== undefined && !isStored && step.kind === "hear") events.report(failure.value);
  }

  async #hear(parent: JobRow, type: TypePlan, child: Outcome): Promise<Conclusion> {
    await type.onChildFinished?.(child, this.#context.handleOf(parent));
    return (tx, parent) => {
      // A retry may have let the child go in the meantime.
      const link = linkOf(tx, parent.id, Number(child.id));
      if (link?.state !== "told") return;
      passUp(tx, link, "heard", 1);
      hear(tx, parent, type, tx.job(link.child)!);
    };
  }

  async #combine(id: number, type: TypePlan, envelope: string, returned: string) {
    const sql = `SELECT * FROM bobbin_links WHERE parent = ? AND child > ?
      ORDER BY child LIMIT ${SLICE}`;
    const children: PlacedOutcome[] = [];
    for (let after = 0, isLast = type.combine === undefined; !isLast;) {
      const page = await this.#context.database.read(BACKGROUND, (tx) => {
        // Once the job has ended its children may be removed, and some would be missing.
        if (tx.job(id)?.finished_at !== null) return undefined;
        return tx.db.all<LinkRow>(sql, id, after).map(({ child, position }) => {
          return { position, outcome: outcomeOf(tx, tx.job(child)!) };
        });
      });
      if (page === undefined) return undefined;
      children.push(...page);
      isLast = page.length < SLICE;
      after = Number(page.at(-1)?.outcome.id);
    }
    const value = await resultOf(type, inputOf(envelope), readEnding(returned).value, children);
    const text = storedEnding({ state: "completed", value });
    return (tx: Transaction, job: JobRow) => finish(tx, job, "completed", text);
  }
}
