import { expose, type TaskContext } from "@bobbin/kit/jobs";

/** What the server offers to its tasks. */
type Host = { log(message: string): void };

export const tasks = expose({
  /** Counts the words that an edit kept, removed and added, in quadratic time. */
  compare(
    { before, after }: { before: string; after: string },
    context: TaskContext<Host>,
  ) {
    const old = before.match(/\S+/g) ?? [];
    const edited = after.match(/\S+/g) ?? [];
    context.callSync(
      "log",
      `comparing ${old.length} words with ${edited.length}`,
    );
    // One row of the table for the longest common subsequence.
    const row = new Uint32Array(edited.length + 1);
    for (const word of old) {
      // A task that stops when asked keeps its worker. One that does not is stopped by force.
      if (context.stopRequested) throw context.signal.reason;
      for (let i = 0, diagonal = 0; i < edited.length; i++) {
        const above = row[i + 1]!;
        row[i + 1] = word === edited[i] ? diagonal + 1 : Math.max(above, row[i]!);
        diagonal = above;
      }
    }
    const kept = row[edited.length]!;
    return { kept, removed: old.length - kept, added: edited.length - kept };
  },
});
