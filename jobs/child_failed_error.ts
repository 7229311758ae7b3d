/**
 * The error of a job whose child failed.
 *
 * @module
 */

/**
 * The error of a job that failed because a job below it did. Its `cause` is that job's own error,
 * at whatever depth.
 *
 * @example
 * ```ts
 * import { ChildFailedError, JobEngine } from "@bobbin/kit/jobs";
 * import { assertEquals, assertRejects } from "@std/assert";
 *
 * await using engine = new JobEngine<{ order(): void; charge(): void }>({
 *   types: {
 *     order: { run: async (_, context) => void await context.addChild("charge", undefined) },
 *     charge: { run: () => Promise.reject(new Error("Card declined")) },
 *   },
 * });
 * const job = await engine.add("order", undefined);
 * const error = await assertRejects(() => job.result(), ChildFailedError);
 * assertEquals((error.cause as Error).message, "Card declined");
 * ```
 */
export class ChildFailedError extends Error {
  /** Always `"ChildFailedError"`. */
  override name = "ChildFailedError";
  /** The id of the job that failed first. */
  readonly childId: string;

  /** Creates the error. */
  constructor(message: string, options: ErrorOptions & { childId: string }) {
    super(message, options);
    this.childId = options.childId;
  }
}
