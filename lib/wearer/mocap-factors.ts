/** What the body adds to a bundle adjustment: the paper's section 3.3. */
import { runsOf, thinned } from "../base/series.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Factor } from "../solver/factor.ts";
import { rotationVariable, type Variable } from "../solver/variable.ts";
import type { Alignment } from "./alignment.ts";
import { mocapStepFactor } from "./factors/mocap-step.ts";
import { tiltFactor } from "./factors/tilt.ts";
import type { LegOdometer } from "./leg-odometer.ts";
import { inMetres } from "./reckoning.ts";
import { timeOfView, upInHead, type View } from "./view.ts";

/** Keyframes farther apart than this are not linked: the camera has been away, or those between were culled. */
const MAX_STEP_S = 3;
/** The calibration's noise is that of a turn of this length. It grows as a random walk. */
const TURN_S = 0.5;
/** The neck's error, which no step is too short to have. */
const MIN_STEP_SIGMA_M = 0.005;
/** The poser and the physics share their IMUs, so the mean of their steps is no surer than one. */
const PHYSICS_SHARE = 0.5;
const TILT = { spacingS: 0.25, sigmaRad: 0.02 };

function stepFactor(from: View, to: View, { calibration, metresPerUnit }: Alignment, legs?: LegOdometer): Factor {
  const { T_head_camera, statureM, strideStatureM, turnSigmaRad } = calibration;
  const [a, b] = [from.moment, to.moment];
  const posed = vec3.addScaled(inMetres(vec3.sub(b.walked, a.walked), calibration), vec3.sub(b.head, a.head), statureM);
  const stepM = vec3.lerp(posed, legs?.stepM(a.timeS, b.timeS) ?? posed, PHYSICS_SHARE);
  const { R, t } = se3.between(
    se3.compose({ R: a.R_imu_head, t: vec3.ZERO }, T_head_camera),
    se3.compose({ R: b.R_imu_head, t: stepM }, T_head_camera),
  );
  const sigmaM = Math.hypot(MIN_STEP_SIGMA_M, strideStatureM * (b.walkedSigma - a.walkedSigma));
  return mocapStepFactor(
    from.T_map_camera,
    to.T_map_camera,
    { R, t: vec3.scale(t, 1 / metresPerUnit) },
    turnSigmaRad * Math.sqrt((b.timeS - a.timeS) / TURN_S),
    sigmaM / metresPerUnit,
  );
}

/** Links each of these keyframes' views to the next, and holds them to gravity. */
export function mocapFactors(
  views: readonly View[],
  alignment: Alignment,
  up: Variable<Vec3>,
  legs?: LegOdometer,
): Factor[] {
  const steps = runsOf(views, 2, 1)
    .filter(
      ([{ moment: a }, { moment: b }]) =>
        a.silentS === b.silentS && b.timeS > a.timeS && b.timeS - a.timeS < MAX_STEP_S,
    )
    .map(([from, to]) => stepFactor(from, to, alignment, legs));
  const R_head_camera = rotationVariable(alignment.calibration.T_head_camera.R).fix();
  const tilts = thinned(views, timeOfView, TILT.spacingS).map(({ T_map_camera, moment }) =>
    tiltFactor(T_map_camera, up, R_head_camera, upInHead(moment), TILT.sigmaRad),
  );
  return [...steps, ...tilts];
}
