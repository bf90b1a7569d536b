/** Lines over time, with a playhead. */
import uPlot from "uplot";
import { clamp } from "../lib/base/statistics.ts";
import { card, element } from "./element.ts";
import { COLOURS } from "./palette.ts";

const HEIGHT_PX = 170;

/** One for each time; null leaves a break in the line. */
export type Values = (number | null)[];

export interface Line {
  readonly label: string;
  readonly colour: string;
}

export interface TimeChart {
  readonly node: HTMLElement;
  show(timesS: readonly number[], lines: readonly Values[]): void;
  /** Moves the playhead, whose values the legend gives. */
  mark(timeS: number): void;
}

/** `seek` is called with the time under a click. A value above `top` runs off the chart, so as not to flatten the rest. */
export function timeChart(
  heading: string,
  timeLabel: string,
  lines: readonly Line[],
  seek?: (timeS: number) => void,
  top: number = Number.POSITIVE_INFINITY,
): TimeChart {
  const axis = { stroke: COLOURS.text, grid: { stroke: COLOURS.grid, width: 1 }, ticks: { show: false } };
  const value = (_: uPlot, number: number | null): string => number?.toFixed(2) ?? "";
  const holder = element("div", { class: "plot" });
  const chart = new uPlot(
    {
      width: 0,
      height: HEIGHT_PX,
      scales: { x: { time: false }, y: { range: (_, low, high) => [Math.min(0, low), clamp(1.1 * high, 0.1, top)] } },
      axes: [
        { ...axis, size: 28, values: (_, ticks) => ticks.map((tick) => `${Number(tick.toFixed(3))} s`) },
        { ...axis, size: 42 },
      ],
      cursor: { y: false, drag: { x: false, y: false } },
      series: [
        { label: timeLabel, value },
        ...lines.map(({ label, colour }) => ({ label, value, stroke: colour, width: 1.5, points: { show: false } })),
      ],
    },
    [[], ...lines.map(() => [])],
    holder,
  );
  const playhead = chart.over.appendChild(element("div", { class: "playhead" }));
  let markedS = 0;
  const mark = (timeS: number = markedS): void => {
    markedS = timeS;
    const [timesS] = chart.data;
    if (timesS.length === 0) return;
    chart.setLegend({
      idx: Math.max(
        0,
        (timesS as number[]).findLastIndex((at) => at <= timeS),
      ),
    });
    playhead.style.left = `${(100 * (timeS - timesS[0])) / (timesS[timesS.length - 1] - timesS[0])}%`;
  };
  chart.hooks.draw = [() => mark()];
  chart.over.addEventListener("click", ({ offsetX }) => seek?.(chart.posToVal(offsetX, "x")));
  new ResizeObserver(() => chart.setSize({ width: holder.clientWidth, height: HEIGHT_PX })).observe(holder);
  return { node: card(heading, [], holder), show: (timesS, values) => chart.setData([[...timesS], ...values]), mark };
}
