/** A row's ratios: the least and the greatest among its groups. */
export interface Bar {
  label: string;
  against: string;
  low: number;
  high: number;
  target: number;
}

const LEFT = 400;
const WIDTH = 860;
const LINE = 20;
const TICKS = [0.25, 1, 4, 16, 64, 256];

/** Two significant digits, or the whole part. */
export function formatRatio({ low, high }: Pick<Bar, "low" | "high">): string {
  const [from, to] = [low, high].map((ratio) =>
    ratio >= 10 ? ratio.toFixed(0) : ratio.toPrecision(2)
  );
  return from === to ? `${from}×` : `${from}–${to}×`;
}

/** An SVG with a bar from parity to each row's least ratio, on a logarithmic scale. */
export function drawChart(bars: Bar[]): string {
  const x = (ratio: number) => {
    const share = Math.log(Math.min(Math.max(ratio, 0.25), 256) / 0.25) /
      Math.log(1024);
    return Math.round(LEFT + share * (WIDTH - LEFT - 70));
  };
  const height = (bars.length + 3) * LINE;
  const grid = TICKS.flatMap((tick) => [
    `<path d="M${x(tick)} ${LINE * 2}V${height - 10}" stroke="${tick === 1 ? "#555" : "#ddd"}"/>`,
    text(x(tick), LINE * 2 - 6, "middle", `${tick}×`),
  ]);
  const rows = bars.flatMap((bar, index) => {
    const y = (index + 2) * LINE + 4;
    const [from, to] = [x(Math.min(1, bar.low)), x(Math.max(1, bar.low))];
    const fill = bar.low >= bar.target ? "#2a7ab0" : "#e08a2e";
    return [
      text(LEFT - 8, y + 11, "end", `${bar.label} / ${bar.against}`),
      `<rect x="${from}" y="${y}" width="${Math.max(to - from, 2)}" height="13" fill="${fill}"/>`,
      `<path d="M${x(bar.target)} ${y - 2}v17" stroke="#000" stroke-width="2"/>`,
      text(Math.max(to, x(bar.target)) + 6, y + 11, "start", formatRatio(bar)),
    ];
  });
  const title = "Times as fast as the peer. The black mark is the target; orange falls short.";
  return svg(WIDTH, height, [
    text(WIDTH / 2, 15, "middle", title),
    ...grid,
    ...rows,
  ]);
}

/** An SVG `text` element. */
export function text(
  x: number,
  y: number,
  anchor: string,
  content: string,
): string {
  const escaped = content.replace(/[&<]/g, (c) => `&#${c.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escaped}</text>`;
}

/** An SVG document with a white background. */
export function svg(width: number, height: number, elements: string[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...elements,
    "</svg>\n",
  ].join("\n");
}
