import type { BodyModel } from "../../body/surface/body-model.ts";
import type { Intrinsics } from "../../geometry/camera.ts";
import type { Mesh } from "../../mapping/mesh.ts";
import type { GroundForce } from "../ground-force.ts";
import type { BodySample } from "../results/body-sample.ts";
import type { CameraSample } from "../results/camera-tum.ts";
import type { PointCloud } from "../results/map-ply.ts";
import type { WearerSummary } from "../results/wearer-summary.ts";
import type { ReportNotes } from "./replay.ts";
import type { ReportFrames } from "./report-frames.ts";
import type { ReportGrid } from "./report-grids.ts";

/** One person's keypoints in one frame, in the order of `KEYPOINT_NAMES`. */
export interface SeenKeypoints {
  readonly stampNs: bigint;
  readonly id: number;
  /** u, v of each keypoint, in the image that `ReportData.intrinsics` describes. */
  readonly pixels: ArrayLike<number>;
  readonly confidences: ArrayLike<number>;
}

/**
 * A run's results. Samples belong to the frame that has exactly their stamp. Any list may be empty, and is read more
 * than once.
 */
export interface ReportData extends ReportNotes {
  /** Absent without a camera. */
  readonly intrinsics?: Intrinsics;
  readonly cameraPath: Iterable<CameraSample>;
  readonly people: Iterable<BodySample>;
  readonly bodyModel: BodyModel;
  /** The sparse points. */
  readonly map: PointCloud;
  readonly denseMap?: Mesh;
  readonly grids?: readonly ReportGrid[];
  /** For each frame that the physics corrected. */
  readonly forces?: Iterable<{ readonly stampNs: bigint; readonly forces: readonly GroundForce[] }>;
  readonly wearer?: WearerSummary;
  readonly keypoints: Iterable<SeenKeypoints>;
  readonly frames: ReportFrames;
}
