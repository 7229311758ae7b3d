// Listing and inspecting jobs. BullMQ has no index of all jobs, only a set for each state of each
// queue. Each set is read from its top, with a cursor, and the sets are merged by age.

import { consumeJsonForm } from "../../../reflect/_json_form.ts";
import type { Listing } from "../backend.ts";
import type { JobState } from "../job_types.ts";
import type { AnyJobs, GroupPlan, Plan } from "../plan.ts";
import type { JobDetails, JobInfo } from "../reports.ts";
import { inputOf, readEnding, readEnvelope } from "../stored/format.ts";
import { escapeName, isJobId, queueOfGroup, typeOf } from "./format.ts";
import { HELD_SCORE } from "./lua/common.ts";
import type { Script } from "./scripts.ts";
import type { Argument, Reading, RedisStore } from "./store.ts";

type Text = string | null;

/**
 * A job as the scripts describe it. With no state, `ending` is its own; with one, its last try's.
 */
type JobRow = [
  name: string,
  data: Text,
  priority: Text,
  progress: Text,
  attempts: Text,
  order: Text,
  addedAt: Text,
  startedAt: Text,
  finishedAt: Text,
  state: JobState | null,
  ending: Text,
];

type Page = [localIds: string[], firstScore: Text, lastScore: Text, hasMore: number];

/** A set of BullMQ's, or the part of it between two scores. */
interface Range {
  readonly set: string;
  readonly low: string;
  readonly high: string;
}

interface Found {
  readonly job: JobInfo<AnyJobs>;
  /** Its number among the jobs added to its queue, or 0 if release 0.1 added it. */
  readonly order: number;
}

/** The reading of one range of one queue. */
interface Cursor {
  readonly group: GroupPlan;
  readonly range: Range;
  page: Page;
  /** The ids of the page that have yet to be read, and the jobs that have yet to be given. */
  unread: string[];
  ready: Found[];
}

/** How many ids one command gives; and how many jobs, and about how many bytes of them. */
const PAGE_IDS = 1000;
const PAGE_JOBS = 100;
const PAGE_BYTES = 1 << 20;
/** How many ids of jobs that have been read are remembered. See {@linkcode JobLister.#isFirst}. */
const REMEMBERED = 50_000;

const ENDED_SETS = ["completed", "failed"];

/** Where the jobs of a state are. An active job may be in any state but the first two. */
function rangesOf(state: JobState | undefined): Range[] {
  const whole = (...sets: string[]) => sets.map((set) => ({ set, low: "-inf", high: "+inf" }));
  switch (state) {
    case undefined:
      return whole("active", "wait", "prioritized", "delayed", "waiting-children", ...ENDED_SETS);
    case "held":
      return [{ set: "delayed", low: `${HELD_SCORE}`, high: "+inf" }];
    case "delayed":
      return [{ set: "delayed", low: "-inf", high: `(${HELD_SCORE}` }];
    case "queued":
      return whole("active", "wait", "prioritized");
    case "running":
      return whole("active");
    case "waiting":
      return whole("active", "waiting-children");
    default:
      return whole("active", state === "completed" ? "completed" : "failed");
  }
}

/** One call of `list`. */
export class JobLister {
  readonly #reading: Reading;
  readonly #plan: Plan;
  readonly #listing: Listing;
  readonly #startedAt = Date.now();
  /** For each group, the order of the last job that was added before the first page was read. */
  readonly #lastOrder = new Map<GroupPlan, number>();
  readonly #seen = new Set<string>();
  #hasForgotten = false;

  constructor(reading: Reading, plan: Plan, listing: Listing) {
    this.#reading = reading;
    this.#plan = plan;
    this.#listing = listing;
  }

