/** Speeds and heights over time. A click on a plot goes to that time. */
import type { Replay } from "../../lib/formats/report/replay.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { timeChart, type Values } from "../time-chart.ts";
import type { Player } from "./player.ts";
import type { Track } from "./tracks.ts";

/** The camera and one person for each colour. */
const MAX_TRACKS = 7;
/** Speeds are taken over at least this time, so that jitter does not swamp them. */
const SPEED_SPAN_S = 0.2;

function speeds({ positions }: Track, timesS: readonly number[]): Values {
  return positions.map((position, index) => {
    let [first, last] = [index, index];
    while (positions[first - 1] && timesS[index] - timesS[first] < SPEED_SPAN_S / 2) first--;
    while (positions[last + 1] && timesS[last] - timesS[index] < SPEED_SPAN_S / 2) last++;
    const [from, to] = [positions[first], positions[last]];
    return position && from && to && last > first ? vec3.distance(from, to) / (timesS[last] - timesS[first]) : null;
  });
}

/** Heights need a floor, so a run without metric scale has none. A wearer's are among their own plots. */
export function plots(
  { instants, isMetric, wearer }: Replay,
  allTracks: readonly Track[],
  player: Player,
): HTMLElement[] {
  const tracks = allTracks.slice(0, MAX_TRACKS);
  if (tracks.length === 0 || instants.length < 2) return [];
  const timesS = instants.map(({ timeS }) => timeS);
  const plotOf = (heading: string, valuesOf: (track: Track) => Values): HTMLElement => {
    const chart = timeChart(heading, "Since start", tracks, (timeS) => player.seek(timeS));
    chart.show(timesS, tracks.map(valuesOf));
    player.follow(() => chart.mark(player.timeS));
    return chart.node;
  };
  const speed = plotOf(`Speed (${isMetric ? "m" : "map units"}/s)`, (track) => speeds(track, timesS));
  if (!isMetric || wearer) return [speed];
  return [speed, plotOf("Height of camera and pelvis (m)", ({ positions }) => positions.map((at) => at?.[2] ?? null))];
}
