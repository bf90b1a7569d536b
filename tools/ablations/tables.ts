/** The ablations' results as Markdown tables. */
import { mean } from "../../lib/base/statistics.ts";
import { cell, markdownTable } from "../experiments/markdown.ts";
import type { Results } from "../experiments/tables.ts";

/** Errors count only the frames that have a pose and the bodies that match, so those shares stand beside them. */
// biome-ignore format: a table
const COLUMNS: readonly (readonly [title: string, figure: string, decimals: number])[] = [
  ["Tracked",    "camera_coverage", 2],
  ["Camera",     "camera_ate_mm",   0],
  ["Scale, %",   "scale_error_pct", 1],
  ["Matched",    "people_recall",   2],
  ["Root",       "root_error_mm",   0],
  ["Pose",       "pose_error_mm",   0],
  ["Map",        "map_error_mm",    0],
  ["Foot depth", "foot_depth_mm",   0],
  ["Foot float", "foot_float_mm",   0],
];

/** A figure that one of the scenes lacks has no mean. */
function table(title: string, scenes: readonly Results[string][], variants: readonly string[]): string {
  const rows = variants.map((variant) => [
    variant,
    ...COLUMNS.map(([, figure, decimals]) =>
      cell(mean(scenes.map((runs) => runs[variant]?.[figure] ?? Number.NaN)), decimals),
    ),
  ]);
  return markdownTable([[title, ...COLUMNS.map(([heading]) => heading)], ...rows]);
}

export function formatAblations(results: Results, variants: readonly string[]): string {
  const scenes = Object.values(results);
  return [
    "Errors in mm. Tracked and Matched are shares of the true frames and bodies.",
    ...Object.entries(results).map(([name, runs]) => table(name, [runs], variants)),
    ...(scenes.length > 1 ? [table(`Mean of ${scenes.length}`, scenes, variants)] : []),
  ].join("\n\n");
}
