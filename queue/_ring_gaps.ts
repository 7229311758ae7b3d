// Finds room for a value in a buffered channel whose memory has reached `maxBytes`.
//
// Values are written one after another and received in the same order, so the live ones form a few
// unbroken runs, and only the oldest run shrinks. A sender that keeps to the gap in front of that
// run can widen it as values are received, without looking at the others again.

/** Values that lie back to back in memory, in the order sent. */
export interface Run {
  readonly start: number;
  end: number;
  /** The ring positions of its first and its last value. */
  readonly first: number;
  last: number;
}

/** The free words from `start` up to `end`. */
export interface Gap {
  readonly start: number;
  readonly end: number;
}

/** Where to write next. */
export interface Choice {
  readonly gap: Gap;
  /** Whether the gap ends at the oldest run, and so widens as values are received. */
  readonly widens: boolean;
  /** The length of the largest gap that does not widen. */
  readonly spare: number;
}

/**
 * Chooses the largest gap between `runs`, which come oldest first, in a memory of `size` words. If
 * `length` fits in none, it chooses the gap that will widen.
 */
export function chooseGap(runs: readonly Run[], size: number, length: number): Choice {
  let widening: Gap | undefined;
  let largest: Gap = { start: runs.reduce((end, run) => Math.max(end, run.end), 0), end: size };
  let start = 0;
  for (const run of runs.toSorted((a, b) => a.start - b.start)) {
    const gap = { start, end: run.start };
    if (run === runs[0]) widening = gap;
    else if (lengthOf(gap) > lengthOf(largest)) largest = gap;
    start = run.end;
  }
  const spare = lengthOf(largest);
  if (widening !== undefined && (spare < length || spare <= lengthOf(widening))) {
    return { gap: widening, widens: true, spare };
  }
  return { gap: largest, widens: false, spare };
}

function lengthOf({ start, end }: Gap): number {
  return end - start;
}
