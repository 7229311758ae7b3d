// What is stored. The schema is permanent; docs/sqlite.md says what each column means.

import type { JobState } from "../job_types.ts";
import { type Ending, endingToJson } from "../stored/format.ts";

export const SCHEMA_VERSION = 1;

/** The version is kept in a table of ours, since `user_version` belongs to the application. */
export const SCHEMA = `
CREATE TABLE bobbin_meta (version INTEGER NOT NULL, paused INTEGER NOT NULL);
INSERT INTO bobbin_meta VALUES (1, 0);

CREATE TABLE bobbin_changes (
  serial INTEGER PRIMARY KEY,
  at INTEGER NOT NULL,
  last_job INTEGER NOT NULL,
  last_turn INTEGER NOT NULL,
  changes TEXT NOT NULL
);
INSERT INTO bobbin_changes VALUES (0, 0, 0, 0, '[]');

CREATE TABLE bobbin_jobs (
  id INTEGER PRIMARY KEY,
  type TEXT NOT NULL,
  key TEXT,
  level INTEGER NOT NULL,
  added_by INTEGER NOT NULL,
  added_at INTEGER NOT NULL,
  state TEXT NOT NULL,
  stage INTEGER NOT NULL DEFAULT 0,
  turn INTEGER,
  due_at INTEGER,
  expires_at INTEGER,
  remove_at INTEGER,
  worker INTEGER,
  attempts INTEGER NOT NULL DEFAULT 0,
  failures INTEGER NOT NULL DEFAULT 0,
  crashes INTEGER NOT NULL DEFAULT 0,
  owners INTEGER NOT NULL,
  parents INTEGER NOT NULL DEFAULT 0,
  children INTEGER NOT NULL DEFAULT 0,
  pending INTEGER NOT NULL DEFAULT 0,
  own_progress REAL NOT NULL DEFAULT 0,
  child_progress REAL NOT NULL DEFAULT 0,
  progress REAL NOT NULL DEFAULT 0,
  started_at INTEGER,
  finished_at INTEGER,
  ending TEXT
);
CREATE INDEX bobbin_jobs_state ON bobbin_jobs (type, state);
CREATE INDEX bobbin_jobs_queue ON bobbin_jobs (type, level, turn) WHERE state = 'queued';
CREATE INDEX bobbin_jobs_key ON bobbin_jobs (type, key)
  WHERE key IS NOT NULL AND finished_at IS NULL;
CREATE INDEX bobbin_jobs_due ON bobbin_jobs (due_at) WHERE due_at IS NOT NULL;
CREATE INDEX bobbin_jobs_expiry ON bobbin_jobs (expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX bobbin_jobs_removal ON bobbin_jobs (remove_at) WHERE remove_at IS NOT NULL;
CREATE INDEX bobbin_jobs_worker ON bobbin_jobs (worker) WHERE worker IS NOT NULL;

CREATE TABLE bobbin_inputs (job INTEGER PRIMARY KEY, envelope TEXT NOT NULL, returned TEXT);

CREATE TABLE bobbin_links (
  parent INTEGER NOT NULL,
  child INTEGER NOT NULL,
  position INTEGER NOT NULL,
  state TEXT NOT NULL,
  progress REAL NOT NULL,
  identity TEXT,
  attempt INTEGER,
  PRIMARY KEY (parent, child)
) WITHOUT ROWID;
CREATE INDEX bobbin_links_child ON bobbin_links (child, parent);
CREATE INDEX bobbin_links_identity ON bobbin_links (parent, identity) WHERE identity IS NOT NULL;

CREATE TABLE bobbin_steps (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  kind TEXT NOT NULL,
  job INTEGER NOT NULL,
  other INTEGER NOT NULL,
  type TEXT,
  worker INTEGER,
  crashes INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX bobbin_steps_worker ON bobbin_steps (worker, type);
CREATE INDEX bobbin_steps_announce ON bobbin_steps (job) WHERE kind = 'announce';

CREATE TABLE bobbin_counts (
  type TEXT NOT NULL,
  state TEXT NOT NULL,
  count INTEGER NOT NULL,
  PRIMARY KEY (state, type)
) WITHOUT ROWID;

CREATE TABLE bobbin_groups (
  name TEXT PRIMARY KEY,
  paused INTEGER NOT NULL,
  concurrency INTEGER,
  turns TEXT NOT NULL,
  starts INTEGER NOT NULL,
  last_start INTEGER NOT NULL,
  last_end INTEGER NOT NULL,
  hold_until INTEGER NOT NULL,
  changed_at INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE bobbin_starts (
  name TEXT NOT NULL,
  serial INTEGER NOT NULL,
  at INTEGER NOT NULL,
  PRIMARY KEY (name, serial)
) WITHOUT ROWID;

CREATE TABLE bobbin_workers (
  id INTEGER PRIMARY KEY,
  renewed_at INTEGER NOT NULL,
  duration INTEGER NOT NULL,
  places TEXT NOT NULL
);

CREATE TABLE bobbin_schedules (name TEXT PRIMARY KEY, state TEXT NOT NULL, job INTEGER) WITHOUT ROWID;
`;

