/** The experiments' results as Markdown tables. */
import { mean } from "../../lib/base/statistics.ts";
import type { Figures } from "../../lib/eval/figures.ts";
import { cell, markdownTable } from "./markdown.ts";
import { CONTROL, FULL, NEITHER, NO_MOTION, NO_STATURE, type Variant, WRONG_STARTS } from "./variants.ts";

/** Figures by scene, then by variant. A run that failed has none. */
export type Results = Record<string, Record<string, Figures>>;

const SCALE_LIMIT_PCT = 5;

interface Column {
  readonly title: string;
  /** NaN for a scene that lacks the figure, which then also spoils the mean. */
  readonly values: readonly number[];
}

function column(results: Results, { name }: Variant, figure: string, title = name): Column {
  return { title, values: Object.values(results).map((runs) => runs[name]?.[figure] ?? Number.NaN) };
}

function table(results: Results, columns: readonly Column[], decimals: number): string {
  return markdownTable([
    ["Scene", ...columns.map(({ title }) => title)],
    ...Object.keys(results).map((scene, row) => [scene, ...columns.map(({ values }) => cell(values[row], decimals))]),
    ["Mean", ...columns.map(({ values }) => cell(mean(values), decimals))],
  ]);
}

function motionSection(results: Results, ran: readonly Variant[]): string[] {
  const baselines = [NO_MOTION, NEITHER].filter((variant) => ran.includes(variant));
  const columnsOf = (figure: string, word: string): Column[] =>
    [FULL, ...baselines].map((variant) => column(results, variant, figure, `${word}, ${variant.name}`));
  const [root, joints] = [columnsOf("root_error_mm", "Root"), columnsOf("joint_error_mm", "Joints")];
  const gain = (columns: readonly Column[], at: number): string =>
    `${(100 * (1 - mean(columns[0].values) / mean(columns[at + 1].values))).toFixed(0)}%`;
  // Errors count only matched bodies, so a variant that loses some would look better than it is.
  const recall = (variant: Variant): string =>
    `${variant.name} ${Math.min(...column(results, variant, "people_recall").values).toFixed(2)}`;
  return [
    "Errors in mm, with and without motion factors",
    table(results, [...root, ...joints], 0),
    [
      ...baselines.map(({ name }, at) => `Gain over ${name}: root ${gain(root, at)}, joints ${gain(joints, at)}.`),
      `Lowest share of bodies matched: ${[FULL, ...baselines].map(recall).join(", ")}.`,
    ].join("\n"),
  ];
}

function scaleSection(results: Results, ran: readonly Variant[]): string[] {
  const columnsOf = (variants: readonly Variant[]): Column[] =>
    variants.filter((variant) => ran.includes(variant)).map((variant) => column(results, variant, "scale_error_pct"));
  const judged = columnsOf([FULL, ...WRONG_STARTS]);
  const errorsPct = judged.flatMap(({ values }) => values);
  const within = errorsPct.filter((errorPct) => errorPct <= SCALE_LIMIT_PCT).length;
  return [
    "Scale error in %, from a wrong start",
    table(results, [...judged, ...columnsOf([CONTROL, NO_STATURE])], 1),
    `${within} of ${errorsPct.length} runs with all factors and the stature end within ${SCALE_LIMIT_PCT}%.`,
  ];
}

export function formatResults(results: Results, ran: readonly Variant[]): string {
  return [...motionSection(results, ran), ...scaleSection(results, ran)].join("\n\n");
}
