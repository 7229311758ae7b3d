// What the errors of Redis and its client mean for a command, and how to tell of them.

import { describe } from "../../../_internal/arguments.ts";
import { codeOf } from "./api.ts";

/**
 * Background work sends its command again after any of these.
 *
 * | trouble  | cause                                  | took effect | a caller's command |
 * | -------- | -------------------------------------- | ----------- | ------------------ |
 * | broken   | the connection was lost                | perhaps     | is sent again      |
 * | slow     | the client's `commandTimeout` ran out  | perhaps     | rejects            |
 * | passing  | a restart, a failover or a long script | no          | is sent again      |
 * | moving   | a cluster is moving the slot           | no          | is sent again      |
 * | readOnly | the server has become a replica        | no          | is sent again      |
 * | full     | no memory, disk or replica for a write | no          | rejects            |
 */
export type Trouble = "broken" | "slow" | "passing" | "moving" | "readOnly" | "full";

/** What an error message says of Redis, for the troubles in which it can be reached. */
export const PROBLEMS: Record<Exclude<Trouble, "broken">, string> = {
  slow: "did not answer in time",
  passing: "is not ready",
  moving: "is moving the prefix's slot",
  readOnly: "is a replica",
  full: "refused the request",
};

/** Redis 6 puts the code of a command that failed in a script after a dash, further on. */
const PATTERNS: [Trouble, RegExp][] = [
  ["readOnly", /(^|-)READONLY |^UNBLOCKED /],
  ["full", /(^|-)(OOM|MISCONF|NOREPLICAS) /],
  ["passing", /(^|Error: )(LOADING|BUSY|NOSCRIPT|MASTERDOWN|CLUSTERDOWN) /],
  ["moving", /(^|Error: )(TRYAGAIN|MOVED|ASK) /],
  ["slow", /^Command timed out/],
  ["broken", /^(Connection is closed|Stream isn't writeable|Socket timeout|Cluster isn't ready)/],
  ["broken", /^(Too many Cluster redirections|Failed to refresh slots|None of startup nodes)/],
];

/** Gives `undefined` for an error that sending the command again would not cure. */
export function troubleOf(error: unknown): Trouble | undefined {
  // The errors of BullMQ's steps quote a job's id, which may hold any text.
  if (typeof codeOf(error) === "number") return undefined;
  const { name, message = "" } = Object(error) as Partial<Error>;
  if (name === "MaxRetriesPerRequestError" || name === "AbortError") return "broken";
  return PATTERNS.find(([, pattern]) => pattern.test(message))?.[0];
}

/** Whether a cluster refused a command for its keys. A URL does not show that it names a cluster. */
export function isCrossSlot(error: unknown): boolean {
  return /^CROSSSLOT /.test(Object(error).message);
}

/** One script touches the keys of several queues, which a cluster allows within one slot only. */
export function prefixLacksBraces(action: string, prefix: string): TypeError {
  return new TypeError(
    `Cannot ${action}: on a cluster, prefix must have a part in braces, as "{mail}" has, ` +
      `received ${describe(prefix)}`,
  );
}

/** The error of a call that gave up on Redis. */
export class RedisUnavailable extends Error {}

/**
 * The error names the server and quotes `cause`, but does not hold it: the client's errors list
 * their command, which may be the one with the password.
 */
export function unavailable(
  connection: Record<string, unknown>,
  { action, problem, cause, wasSent }: {
    action: string;
    problem: string;
    cause: unknown;
    wasSent?: boolean;
  },
): RedisUnavailable {
  const { message, code } = Object(cause) as { message?: string; code?: string };
  // Redis says where in a script a command failed, which is of no use to the reader.
  const why = (message || code)?.replace(/^ERR Error running script .*?: -| script: .*/s, "");
  const { address, passwords } = readConnection(connection);
  let text = `Cannot ${action}: Redis${address && ` at ${address}`} ${problem}`;
  if (why) text += ` (${passwords.reduce((rest, each) => rest.replaceAll(each, "***"), why)})`;
  if (wasSent) text += "; the request was sent, and may yet take effect";
  return new RedisUnavailable(text);
}

function readConnection(
  connection: Record<string, unknown>,
): { address: string; passwords: string[] } {
  const options = (connection.options ?? connection) as Record<string, unknown>;
  // A cluster keeps the options of its nodes apart.
  const { url, host, port, path, password } = (options.redisOptions ?? options) as Record<
    string,
    string | undefined
  >;
  const parsed = url !== undefined && URL.canParse(url) ? new URL(url) : undefined;
  return {
    address: parsed?.host ?? path ?? [host, port].filter(Boolean).join(":"),
    passwords: [password, parsed?.password].filter((each): each is string => Boolean(each)),
  };
}
