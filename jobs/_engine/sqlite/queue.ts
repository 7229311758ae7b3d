// The order in which a group's queued jobs start. Each type has a line for each level. The store
// knows nothing of which types make up a group, so a program leaves alone the types that it lacks.

import { nextLevel } from "../../../_internal/levels.ts";
import { readQueued } from "./rows.ts";
import type { JobRow } from "./schema.ts";
import type { Transaction } from "./transaction.ts";

/** The queued jobs of one type and level, read a few at a time. */
class Line {
  readonly type: string;
  readonly #tx: Transaction;
  readonly #level: number;
  /** Those that have been read, the next one last. */
  #read: ReturnType<typeof readQueued> = [];
  #after = 0;
  #page: number;
  #isExhausted = false;

  constructor(tx: Transaction, type: string, level: number, page: number) {
    this.#tx = tx;
    this.type = type;
    this.#level = level;
    this.#page = page;
  }

  /** The turn of its first job, or `Infinity` if it is empty. */
  get turn(): number {
    if (this.#read.length === 0 && !this.#isExhausted) {
      this.#read = readQueued(this.#tx.db, this.type, this.#level, this.#after, this.#page)
        .sort((a, b) => b.turn - a.turn);
      this.#isExhausted = this.#read.length < this.#page;
      this.#after = this.#read[0]?.turn ?? 0;
      this.#page *= 2;
    }
    return this.#read.at(-1)?.turn ?? Infinity;
  }

  /** Its first job, of which the caller has just read the turn. */
  shift(): JobRow {
    const { id, row } = this.#read.pop()!;
    return this.#tx.job(id, row)!;
  }
}

/** A group's queue within one transaction. */
export class StoredQueue {
  readonly #ratios: readonly number[];
  readonly #lines: Line[][];
  readonly #counters: Int32Array;
  readonly #hasJobs: Int32Array;

  /** `types` are those with queued jobs, and `expected` is about how many jobs will be taken. */
  constructor(tx: Transaction, types: readonly string[], turns: string, expected: number) {
    const { ratios } = tx.engine.plan.levels;
    const page = Math.ceil(expected / types.length);
    this.#ratios = ratios;
    this.#lines = ratios.map(() => []);
    this.#hasJobs = new Int32Array(ratios.length);
    this.#counters = new Int32Array(ratios.length);
    this.#counters.set(JSON.parse(turns).slice(0, ratios.length));
    const sql = `SELECT min(level) AS level FROM bobbin_jobs INDEXED BY bobbin_jobs_queue
      WHERE state = 'queued' AND type = ? AND level > ?`;
    for (const type of types) {
      for (let level: number | null = -1;;) {
        ({ level } = tx.db.get<{ level: number | null }>(sql, type, level)!);
        if (level === null) break;
        // The job may have been added by a program with more levels.
        this.#lines[Math.min(level, ratios.length - 1)]!.push(new Line(tx, type, level, page));
      }
    }
  }

  /** The turns that the levels have had, for the next transaction of any process to go on from. */
  get turns(): string {
    return `[${this.#counters.join()}]`;
  }

  /** Takes the job whose turn it is, by the levels' ratios. */
  next(): JobRow | undefined {
    const lines = this.#lines;
    for (let level = 0; level < lines.length; level++) {
      this.#hasJobs[level] = Number(lines[level]!.some((line) => line.turn !== Infinity));
    }
    if (!this.#hasJobs.includes(1)) return undefined;
    const level = nextLevel(this.#ratios, this.#counters, this.#hasJobs);
    return lines[level]!.reduce((first, line) => line.turn < first.turn ? line : first).shift();
  }

  /** Takes the most urgent job of one type, to fill a batch. */
  nextOf(type: string): JobRow | undefined {
    for (const lines of this.#lines) {
      const line = lines.find((line) => line.type === type && line.turn !== Infinity);
      if (line !== undefined) return line.shift();
    }
  }
}
