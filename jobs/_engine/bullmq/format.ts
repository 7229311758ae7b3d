// How jobs are named and stored. The format is permanent; docs/distributed.md defines it.

import { describe, summarize } from "../../../_internal/arguments.ts";
import { consumeJsonForm, type Json, toJsonForm } from "../../../reflect/_json_form.ts";
import type { FinalState } from "../backend.ts";
import { ADD, type JobRequest } from "../request.ts";

export const VERSION = 1;

/** The longest delay, some 300 years. A held job is delayed for twice as long. */
export const NEVER = 1e13;
export const HELD = 2 * NEVER;

/** A job's `data`. Limits that equal those of its type are left out. `null` is no limit. */
export interface Envelope {
  bobbin: number;
  input: Json;
  timeout?: number | null;
  retries?: number | null;
  /** Unix time in milliseconds. */
  deadline?: number;
  /** What its handler returned, while it waits for children. */
  returned?: Json;
}

/** How a job ended. `value` is its result or its error. */
export interface Ending {
  readonly state: FinalState;
  readonly value: unknown;
}

/** A group's or a type's name, without the characters that divide ids or mark our own queues. */
export function escapeName(name: string): string {
  // Half a surrogate pair would not survive UTF-8.
  return name.replace(
    /[%:.$\p{Surrogate}]/gu,
    (char) => `%${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  ) || "%";
}

/** Whether `id` has the form `group:type.serial`, and so names no other key of the queue. */
export function isJobId(id: string): boolean {
  return /^[^:]+:[^:.]+\.[\w-]+$/.test(id);
}

export function queueOf(id: string): string {
  return id.slice(0, id.indexOf(":"));
}

/** What BullMQ calls the job, within its queue. */
export function localIdOf(id: string): string {
  return id.slice(id.indexOf(":") + 1);
}

export function typeOf(id: string): string {
  const name = id.slice(id.indexOf(":") + 1, id.lastIndexOf("."));
  if (!name.includes("%")) return name;
  return name.replace(/%(\w{4})?/g, (_, hex) => hex ? String.fromCharCode(parseInt(hex, 16)) : "");
}

export function writeEnvelope(request: JobRequest, input: unknown): Envelope {
  const { type, timeout, retries, deadline } = request;
  const envelope: Envelope = { bobbin: VERSION, input: toJsonForm(input, ADD) };
  if (timeout !== type.timeout) envelope.timeout = timeout === Infinity ? null : timeout;
  if (retries !== type.retries) envelope.retries = retries === Infinity ? null : retries;
  if (deadline !== undefined) envelope.deadline = deadline.getTime();
  return envelope;
}

/** Throws a `SyntaxError` for data that no version of this library wrote. */
export function readEnvelope(data: string): Envelope {
  const envelope = JSON.parse(data);
  if (typeof envelope?.bobbin === "number") return envelope;
  throw new SyntaxError(`Cannot read job: its data is no envelope, received ${describe(data)}`);
}

/** A job's input for a hook or an event, which are not to fail over data that the job failed on. */
export function inputOf(data: string | null): unknown {
  try {
    return consumeJsonForm(readEnvelope(data!).input);
  } catch {
    return undefined;
  }
}

/** A job's own limit, or else its type's. */
export function limitOf(own: number | null | undefined, fallback: number): number {
  return own === undefined ? fallback : own ?? Infinity;
}

/** A completed job's `returnvalue`. Throws for a result that cannot be stored. */
export function writeResult(value: unknown): Json {
  return { bobbin: VERSION, value: toJsonForm(value, "store result") };
}

/**
 * The text of a `returnvalue`, or of a `failedReason`: a line for people, and then one of JSON.
 * Only a result can be refused.
 */
export function writeEnding({ state, value }: Ending): string {
  if (state === "completed") return JSON.stringify(writeResult(value));
  let error: Json;
  try {
    error = toJsonForm(value, "store error");
  } catch (refusal) {
    error = toJsonForm(refusal);
  }
  const summary = summarize(value).replace(/[\r\n][^]*/, "").slice(0, 500);
  return `${summary}\n${JSON.stringify({ bobbin: VERSION, state, error })}`;
}

/** Text that cannot be read, as when a dashboard failed the job, is a failure that shows it. */
export function readEnding(text: string): Ending {
  try {
    const { bobbin, state = "completed", value, error } = JSON.parse(
      text.slice(text.lastIndexOf("\n") + 1),
    );
    if (bobbin === VERSION) {
      return { state, value: consumeJsonForm(state === "completed" ? value : error) };
    }
  } catch {
    // Falls through to the text itself.
  }
  return { state: "failed", value: new Error(text) };
}
