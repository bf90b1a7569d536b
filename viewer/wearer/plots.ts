/** The plots of a wearer: their path from above, their contacts and outages, their heights and the ground's forces. */
import { MAX_SHOWN_WEIGHTS, personColour } from "../../lib/formats/palette.ts";
import { card } from "../element.ts";
import { COLOURS } from "../palette.ts";
import { timeChart } from "../time-chart.ts";
import { createLanes, type Lane } from "./lanes.ts";
import { createPlan } from "./plan.ts";
import { stances, type WearerRecord } from "./record.ts";

const HEIGHT_LINES = [
  { label: "Head", colour: COLOURS.camera },
  { label: "Pelvis", colour: personColour(0) },
  { label: "Lower ankle", colour: COLOURS.mapPoint },
];
/** The total comes first, so that the feet are drawn over it. */
const FORCE_LINES = [
  { label: "Total", colour: COLOURS.force },
  { label: "Left foot", colour: COLOURS.left },
  { label: "Right foot", colour: COLOURS.right },
];

export interface WearerPlots {
  readonly plan: HTMLElement;
  readonly lanes: HTMLElement;
  readonly charts: readonly HTMLElement[];
  show(record: WearerRecord): void;
  mark(timeS: number): void;
}

function lanesOf({ samples, blind, bridged }: WearerRecord): Lane[] {
  return [
    { label: "Left foot down", colour: COLOURS.left, stretches: stances(samples, 0) },
    { label: "Right foot down", colour: COLOURS.right, stretches: stances(samples, 1) },
    ...(blind.length > 0 ? [{ label: "IMUs alone", colour: COLOURS.blind, stretches: blind }] : []),
    ...bridged.map(({ sensor, stretches }) => ({ label: `${sensor} bridged`, colour: COLOURS.bridged, stretches })),
  ];
}

/** `seek` is called with the time under a click. */
export function wearerPlots(timeLabel: string, seek?: (timeS: number) => void): WearerPlots {
  const [plan, lanes] = [createPlan(seek), createLanes(seek)];
  const heights = timeChart("Height (m)", timeLabel, HEIGHT_LINES, seek);
  const forces = timeChart("Upward ground force (body weights)", timeLabel, FORCE_LINES, seek, MAX_SHOWN_WEIGHTS);
  return {
    plan: card("Path from above", [], plan.node),
    lanes: card("Contacts and outages", [], lanes.node),
    charts: [heights.node, forces.node],
    show(record): void {
      const { samples } = record;
      const timesS = samples.map(({ timeS }) => timeS);
      plan.show(record);
      lanes.show(lanesOf(record), { fromS: timesS[0] ?? 0, toS: timesS.at(-1) ?? 0 });
      heights.show(timesS, [
        samples.map(({ headM }) => headM),
        samples.map(({ pelvis }) => pelvis[2]),
        samples.map(({ ankleM }) => ankleM),
      ]);
      forces.show(
        timesS,
        FORCE_LINES.map((_, line) => samples.map(({ support }) => support?.[line] ?? null)),
      );
      forces.node.hidden = !samples.some(({ support }) => support);
    },
    mark(timeS): void {
      for (const plot of [plan, lanes, heights, forces]) plot.mark(timeS);
    },
  };
}