/** The row of `bobbin_meta`, and the counters in the newest row of `bobbin_changes`. */
export interface Head {
  paused: number;
  /** Rises by one with every transaction that writes, so other processes have one thing to poll. */
  serial: number;
  last_job: number;
  /** Orders the queues, and the children of each parent. */
  last_turn: number;
}

/** The stages of a job. Its handler has yet to return; has returned; and its children have ended. */
export const HANDLING = 0;
export const RETURNED = 1;
export const SEALED = 2;

/** A job. Its input is in a table of its own, so that a change of state does not write it again. */
export interface JobRow {
  readonly id: number;
  readonly type: string;
  readonly key: string | null;
  readonly level: number;
  /** The engine whose `abort` cancels it, or 0 if a handler added it. */
  readonly added_by: number;
  readonly added_at: number;
  state: JobState;
  stage: number;
  /** Its place in the queue. A job keeps it while it runs, to go back there after a crash. */
  turn: number | null;
  due_at: number | null;
  expires_at: number | null;
  remove_at: number | null;
  worker: number | null;
  attempts: number;
  failures: number;
  crashes: number;
  /** As `isOrphan` counts them. */
  owners: number;
  /** The parents that have not let it go. While there is one, it is not removed. */
  parents: number;
  children: number;
  /** The children whose end it has not heard of. */
  pending: number;
  own_progress: number;
  /** The sum of the progress in the links to its children. */
  child_progress: number;
  progress: number;
  started_at: number | null;
  finished_at: number | null;
  /** How it ended; before that, why its last attempt failed. */
  ending: string | null;
}

export interface LinkRow {
  readonly parent: number;
  readonly child: number;
  readonly position: number;
  /** `told` is between the child's end and the return of the parent's `onChildFinished`. */
  readonly state: "open" | "told" | "heard";
  readonly progress: number;
  /** Set if the parent's handler added the child, with the last attempt that asked for it. */
  readonly identity: string | null;
  readonly attempt: number | null;
}

/**
 * What is left to do about a job. The first two kinds are what did not fit in one transaction, and
 * any process goes on with them. The rest call the program's code, so a worker of `type` claims them.
 *
 * | kind     | does                                   | `other`                    |
 * | -------- | -------------------------------------- | -------------------------- |
 * | release  | lets go of an ended job's children     | the last child dealt with  |
 * | tell     | tells an ended job's parents           | the last parent dealt with |
 * | hear     | `onChildFinished`, and `childFailure`  | the child                  |
 * | conclude | `combine`                              |                            |
 * | announce | `onFinished`                           |                            |
 */
export interface StepRow {
  readonly id: number;
  readonly kind: "release" | "tell" | "hear" | "conclude" | "announce";
  readonly job: number;
  readonly other: number;
  readonly crashes: number;
}

export interface GroupRow {
  paused: number;
  /** `null` until a process sets it, and 0 for no limit. */
  concurrency: number | null;
  /** The counters of `nextLevel`, as JSON. */
  turns: string;
  /** How many starts a rate has counted. */
  starts: number;
  last_start: number;
  last_end: number;
  /** No start before this time, which `delayNext` set. */
  hold_until: number;
  changed_at: number;
}

export interface WorkerRow {
  readonly id: number;
  readonly renewed_at: number;
  readonly duration: number;
  readonly places: string;
}

/** The Unix time at which each kind of upkeep is next due. */
export interface Due {
  delay: number;
  expiry: number;
  removal: number;
  /** Whether an ended job's parents or children have yet to learn of it. */
  readonly hasLinksToFollow: boolean;
  readonly hasUnclaimedSteps: boolean;
}

/** The longest stored value, in UTF-16 units. As UTF-8 it fits in a row with every driver. */
const MAX_TEXT = 2 ** 26;

/**
 * A name as it is stored: as in JSON, less the quotes. Drivers cut text at a NUL, and replace half a
 * surrogate pair.
 */
export function toStored(name: string): string {
  return JSON.stringify(name).slice(1, -1);
}

export function fromStored(text: string): string {
  return text.includes("\\") ? JSON.parse(`"${text}"`) : text;
}

/** The row of a job's id, or 0, which no job has. */
export function rowIdOf(id: string): number {
  return /^[1-9]\d{0,14}$/.test(id) ? Number(id) : 0;
}

/** A time as it is stored: a whole number, which for "never" is the largest. */
export function storedTime(time: number): number {
  return Math.min(Math.ceil(time), Number.MAX_SAFE_INTEGER);
}

/** The Unix time after a delay, or 0 for none. The clock counts whole milliseconds, hence one more. */
export function timeAfter(delay: number): number {
  return delay > 0 ? Date.now() + delay + 1 : 0;
}

export function checkSize(action: string, text: string): string {
  if (text.length <= MAX_TEXT) return text;
  throw new RangeError(
    `Cannot ${action}: its JSON must be at most ${MAX_TEXT} characters, received ${text.length}`,
  );
}

/** The text of an ending. Only a result can be refused. */
export function storedEnding(ending: Ending): string {
  const isResult = ending.state === "completed";
  try {
    return checkSize(isResult ? "store result" : "store error", endingToJson(ending));
  } catch (refusal) {
    if (isResult) throw refusal;
    return endingToJson({ state: ending.state, value: refusal });
  }
}
