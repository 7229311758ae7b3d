/// <reference lib="dom" />
import { WorkerPool } from "@bobbin/kit";
import type { tasks, Tile } from "./tasks.ts";

const TILE = 32;
const ZOOM = 3;

/** The centre and width of each view, in the complex plane. */
const PLACES: Record<string, { re: number; im: number; width: number }> = {
  "Seahorse valley": { re: -0.74529, im: 0.11308, width: 0.006 },
  "Elephant valley": { re: 0.2821, im: 0.0101, width: 0.004 },
  "Triple spiral": { re: -0.0886, im: 0.6547, width: 0.008 },
  "The whole set": { re: -0.6, im: 0, width: 4.4 },
};

const canvas = document.querySelector("canvas")!;
const progress = document.querySelector("progress")!;
const status = document.querySelector("output")!;
const place = document.querySelector<HTMLSelectElement>("#place")!;
const quality = document.querySelector<HTMLSelectElement>("#quality")!;
const cancel = document.querySelector<HTMLButtonElement>("#cancel")!;
const screen = canvas.getContext("2d")!;

const threads = navigator.hardwareConcurrency;
let pool: WorkerPool<typeof tasks> | undefined;
let view = Object.values(PLACES)[0];
let drawing: AbortController | undefined;

/** The tiles of the view, from its centre outwards. */
function tiles(): Tile[] {
  const step = view.width / canvas.width;
  const limit = Math.round(300 + 150 * Math.max(0, Math.log2(4 / view.width)));
  const samples = Number(quality.value);
  const all: Tile[] = [];
  for (let top = 0; top < canvas.height; top += TILE) {
    for (let left = 0; left < canvas.width; left += TILE) {
      const re = view.re + (left - canvas.width / 2) * step;
      const im = view.im - (top - canvas.height / 2) * step;
      all.push({ left, top, size: TILE, re, im, step, limit, samples });
    }
  }
  const distance = ({ left, top }: Tile) =>
    Math.hypot(
      left + (TILE - canvas.width) / 2,
      top + (TILE - canvas.height) / 2,
    );
  return all.sort((a, b) => distance(a) - distance(b));
}

async function draw(): Promise<void> {
  drawing?.abort();
  const mine = drawing = new AbortController();
  const work = tiles();
  const started = performance.now();
  progress.max = work.length;
  progress.value = 0;
  cancel.disabled = false;
  status.value = `Drawing on ${threads} threads`;
  screen.fillStyle = "#05060bb0";
  screen.fillRect(0, 0, canvas.width, canvas.height);

  let outcome: string;
  try {
    // A bundler finds the task file only in exactly this `new Worker(new URL(...))` form.
    pool ??= new WorkerPool<typeof tasks>(
      () => new Worker(new URL("./tasks.ts", import.meta.url), { type: "module" }),
      { threads },
    );
    const painted = pool.map("paint", work, {
      ordered: false,
      signal: mine.signal,
    });
    for await (const { tile, pixels } of painted) {
      screen.putImageData(
        new ImageData(pixels, tile.size),
        tile.left,
        tile.top,
      );
      progress.value++;
    }
    const seconds = ((performance.now() - started) / 1000).toFixed(2);
    outcome = `Drew ${work.length} tiles on ${threads} threads in ${seconds} s`;
  } catch (error) {
    outcome = mine.signal.aborted
      ? `Cancelled after ${progress.value} of ${work.length} tiles`
      : String(error);
  }
  if (drawing !== mine) return;
  status.value = outcome;
  cancel.disabled = true;
}

canvas.onclick = ({ offsetX, offsetY, shiftKey }) => {
  const step = view.width / canvas.clientWidth;
  view = {
    re: view.re + (offsetX - canvas.clientWidth / 2) * step,
    im: view.im - (offsetY - canvas.clientHeight / 2) * step,
    // Below this width, a double cannot tell one pixel from the next.
    width: Math.min(
      8,
      Math.max(1e-12, shiftKey ? view.width * ZOOM : view.width / ZOOM),
    ),
  };
  draw();
};
place.append(...Object.keys(PLACES).map((name) => new Option(name)));
place.onchange = () => {
  view = PLACES[place.value];
  draw();
};
quality.onchange =
  document.querySelector<HTMLButtonElement>("#draw")!.onclick =
    draw;
cancel.onclick = () => drawing?.abort();
draw();
