/** summary.json. docs/outputs.md describes every key. */
import { writeAtomically } from "./output-folder.ts";
import type { Span } from "./span.ts";
import type { WearerSummary } from "./wearer-summary.ts";

export const SUMMARY_FORMAT_VERSION = 1;

export interface ScaleSummary {
  readonly metric: boolean;
  readonly sources: readonly string[];
  /** One standard deviation of every length, as a ratio. Null unless `metric`. */
  readonly relative_sigma: number | null;
}

export interface MapEntry extends Span {
  readonly scale: ScaleSummary;
  readonly gravity_source: string;
  readonly camera_only_turned: boolean;
  readonly keyframes: number;
  readonly loops_s: readonly number[];
  readonly relocalisations_s: readonly number[];
  readonly reprojection_error_px: number;
}

export interface PersonEntry extends Span {
  readonly id: number;
  readonly frames: number;
  /** Those of `frames` in which they were hidden, and carried by the motion model. */
  readonly predicted_frames: number;
  readonly stature_m: number;
}

export interface CameraSummary {
  readonly width: number;
  readonly height: number;
  readonly calibrated: boolean;
  readonly focal_length_px: number;
  readonly focal_relative_sigma: number | null;
}

export interface DenseMapSummary {
  readonly vertices: number;
  readonly triangles: number;
  readonly area_m2: number;
}

export interface PhysicsEntry {
  readonly id: number;
  readonly corrected_frames: number;
  /** Those of them in which the ground pushed. */
  readonly supported_frames: number;
  /** The model's, which is not measured. Null if the ground never pushed. */
  readonly weight_n: number | null;
  /** The ground's upward force over the weight. Its mean is 1 if the ground alone explains the motion. */
  readonly mean_support: number;
  readonly peak_support: number;
}

export interface LiveSummary {
  /** The stamps that each node left out to keep up with the clock. */
  readonly dropped_by_node: Readonly<Record<string, number>>;
  /** From when a frame was there to the end of each node's step. */
  readonly latency_ms_by_node: Readonly<Record<string, Readonly<Record<"median" | "p95" | "p99" | "max", number>>>>;
}

export interface Summary {
  readonly format_version: typeof SUMMARY_FORMAT_VERSION;
  readonly kinegraph_version: string;
  readonly rig: string;
  /** `stopped`: by the user. `failed`: a node threw, and the results end there. */
  readonly outcome: "finished" | "stopped" | "failed";
  readonly estimate: "refined" | "causal";
  readonly inputs: Readonly<Record<string, string>>;
  /** Of the longest map. */
  readonly scale: ScaleSummary;
  readonly camera: CameraSummary | null;
  readonly counts: Readonly<Record<"frames" | "camera_poses" | "map_points" | "people" | "vehicles", number>>;
  readonly people: readonly PersonEntry[];
  readonly maps: readonly MapEntry[];
  readonly lost: readonly Span[];
  /** Only if someone wore IMUs. */
  readonly wearer?: WearerSummary;
  /** Only if `map.ply` is a mesh. */
  readonly dense_map?: DenseMapSummary;
  /** Only if the physics corrected someone. */
  readonly physics?: readonly PhysicsEntry[];
  readonly warnings: readonly string[];
  /** Only for a live run. */
  readonly live?: LiveSummary;
  readonly seconds_by_node: Readonly<Record<string, number>>;
  /** The last values that each node put on `/diagnostics`. */
  readonly status_by_node: Readonly<Record<string, Readonly<Record<string, string | number | boolean>>>>;
  readonly parameters: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

export function writeSummary(path: string, summary: Summary): void {
  writeAtomically(path, `${JSON.stringify(summary, null, 2)}\n`);
}
