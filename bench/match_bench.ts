// `when` and `match` beside ts-pattern. Each side writes its patterns inline, as programs do.

import { match as theirs, P } from "ts-pattern";
import * as is from "../reflect/is.ts";
import { match } from "../reflect/match.ts";
import { when } from "../reflect/when.ts";

/** Subjects an iteration, so that the cost of timing does not hide a fast match. */
const BATCH = 300;

function compare<T>(group: string, samples: T[], sides: Record<string, (value: T) => number>) {
  const subjects = Array.from({ length: BATCH }, (_, i) => samples[i % samples.length]);
  const total = (run: (value: T) => number) => subjects.reduce((sum, each) => sum + run(each), 0);
  const expected = total(sides["ts-pattern"]);
  for (const [name, run] of Object.entries(sides)) {
    Deno.bench(`${group}: ${name}`, { group, baseline: name === "when" }, () => {
      if (total(run) !== expected) throw new Error(`${name} disagrees with ts-pattern`);
    });
  }
}

compare("literals", ["get", "put", "post", "head"], {
  "when": (verb) =>
    when(verb).case("get", () => 1).case("put", () => 2).case("post", () => 3).else(() => 4),
  "ts-pattern": (verb) =>
    theirs(verb).with("get", () => 1).with("put", () => 2).with("post", () => 3).otherwise(() => 4),
});

type Shape =
  | { kind: "circle"; r: number }
  | { kind: "square"; side: number }
  | { kind: "box"; w: number; h: number };

compare<Shape>("tagged union", [
  { kind: "circle", r: 1 },
  { kind: "square", side: 2 },
  { kind: "box", w: 3, h: 4 },
], {
  "when": (shape) =>
    when(shape)
      .case({ kind: "circle" }, ({ r }) => r)
      .case({ kind: "square" }, ({ side }) => side)
      .case({ kind: "box" }, ({ w, h }) => w * h)
      .exhaustive(),
  "match": (shape) =>
    match(shape, "kind", {
      circle: ({ r }) => r,
      square: ({ side }) => side,
      box: ({ w, h }) => w * h,
    }),
  "ts-pattern": (shape) =>
    theirs(shape)
      .with({ kind: "circle" }, ({ r }) => r)
      .with({ kind: "square" }, ({ side }) => side)
      .with({ kind: "box" }, ({ w, h }) => w * h)
      .exhaustive(),
});

compare("tuples", Array.from({ length: 15 }, (_, i) => i), {
  "when": (n) =>
    when([n % 3, n % 5])
      .case([0, 0], () => 1).case([0, is.any], () => 2).case([is.any, 0], () => 3).else(() => 4),
  "ts-pattern": (n) =>
    theirs([n % 3, n % 5])
      .with([0, 0], () => 1).with([0, P._], () => 2).with([P._, 0], () => 3).otherwise(() => 4),
});

compare<unknown>("types and classes", ["a", 5, new Date(), null], {
  "when": (value) =>
    when(value).case(is.string, () => 1).case(is.number, () => 2).case(Date, () => 3).else(() => 4),
  "ts-pattern": (value) =>
    theirs(value).with(P.string, () => 1).with(P.number, () => 2).with(P.instanceOf(Date), () => 3)
      .otherwise(() => 4),
});

compare("ranges", [5, 50, 500], {
  "when": (n) =>
    when(n).case(is.range(0, 9), () => 1).case(is.range(10, 99), () => 2).else(() => 3),
  "ts-pattern": (n) =>
    theirs(n).with(P.number.between(0, 9), () => 1).with(P.number.between(10, 99), () => 2)
      .otherwise(() => 3),
});
