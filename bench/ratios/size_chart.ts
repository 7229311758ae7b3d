import { svg, text } from "./chart.ts";

/** One kind of payload, with a line for each runtime that has a ratio for each size. */
export interface Panel {
  title: string;
  series: { label: string; ratios: number[] }[];
}

const TITLE = "Times as fast as the fastest of piscina, poolifier and tinypool, echoing a payload";
const PANEL_WIDTH = 280;
const LEFT = 50;
const TOP = 50;
const BOTTOM = 250;
const TICKS = [0.25, 0.5, 1, 2, 4, 8, 16, 32];
const COLOURS = ["#2a7ab0", "#333", "#e08a2e"];

/** A power of ten as `100 B`, `1 kB` or `10 MB`. */
export function formatSize(bytes: number): string {
  return bytes >= 1e6 ? `${bytes / 1e6} MB` : bytes >= 1e3 ? `${bytes / 1e3} kB` : `${bytes} B`;
}

/** Ratios beyond the scale lie on its edge. */
function y(ratio: number): number {
  const [least, most] = [TICKS[0]!, TICKS.at(-1)!];
  const share = Math.log(Math.min(Math.max(ratio, least), most) / least) /
    Math.log(most / least);
  return Math.round(BOTTOM - share * (BOTTOM - TOP));
}

function drawPanel(
  sizes: number[],
  { title, series }: Panel,
  index: number,
): string[] {
  const left = LEFT + index * PANEL_WIDTH;
  const width = PANEL_WIDTH - 55;
  const x = (at: number) => Math.round(left + at * width / (sizes.length - 1));
  return [
    text(left + width / 2, TOP - 10, "middle", title),
    ...TICKS.map((tick) =>
      `<path d="M${left} ${y(tick)}h${width}" stroke="${tick === 1 ? "#555" : "#ddd"}"/>`
    ),
    ...sizes.map((size, at) => text(x(at), BOTTOM + 18, "middle", formatSize(size))),
    ...series.map(({ ratios }, line) => {
      const points = ratios.map((ratio, at) => `${x(at)},${y(ratio)}`).join(
        " ",
      );
      return `<polyline points="${points}" fill="none" stroke="${
        COLOURS[line]
      }" stroke-width="2"/>`;
    }),
  ];
}

/** An SVG with the panels side by side, on logarithmic scales. */
export function drawSizes(sizes: number[], panels: Panel[]): string {
  const width = LEFT + panels.length * PANEL_WIDTH - 25;
  const legend = panels[0]!.series.flatMap(({ label }, line) => {
    const x = width / 2 - 130 + line * 100;
    return [
      `<path d="M${x} ${BOTTOM + 40}h20" stroke="${COLOURS[line]}" stroke-width="2"/>`,
      text(x + 26, BOTTOM + 44, "start", label),
    ];
  });
  return svg(width, BOTTOM + 58, [
    text(width / 2, 16, "middle", TITLE),
    ...TICKS.map((tick) => {
      return text(
        LEFT - 8,
        y(tick) + 4,
        "end",
        `${tick === TICKS.at(-1) ? "≥" : ""}${tick}×`,
      );
    }),
    ...panels.flatMap((panel, index) => drawPanel(sizes, panel, index)),
    ...legend,
  ]);
}
