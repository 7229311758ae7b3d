// Finds room for a value in a buffered channel whose memory has reached `maxBytes`.
//
// Values are written one after another and received in the same order, so the live ones form a few
// unbroken runs, and only the oldest run shrinks. A sender that keeps to the gap in front of that
// run can widen it as values are received, without looking at the others again.
//
// Each run costs a scan of all values when it ends, so the runs must stay few. Filling a small gap
// would add one, and later values inherit that break, lap after lap. So a small gap is left empty,
// unless it continues the newest run or will widen.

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
  /** The length of the largest usable gap that does not widen. */
  readonly spare: number;
}

/** A gap is worth starting a new run in if it is at least this part of the memory. */
const WORTH_A_RUN = 1 / 8;

/**
 * Chooses the largest usable gap between `runs`, which come oldest first, in a memory of `size`
 * words. If `length` fits in none, it chooses the gap that will widen.
 */
export function chooseGap(runs: readonly Run[], size: number, length: number): Choice {
  let widening: Gap | undefined;
  let largest: Gap = { start: 0, end: 0 };
  const consider = (gap: Gap) => {
    const isUsable = gap.start === runs.at(-1)?.end || lengthOf(gap) >= size * WORTH_A_RUN;
    if (isUsable && lengthOf(gap) > lengthOf(largest)) largest = gap;
  };
  let start = 0;
  for (const run of runs.toSorted((a, b) => a.start - b.start)) {
    if (run === runs[0]) widening = { start, end: run.start };
    else consider({ start, end: run.start });
    start = run.end;
  }
  consider({ start, end: size });
  const spare = lengthOf(largest);
  if (widening !== undefined && (spare < length || spare <= lengthOf(widening))) {
    return { gap: widening, widens: true, spare };
  }
  return { gap: largest, widens: false, spare };
}

function lengthOf({ start, end }: Gap): number {
  return end - start;
}
