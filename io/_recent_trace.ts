/** How many lines are kept, and how much of each. */
const LINES = 200;
const LINE_LENGTH = 2000;

const lines: string[] = [];
/** Where the next line goes, which is also the oldest once the ring is full. */
let next = 0;

/** Keeps a line that a tracer wrote. */
export function rememberTraceLine(line: string): void {
  lines[next] = line.length > LINE_LENGTH ? `${line.slice(0, LINE_LENGTH)}…` : line;
  next = (next + 1) % LINES;
}

/** The last lines that this thread's tracers wrote, oldest first. */
export function recentTraceLines(): string[] {
  return [...lines.slice(next), ...lines.slice(0, next)];
}
