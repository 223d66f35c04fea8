import { percentile } from "./compare.ts";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 360, 64, 696, 64, 304];
const DECADES = [0.0001, 0.001, 0.01, 0.1, 1, 10, 100];
const COLOURS = ["#0072b2", "#d55e00", "#cc79a7", "#009e73"];

const x = (error: number): number =>
  LEFT + (RIGHT - LEFT) * Math.min(1, Math.max(0, Math.log10(error / DECADES[0]) / 6));
const y = (share: number): number => BOTTOM - (BOTTOM - TOP) * share;
const text = (left: number, top: number, words: string, attributes = ""): string =>
  `<text x="${left.toFixed(0)}" y="${top.toFixed(0)}" ${attributes}>${words}</text>`;

/** An SVG of the share of messages that each way of timing sent within a given error. */
export function plotErrors(title: string, series: Record<string, readonly number[]>): string {
  const curves = Object.entries(series).map(([name, errors], index) => {
    const points = Array.from({ length: 201 }, (_, step) => step / 200)
      .map((share) => `${x(percentile(errors, share)).toFixed(1)},${y(share).toFixed(1)}`);
    const colour = COLOURS[index % COLOURS.length];
    return `<polyline fill="none" stroke="${colour}" stroke-width="2.5" points="${
      points.join(" ")
    }"/>` +
      text(LEFT + index * 130, 50, `— ${name}`, `fill="${colour}" font-weight="bold"`);
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    text(LEFT, 26, title, 'font-size="15"'),
    ...DECADES.map((error) =>
      `<path d="M${x(error).toFixed(1)} ${TOP}V${BOTTOM}" stroke="#ddd"/>` +
      text(x(error), BOTTOM + 18, String(error), 'text-anchor="middle"')
    ),
    ...[0, 0.25, 0.5, 0.75, 1].map((share) =>
      `<path d="M${LEFT} ${y(share)}H${RIGHT}" stroke="#ddd"/>` +
      text(LEFT - 8, y(share) + 4, `${share * 100}%`, 'text-anchor="end"')
    ),
    text(WIDTH / 2, BOTTOM + 42, "Error in milliseconds, at most", 'text-anchor="middle"'),
    ...curves,
    "</svg>\n",
  ].join("\n");
}
