// How inputs, results and errors are stored. The format is permanent; the manual defines it.

import { describe, summarize } from "../../../_internal/arguments.ts";
import { consumeJsonForm, type Json, toJsonForm } from "../../../reflect/_json_form.ts";
import type { FinalState } from "../backend.ts";
import { ADD, type JobRequest } from "../request.ts";

export const VERSION = 1;

/** What a job was added with. Limits that equal those of its type are left out. `null` is no limit. */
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

/** One line of JSON. Only a result can be refused. */
export function endingToJson({ state, value }: Ending): string {
  if (state === "completed") {
    return JSON.stringify({ bobbin: VERSION, value: toJsonForm(value, "store result") });
  }
  let error: Json;
  try {
    error = toJsonForm(value, "store error");
  } catch (refusal) {
    error = toJsonForm(refusal);
  }
  return JSON.stringify({ bobbin: VERSION, state, error });
}

/** The same, but a failure begins with a line for people, as other programs' dashboards show it. */
export function writeEnding(ending: Ending): string {
  if (ending.state === "completed") return endingToJson(ending);
  const summary = summarize(ending.value).replace(/[\r\n][^]*/, "").slice(0, 500);
  return `${summary}\n${endingToJson(ending)}`;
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
