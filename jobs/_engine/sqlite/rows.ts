// Reads and writes the rows of `bobbin_jobs`. Drivers spend most of their time on each column and
// each parameter, so a row is read as one JSON text, and only the columns that changed are written.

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
const IN_JSON = 22;

/** A job, and what the file holds of it. */
export interface StoredRow {
  readonly job: JobRow;
  /** `undefined` until it is inserted. */
  values: Value[] | undefined;
}

/** The statements that write each set of columns, by its bits; an insert's are negative. */
const statements = /* @__PURE__ */ new Map<number, string>();
let select: string | undefined;

/** The caller sets the columns that have no default. */
export function blankRow(): Columns {
  return { ...BLANK };
}

export function readRow(db: Connection, id: number): StoredRow | undefined {
  select ??= `SELECT json_array(${COLUMNS.slice(0, IN_JSON)}) AS json, ${COLUMNS.slice(IN_JSON)}
    FROM bobbin_jobs WHERE id = ?`;
  const row = db.get<Columns & { json: string }>(select, id);
  if (row === undefined) return undefined;
  const values: Value[] = JSON.parse(row.json);
  values.push(row.own_progress, row.child_progress, row.progress, row.ending);
  const job = blankRow();
  for (let i = 0; i < COLUMNS.length; i++) job[COLUMNS[i]!] = values[i] as Value;
  return { job: job as JobRow, values };
}

export function writeRow(db: Connection, row: StoredRow): void {
  const isNew = row.values === undefined;
  const values = row.values ??= Object.values(BLANK);
  const changed: Value[] = [];
  let bits = 0;
  for (let i = 0; i < COLUMNS.length; i++) {
    const value = row.job[COLUMNS[i]!];
    if (value === values[i]) continue;
    changed.push(values[i] = value);
    bits |= 1 << i;
  }
  if (isNew) db.run(statementFor(-bits), ...changed);
  else if (bits !== 0) db.run(statementFor(bits), ...changed, row.job.id);
}

function statementFor(bits: number): string {
  let sql = statements.get(bits);
  if (sql !== undefined) return sql;
  const names = COLUMNS.filter((_, i) => Math.abs(bits) & 1 << i);
  sql = bits < 0
    ? `INSERT INTO bobbin_jobs (${names}) VALUES (${names.map(() => "?")})`
    : `UPDATE bobbin_jobs SET ${names.map((name) => `${name} = ?`)} WHERE id = ?`;
  statements.set(bits, sql);
  return sql;
}
