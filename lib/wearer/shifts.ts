/** The motion that a camera and the IMUs have in common, in the head's own frame, where no drift of heading matters. */
import { runsOf, thinned } from "../base/series.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Moment } from "./body-log.ts";
import type { HeadShift } from "./factors/head-shift.ts";
import { timeOfView, type View } from "./view.ts";

const SPACING_S = 0.12;
/** A turn or a stride spans this many spacings, which is about one step. */
const STEP_SPACINGS = 4;
/** Third differences over times this many spacings apart pass the body's sway and bob, and no bias of an accelerometer. */
const JERK_SPACINGS = 2;
/** A run that takes this many times longer than it should has a loss of track in it. */
const MAX_STRETCH = 2;

export interface Shifts {
  readonly turns: readonly { readonly ofCamera: Vec3; readonly ofHead: Vec3 }[];
  /** The head joint's steps as the poser has them, in statures. */
  readonly strides: readonly HeadShift[];
  /** Third differences of the place of the head's IMU, in metres. */
  readonly jerks: readonly HeadShift[];
}

/** The weights of the highest divided difference over these times, scaled so that the last is 1 on an even grid. */
function differenceWeights(timesS: readonly number[]): number[] {
  const order = timesS.length - 1;
  const stepS = (timesS[order] - timesS[0]) / order;
  return timesS.map((timeS, at) =>
    timesS
      .filter((_, other) => other !== at)
      .reduce((weight, otherS, k) => (weight * (k + 1) * stepS) / (timeS - otherS), 1),
  );
}

function shiftOf(run: readonly View[], placeOf: (moment: Moment) => Vec3): HeadShift {
  const weights = differenceWeights(run.map(timeOfView));
  const sumOf = (vectorOf: (view: View) => Vec3): Vec3 =>
    run.reduce((sum, view, at) => vec3.addScaled(sum, vectorOf(view), weights[at]), vec3.ZERO);
  const { T_map_camera, moment } = run[run.length >> 1];
  const inCamera = (vectorOf: (T_map_camera: Pose) => Vec3): Vec3 =>
    mat3.applyTransposed(
      T_map_camera.value.R,
      sumOf((view) => vectorOf(view.T_map_camera.value)),
    );
  const [x, y, z] = [0, 1, 2].map((axis) => inCamera(({ R }) => mat3.column(R, axis)));
  return {
    ofCamera: inCamera(({ t }) => t),
    ofHead: mat3.applyTransposed(
      moment.R_imu_head,
      sumOf((view) => placeOf(view.moment)),
    ),
    swing: mat3.fromColumns(x, y, z),
  };
}

export function shiftsOf(views: readonly View[]): Shifts {
  const samples = thinned(views, timeOfView, SPACING_S);
  const unbroken = (count: number, spacings: number): View[][] =>
    runsOf(samples, count, spacings).filter((run) => {
      const [first, last] = [run[0].moment, run[count - 1].moment];
      return (
        first.silentS === last.silentS && last.timeS - first.timeS < MAX_STRETCH * (count - 1) * spacings * SPACING_S
      );
    });
  const steps = unbroken(2, STEP_SPACINGS);
  return {
    turns: steps.map(([from, to]) => ({
      ofCamera: so3.difference(from.T_map_camera.value.R, to.T_map_camera.value.R),
      ofHead: so3.difference(from.moment.R_imu_head, to.moment.R_imu_head),
    })),
    strides: steps.map((run) => shiftOf(run, ({ walked, head }) => vec3.add(walked, head))),
    jerks: unbroken(4, JERK_SPACINGS).map((run) => shiftOf(run, ({ thrownM }) => thrownM)),
  };
}
