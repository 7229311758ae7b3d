import { captureFrames } from "../../../_internal/stack.ts";
import { type Ancestry, type ThreadLineage, threadLineage } from "../protocol/ancestry.ts";

/** Enough to reach from here to the user's call, and to a few of its callers. */
const FRAMES = 10;

/** Keeps a task file that creates its own pool at the top level from starting workers for ever. */
export class NestingGuard {
  readonly #lineage: ThreadLineage | undefined = threadLineage();
  readonly #name: string;
  #passed = false;

  constructor(source: URL | (() => unknown)) {
    this.#name = source instanceof URL ? source.href : placeOfCreation();
  }

  /** The ancestry of this pool's workers. */
  get ancestry(): Ancestry {
    return [...this.#lineage?.ancestry ?? [], this.#name];
  }

  /**
   * Call it before starting a worker. Throws if this thread is itself a worker of a pool like this
   * one, unless a task is the reason: a task may divide its work, and knows when to stop.
   */
  check(): void {
    const lineage = this.#lineage;
    if (this.#passed || lineage === undefined) return;
    const activity = lineage.activity();
    // Between tasks the reason may be a task's timer, so one more level is let through.
    const allowed = activity === "running" ? Infinity : activity === "idle" ? 1 : 0;
    const verify = () => {
      const known = lineage.ancestry ?? [];
      if (known.filter((name) => name === this.#name).length <= allowed) return;
      throw new TypeError(
        "Cannot create pool: its task file creates the pool at the top level, so each worker would " +
          "start workers of its own without end; create the pool in another file",
      );
    };
    verify();
    if (lineage.ancestry === undefined) lineage.recheck.set(this.#name, verify);
    this.#passed = true;
  }
}

/** A factory does not say which file it starts, so its pool is known by the calls that made it. */
function placeOfCreation(): string {
  const frames = captureFrames(0, FRAMES);
  // The runtime's own frames differ between a main thread and a worker.
  const own = frames.filter(({ file }) => file !== "" && !/^(node|ext|bun):/.test(file));
  return own.map(({ file, line, column }) => `${file}:${line}:${column}`).join(" ");
}
