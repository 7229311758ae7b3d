// What travels by `postMessage`, beside the ring and the mailboxes.

import type { SharedObject } from "../../../_internal/shared.ts";
import { decodeValue } from "../../../_internal/value/decoder.ts";
import { type Encoded, encodeValue } from "../../../_internal/value/encoder.ts";
import { rebuild } from "../../../queue/_carried_kinds.ts";
import { sharedNow } from "../../../sync/_alarm.ts";
import type { Ancestry } from "./ancestry.ts";
import { revive } from "./shared_kinds.ts";

/** Up to this many words, a message copies them faster than it moves them. */
const COPIED_WORDS = 1024;

/** An encoded value that owns its words, with what could not be written into them. */
export interface Parcel {
  readonly words: Int32Array;
  readonly values: unknown[];
  /** The transfer list of the message that carries it. */
  readonly transfer: object[];
}

/** Copies the encoder's result, which its next call overwrites. */
export function toParcel({ words, length, cargo }: Encoded): Parcel {
  return {
    words: words.slice(0, length),
    values: cargo?.values ?? [],
    transfer: cargo?.transfer ?? [],
  };
}

/** Encodes a value for a message. */
export function pack(what: string, value: unknown): Parcel {
  return toParcel(encodeValue(value, { what, cargo: true }));
}

/** Encodes what was thrown. If that cannot be done, it encodes the error that says why. */
export function encodeThrown(error: unknown, cargo: boolean = true): Encoded {
  const options = { what: "send thrown value", cargo };
  try {
    return encodeValue(error, options);
  } catch (failure) {
    return encodeValue(failure, options);
  }
}

/** Decodes a parcel, telling `found` of each shared object in it. */
export function unpack(
  parcel: Parcel,
  found?: (object: SharedObject) => void,
): unknown {
  return decodeValue(parcel.words, parcel.values, (handle) => {
    const object = revive(handle);
    found?.(object);
    return object;
  }, rebuild);
}

/** The transfer list for a message whose parcel is not needed again. */
export function moved(parcel: Parcel): object[] {
  const { words, transfer } = parcel;
  return words.length > COPIED_WORDS ? [words.buffer, ...transfer] : transfer;
}

/**
 * How far this thread's `sharedNow` is ahead of the wall clock. On Deno and Bun that differs between
 * threads that were started before and after the clock was set.
 */
export function clockLead(): number {
  return sharedNow() - Date.now();
}

/** How a Node worker sends on what is written to one of its standard streams. */
export type OutputRoute = "descriptor" | "host";

/**
 * The first message to a worker. It is repeated for a worker that says "hello", which may have
 * missed it. Its first two fields must stay as they are in every version.
 */
export interface Start {
  bobbin: "open";
  /** The host's `LAYOUT`. A worker may use another copy of the library. */
  layout: number;
  /** The task file's URL, if the host knows it. */
  entry: string | undefined;
  ancestry: Ancestry;
  /** It is `undefined` for a worker whose output the runtime writes at once. */
  output: Record<"stdout" | "stderr", OutputRoute> | undefined;
  id: number;
  ring: SharedArrayBuffer;
  mailbox: SharedArrayBuffer;
  data: Parcel;
  concurrency: number;
  grace: number;
  idleTimeout: number;
  startTimeout: number;
  /** The host's {@linkcode clockLead}. */
  clockLead: number;
  maxTasks: number;
  memoryLimited: boolean;
}

/** From the host. The key `bobbin` sets these apart from the user's own messages. */
export type ToWorker =
  | Start
  | { bobbin: "parcel"; slot: number; serial: number; parcel: Parcel }
  | { bobbin: "offer"; slot: number; serial: number }
  | { bobbin: "reply"; call: number; failed: boolean; parcel: Parcel }
  | { bobbin: "ping" | "close" | "quit" };

/**
 * A task's call of one of the host's functions. With `reply`, the caller is blocked on that memory.
 */
export interface Call {
  bobbin: "call";
  call: number;
  /** The slot of the task that calls, or -1 if that task has ended. */
  slot: number;
  name: string;
  parcel: Parcel;
  reply?: SharedArrayBuffer;
}

/** From a worker. */
export type ToHost =
  | Call
  | { bobbin: "record"; kind: number; slot: number; parcel: Parcel }
  | { bobbin: "crash"; parcel: Parcel }
  | { bobbin: "exit"; code: number }
  | { bobbin: "lifeline"; name: string }
  | { bobbin: "heapLimit"; bytes: number }
  | { bobbin: "hello" | "idle" | "spent" | "pong" | "closed" };

/** Whether a message is one of ours. */
export function isOurs(message: unknown): boolean {
  return typeof (message as { bobbin?: unknown } | null)?.bobbin === "string";
}

/**
 * The part of the Web Locks API behind the "lifeline" message. A worker in a browser holds a lock
 * for as long as it lives, and the host learns of its end by being granted that lock.
 */
export interface WebLocks {
  request(name: string, granted: () => unknown): Promise<unknown>;
}
