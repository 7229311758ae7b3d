// Reads and writes the rows of `bobbin_jobs`. Drivers spend most of their time on each column and
// each parameter, so rows are read as JSON text, only the columns that changed are written, and
// jobs that changed alike are written by one statement.

import type { Connection, Value } from "./connection.ts";
import { HANDLING, type JobRow } from "./schema.ts";

/** A row in which no column has been set: each has its default in the schema, or `null`. */
const BLANK = {
  id: null,
  type: null,
  key: null,
  level: null,
  added_by: null,
  added_at: null,
  state: null,
  stage: HANDLING,
  turn: null,
  due_at: null,
  expires_at: null,
  remove_at: null,
  worker: null,
  attempts: 0,
  failures: 0,
  crashes: 0,
  owners: null,
  parents: 0,
  children: 0,
  pending: 0,
  started_at: null,
  finished_at: null,
  // SQLite's JSON rounds fractions and would copy a large result twice, so these are read apart.
  own_progress: 0,
  child_progress: 0,
  progress: 0,
  ending: null,
} satisfies Record<keyof JobRow, Value>;

type Column = keyof JobRow;
type Columns = Record<Column, Value>;

const COLUMNS = /* @__PURE__ */ Object.keys(BLANK) as Column[];
const JSON_COLUMNS = /* @__PURE__ */ COLUMNS.slice(0, -4);

/** A job, and what the file holds of it. */
export interface StoredRow {
  readonly job: JobRow;
  /** `undefined` until it is inserted. */
  values: Value[] | undefined;
}

/** The statements that write each set of columns, by its bits and the kind of statement. */
const statements = /* @__PURE__ */ new Map<number, string>();
let blankValues: Value[] | undefined;
let select: string | undefined;
let selectQueued: string | undefined;

/** The caller sets the columns that have no default. */
export function blankRow(): Columns {
  return rowOf(blankValues ??= Object.values(BLANK)).job;
}

export function readRow(db: Connection, id: number): StoredRow | undefined {
  select ??= `SELECT json_array(${JSON_COLUMNS}) AS json, ${COLUMNS.slice(-4)}
    FROM bobbin_jobs WHERE id = ?`;
  const row = db.get<Columns & { json: string }>(select, id);
  if (row === undefined) return undefined;
  const values: Value[] = JSON.parse(row.json);
  values.push(row.own_progress, row.child_progress, row.progress, row.ending);
  return rowOf(values);
}

/**
 * The queued jobs of one type and level that come after the turn `after`, in no order. A job that
 * may have progress or an error is given by its id and turn alone.
 */
export function readQueued(
  db: Connection,
  ...values: [type: string, level: number, after: number, limit: number]
): { id: number; turn: number; row?: StoredRow }[] {
  // With a bare parameter as its limit, SQLite compiles the statement again for each call.
  selectQueued ??= `SELECT json_group_array(json_array(${JSON_COLUMNS}, is_plain)) AS json FROM (
      SELECT ${JSON_COLUMNS}, attempts + children = 0 AND progress = 0 AS is_plain
      FROM bobbin_jobs INDEXED BY bobbin_jobs_queue
      WHERE state = 'queued' AND type = ? AND level = ? AND turn > ? ORDER BY turn LIMIT 0 + ?
    )`;
  const all: Value[][] = JSON.parse(db.get<{ json: string }>(selectQueued, ...values)!.json);
  return all.map((values) => {
    const isPlain = values.pop();
    values.push(0, 0, 0, null);
    const row = rowOf(values);
    return { id: row.job.id, turn: row.job.turn!, row: isPlain ? row : undefined };
  });
}

export function writeRows(db: Connection, rows: Iterable<StoredRow>): void {
  let alike: { bits: number; changed: Value[]; ids: number[] } | undefined;
  const update = () => {
    if (alike === undefined) return;
    const { bits, changed, ids } = alike;
    if (ids.length === 1) db.run(statementFor(bits, "one"), ...changed, ids[0]!);
    else db.run(statementFor(bits, "many"), ...changed, `[${ids}]`);
  };
  for (const row of rows) {
    const before = row.values ?? (blankValues ??= Object.values(BLANK));
    const after = valuesOf(row.job);
    const changed: Value[] = [];
    let bits = 0;
    for (let i = 0; i < after.length; i++) {
      if (after[i] === before[i]) continue;
      changed.push(after[i] as Value);
      bits |= 1 << i;
    }
    if (row.values === undefined) db.run(statementFor(bits, "new"), ...changed);
    else if (bits === alike?.bits && changed.every((value, i) => value === alike!.changed[i])) {
      alike.ids.push(row.job.id);
    } else if (bits !== 0) {
      update();
      alike = { bits, changed, ids: [row.job.id] };
    }
    row.values = after;
  }
  update();
}

// These two spell the columns out, in the order of `BLANK`: a loop over their names is slow.

function rowOf(v: Value[]): StoredRow {
  // deno-fmt-ignore
  const job = {
    id: v[0], type: v[1], key: v[2], level: v[3], added_by: v[4], added_at: v[5], state: v[6],
    stage: v[7], turn: v[8], due_at: v[9], expires_at: v[10], remove_at: v[11], worker: v[12],
    attempts: v[13], failures: v[14], crashes: v[15], owners: v[16], parents: v[17],
    children: v[18], pending: v[19], started_at: v[20], finished_at: v[21], own_progress: v[22],
    child_progress: v[23], progress: v[24], ending: v[25],
  };
  return { job: job as JobRow, values: v };
}

function valuesOf(job: JobRow): Value[] {
  // deno-fmt-ignore
  return [
    job.id, job.type, job.key, job.level, job.added_by, job.added_at, job.state, job.stage,
    job.turn, job.due_at, job.expires_at, job.remove_at, job.worker, job.attempts, job.failures,
    job.crashes, job.owners, job.parents, job.children, job.pending, job.started_at,
    job.finished_at, job.own_progress, job.child_progress, job.progress, job.ending,
  ];
}

function statementFor(bits: number, kind: "new" | "one" | "many"): string {
  const key = bits * 4 + (kind === "new" ? 0 : kind === "one" ? 1 : 2);
  let sql = statements.get(key);
  if (sql !== undefined) return sql;
  const names = COLUMNS.filter((_, i) => bits & 1 << i);
  const which = kind === "one" ? "= ?" : "IN (SELECT value FROM json_each(?))";
  sql = kind === "new"
    ? `INSERT INTO bobbin_jobs (${names}) VALUES (${names.map(() => "?")})`
    : `UPDATE bobbin_jobs SET ${names.map((name) => `${name} = ?`)} WHERE id ${which}`;
  statements.set(key, sql);
  return sql;
}
