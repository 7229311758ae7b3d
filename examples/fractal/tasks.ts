// The task file: each thread of the pool loads it.
import { expose } from "@bobbin/kit";

/** A square of the picture. */
export interface Tile {
  /** Its corner and side on the canvas, in pixels. */
  left: number;
  top: number;
  size: number;
  /** Its corner in the complex plane, and the width of a pixel there. */
  re: number;
  im: number;
  step: number;
  /** The most iterations for a point. */
  limit: number;
  /** Each pixel is the mean of this many points across, by as many down. */
  samples: number;
}

const PALETTE = [[6, 10, 56], [32, 107, 203], [237, 255, 255], [255, 170, 0], [
  72,
  8,
  40,
]];

/** How soon the point escapes, as a smooth count, or `undefined` if it stays in the set. */
function escapeTime(re: number, im: number, limit: number): number | undefined {
  let x = 0, y = 0;
  for (let n = 0; n < limit; n++) {
    const nextX = x * x - y * y + re;
    y = 2 * x * y + im;
    x = nextX;
    const square = x * x + y * y;
    if (square > 256) return Math.max(0, n + 2 - Math.log2(Math.log2(square)));
  }
}

function addColour(sum: number[], time: number): void {
  const position = Math.log1p(time / 12) * 3;
  const index = Math.floor(position);
  const from = PALETTE[index % PALETTE.length];
  const to = PALETTE[(index + 1) % PALETTE.length];
  for (let i = 0; i < 3; i++) {
    sum[i] += from[i] + (to[i] - from[i]) * (position - index);
  }
}

function pixel(
  { re, im, step, limit, samples }: Tile,
  column: number,
  row: number,
): number[] {
  const sum = [0, 0, 0];
  for (let i = 0; i < samples ** 2; i++) {
    const x = column + (i % samples) / samples;
    const y = row + Math.floor(i / samples) / samples;
    const time = escapeTime(re + x * step, im - y * step, limit);
    if (time !== undefined) addColour(sum, time);
  }
  return sum.map((channel) => channel / samples ** 2);
}

export const tasks = expose({
  paint(tile: Tile, context) {
    const { size } = tile;
    const pixels = new Uint8ClampedArray(size * size * 4).fill(255);
    // This loop never yields, so no event could reach it. `stopRequested` reads shared memory.
    for (let i = 0; i < size * size && !context.stopRequested; i++) {
      pixels.set(pixel(tile, i % size, Math.floor(i / size)), i * 4);
    }
    return { tile, pixels: context.transfer(pixels) };
  },
});
