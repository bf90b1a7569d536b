import type { Intrinsics } from "../../geometry/camera.ts";
import type { BodySample } from "../results/body-sample.ts";
import type { CameraSample } from "../results/camera-tum.ts";
import type { RunMap } from "../results/map-ply.ts";

/** A finished run, as its result files give it. */
export interface RecordedRun {
  /** Of every frame of the recording, tracked or not. There is at least one. */
  readonly frameStampsNs: readonly bigint[];
  /** Absent without a camera. */
  readonly intrinsics?: Intrinsics;
  readonly isMetric: boolean;
  readonly cameraPath: readonly CameraSample[];
  /** For each person, their samples in order of time. */
  readonly people: readonly (readonly BodySample[])[];
  readonly map: RunMap;
}

export interface ExportFile {
  readonly name: string;
  readonly content: Uint8Array | Iterable<string>;
}
