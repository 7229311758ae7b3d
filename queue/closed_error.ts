/**
 * The error for using a queue or channel that is closed.
 *
 * @module
 */

/**
 * Thrown on adding to something that is closed, and on taking from something closed and empty.
 *
 * @example
 * ```ts
 * import { ClosedError, Queue } from "@bobbin/kit/queue";
 * import { assertRejects } from "@std/assert";
 *
 * const queue = new Queue<number>();
 * queue.close();
 * await assertRejects(() => queue.push(1), ClosedError);
 * ```
 */
export class ClosedError extends Error {
  /** Always `"ClosedError"`. */
  override name = "ClosedError";
}