  /** `groups` are those that have a queue. */
  async *jobs(groups: readonly GroupPlan[]): AsyncGenerator<JobInfo<AnyJobs>> {
    const { state, group: wanted } = this.#listing;
    const open = async (rangesIn: (group: GroupPlan) => Range[]) => {
      const chosen = groups.filter((group) => wanted === undefined || group === wanted);
      return (await Promise.all(chosen.map((group) => this.#open(group, rangesIn(group))))).flat();
    };
    const cursors = await open(() => rangesOf(state));
    const firstPages = cursors.map((cursor) => ({ ...cursor }));
    yield* this.#merge(cursors);

    // The first pages were read at one instant. A job that was on none of them may since have moved
    // to a part of another set that had been read, so those parts are read once more.
    const mayHaveMissed = firstPages.some(({ range, page }) => {
      return page[3] === 1 && !ENDED_SETS.includes(range.set);
    });
    if (state !== undefined || !mayHaveMissed || this.#hasForgotten) return;
    yield* this.#merge(
      await open((group) =>
        firstPages.filter((first) => first.group === group).map(({ range, page: [, top] }) => {
          return ENDED_SETS.includes(range.set) ? { ...range, low: top ?? "-inf" } : range;
        })
      ),
    );
  }

  #read<T>(script: Script, queue: string, args: Argument[]): Promise<T> {
    return this.#reading((store) => store.run<T>("list jobs", script, queue, args));
  }

  async #open(group: GroupPlan, ranges: Range[]): Promise<Cursor[]> {
    const args = [PAGE_IDS, ...ranges.flatMap(({ set, low, high }) => [set, low, high])];
    const queue = queueOfGroup(group);
    const [last, ...pages] = await this.#read<[Text, ...Page[]]>("firstPages", queue, args);
    if (!this.#lastOrder.has(group)) this.#lastOrder.set(group, Number(last));
    return ranges.map((range, i) => {
      const page = pages[i]!;
      return { group, range, page, unread: this.#wantedOf(group, range, page), ready: [] };
    });
  }

  /** A cursor whose last reading matched nothing waits for the others, so that none is held up. */
  async *#merge(all: Cursor[]): AsyncGenerator<JobInfo<AnyJobs>> {
    let pageSize = Math.min(this.#listing.limit, PAGE_JOBS);
    for (let cursors = all, empty = all; cursors.length > 0; pageSize = PAGE_JOBS) {
      await Promise.all(empty.map((cursor) => this.#advance(cursor, pageSize)));
      cursors = cursors.filter(({ ready, unread, page }) => ready.length + unread.length + page[3]);
      empty = cursors;
      for (let newest = newestOf(cursors); newest !== undefined; newest = newestOf(cursors)) {
        yield newest.ready.pop()!.job;
        if (newest.ready.length > 0) continue;
        empty = [newest];
        break;
      }
    }
  }

  /** Reads the cursor's next jobs. They are ready with the newest last. */
  async #advance(cursor: Cursor, pageSize: number): Promise<void> {
    const { group, range, page: [ids, , lastScore, hasMore] } = cursor;
    const queue = queueOfGroup(group);
    if (cursor.unread.length === 0 && hasMore) {
      const args = [PAGE_IDS, range.set, range.low, lastScore!, ids.at(-1)!];
      cursor.page = await this.#read<Page>("nextPage", queue, args);
      cursor.unread = this.#wantedOf(group, range, cursor.page);
    }
    if (cursor.unread.length === 0) return;
    const args = [PAGE_BYTES, ...cursor.unread.slice(0, pageSize)];
    const rows = await this.#read<(JobRow | null)[]>("describe", queue, args);
    const localIds = cursor.unread.splice(0, rows.length);
    cursor.ready = rows.flatMap((row, i) => {
      if (row === null) return [];
      const job = infoOf(this.#plan, group, queue + localIds[i], row);
      const found = { job, order: Number(row[5]) };
      return this.#matches(cursor, found) ? [found] : [];
    }).sort(byAge);
  }

  #wantedOf(group: GroupPlan, { set }: Range, [localIds]: Page): string[] {
    const { type } = this.#listing;
    const queue = queueOfGroup(group);
    const start = type && `${escapeName(type.name)}.`;
    return localIds.filter((localId) => {
      const id = queue + localId;
      const mayMatch = start === undefined || localId.startsWith(start) || !isJobId(id);
      return mayMatch && this.#isFirst(id, set);
    });
  }

  /**
   * A job that changes state can be met in two sets. Memory must stay flat, so only so many ids are
   * remembered. After that, `#matches` leaves out the jobs that have been claimed since the listing
   * began. The jobs that can move with no claim get as many places again.
   */
  #isFirst(id: string, set: string): boolean {
    const seen = this.#seen;
    if (seen.has(id)) return false;
    const movesByClaim = set === "prioritized" || ENDED_SETS.includes(set);
    if (seen.size < (movesByClaim ? 1 : 2) * REMEMBERED) seen.add(id);
    else this.#hasForgotten = true;
    return true;
  }

  #matches({ group, range }: Cursor, { job, order }: Found): boolean {
    const { state, type } = this.#listing;
    const isNew = order > 0
      ? order > this.#lastOrder.get(group)!
      : job.addedAt.getTime() > this.#startedAt;
    const mayHaveMoved = this.#hasForgotten && !ENDED_SETS.includes(range.set) &&
      !this.#seen.has(job.id) && (job.startedAt?.getTime() ?? 0) >= this.#startedAt;
    return !isNew && !mayHaveMoved && (state ?? job.state) === job.state &&
      (type?.name ?? job.type) === job.type;
  }
}

export async function inspectJob(
  store: RedisStore,
  plan: Plan,
  { group, id, needsInput }: { group: GroupPlan; id: string; needsInput: boolean },
): Promise<JobDetails<AnyJobs> | undefined> {
  type Answer = [JobRow, parent: Text, children: [position: number, key: string][]];
  const answer = await store.run<Answer | null>("inspect job", "inspect", id);
  if (answer === null) return undefined;
  const [row, parent, children] = answer;
  const job = infoOf(plan, group, id, row);
  if (needsInput) job.input = consumeJsonForm(readEnvelope(row[1] ?? "null").input);
  return {
    ...job,
    parents: parent === null ? [] : [store.idOf(parent)],
    children: [...new Set(children.sort((a, b) => a[0] - b[0]).map(([, key]) => store.idOf(key)))],
  };
}

function infoOf(plan: Plan, group: GroupPlan, id: string, row: JobRow): JobInfo<AnyJobs> {
  const [name, data, priority, progress, attempts, , added, started, finished, live, text] = row;
  const ending = text ? readEnding(text) : undefined;
  const state = live ?? ending!.state;
  const levels = plan.levels.names;
  return {
    id,
    type: isJobId(id) ? typeOf(id) : name,
    group: group.name,
    // A dashboard, or a program with other levels, may have given any number.
    priority: levels[Math.min(Math.max(Number(priority) - 1, 0), levels.length - 1)]!,
    state,
    input: inputOf(data),
    attempts: Number(attempts),
    progress: state === "completed" ? 1 : Number(progress) || 0,
    addedAt: new Date(Number(added)),
    startedAt: Number(attempts) > 0 && started ? new Date(Number(started)) : undefined,
    // An end that is decided is stored a moment later.
    finishedAt: live ? undefined : new Date(Number(finished ?? Date.now())),
    value: state === "completed" ? ending!.value : undefined,
    error: state === "completed" ? undefined : ending?.value,
  };
}

function byAge(a: Found, b: Found): number {
  return a.job.addedAt.getTime() - b.job.addedAt.getTime() || a.order - b.order ||
    (a.job.id < b.job.id ? -1 : 1);
}

function newestOf(cursors: Cursor[]): Cursor | undefined {
  let newest: Cursor | undefined;
  for (const cursor of cursors) {
    const head = cursor.ready.at(-1);
    if (head && (!newest || byAge(head, newest.ready.at(-1)!) > 0)) newest = cursor;
  }
  return newest;
}
