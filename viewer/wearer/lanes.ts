/** Stretches of time as bars, a lane for each kind. */
import { clamp } from "../../lib/base/statistics.ts";
import type { Stretch } from "../../lib/formats/report/replay.ts";
import { element } from "../element.ts";

const SVG = "http://www.w3.org/2000/svg";

export interface Lane {
  readonly label: string;
  readonly colour: string;
  readonly stretches: readonly Stretch[];
}

/** One path holds all bars, since an hour has thousands of steps. Its outline keeps the shortest in sight. */
function bars({ colour, stretches }: Lane, { fromS: startS, toS: endS }: Stretch): SVGElement {
  const shareOf = (timeS: number): number => clamp((timeS - startS) / (endS - startS || 1), 0, 1);
  const d = stretches
    .filter(({ fromS, toS }) => toS >= startS && fromS <= endS)
    .map(({ fromS, toS }) => `M${shareOf(fromS)} 0H${shareOf(toS)}V1H${shareOf(fromS)}Z`)
    .join("");
  const made = (tag: string, attributes: Record<string, string>): SVGElement => {
    const node = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const picture = made("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" });
  picture.append(made("path", { d, fill: colour, stroke: colour, "vector-effect": "non-scaling-stroke" }));
  return picture;
}

export interface Lanes {
  readonly node: HTMLElement;
  show(lanes: readonly Lane[], range: Stretch): void;
  mark(timeS: number): void;
}

/** `seek` is called with the time under a click. */
export function createLanes(seek?: (timeS: number) => void): Lanes {
  const node = element("dl", { class: "lanes" });
  let shown: Stretch = { fromS: 0, toS: 1 };
  const rowOf = (lane: Lane): HTMLElement[] => {
    const track = element("dd", {}, bars(lane, shown), element("div", { class: "playhead" }));
    track.addEventListener("click", ({ clientX }) => {
      const { left, width } = track.getBoundingClientRect();
      seek?.(shown.fromS + ((shown.toS - shown.fromS) * (clientX - left)) / width);
    });
    return [element("dt", {}, lane.label), track];
  };
  return {
    node,
    show(lanes, range): void {
      shown = range;
      node.replaceChildren(...lanes.flatMap(rowOf));
    },
    mark(timeS): void {
      node.style.setProperty(
        "--playhead",
        `${100 * clamp((timeS - shown.fromS) / (shown.toS - shown.fromS || 1), 0, 1)}%`,
      );
    },
  };
}
