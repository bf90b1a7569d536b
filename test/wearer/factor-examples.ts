import { Random } from "../../lib/base/random.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import type { Factor } from "../../lib/solver/factor.ts";
import * as variable from "../../lib/solver/variable.ts";
import { floorBelowFactor } from "../../lib/wearer/factors/floor-below.ts";
import { headShiftFactor } from "../../lib/wearer/factors/head-shift.ts";
import { levelWalkFactor } from "../../lib/wearer/factors/level-walk.ts";
import { mocapStepFactor } from "../../lib/wearer/factors/mocap-step.ts";
import { mountTurnFactor } from "../../lib/wearer/factors/mount-turn.ts";
import { tiltFactor } from "../../lib/wearer/factors/tilt.ts";
import { randomPose } from "../geometry/samples.ts";

const random = new Random(5);
const pose = () => randomPose(random, 0.6, 1);
const vector = () => pose().t;
const direction = () => vec3.normalize(vector());
const variables = {
  R_head_camera: variable.rotationVariable(pose().R),
  metresPerUnit: variable.scaleVariable(2.3),
  gain: variable.scaleVariable(1.6),
  statureM: variable.scaleVariable(1.8),
  lever: variable.vectorVariable(vector()),
  up: variable.directionVariable(direction()),
};
const { R_head_camera, up } = variables;
const [before, after] = [variable.poseVariable(pose()), variable.poseVariable(pose())];

/** For test/solver/factors.test.ts, which checks their Jacobians. */
export const WEARER_EXAMPLES: [{ name: string }, Factor[]][] = [
  [mountTurnFactor, [mountTurnFactor(R_head_camera, vector(), vector(), 0.1)]],
  [headShiftFactor, [headShiftFactor(variables, { ofCamera: vector(), ofHead: vector(), swing: pose().R }, 0.2)]],
  [tiltFactor, [tiltFactor(before, up, R_head_camera, direction(), 0.1)]],
  [
    floorBelowFactor,
    [floorBelowFactor(variables, { toCamera: vector(), headHeight: 0.9, upInHead: direction() }, 0.1)],
  ],
  [levelWalkFactor, [levelWalkFactor(before, up, variable.vectorVariable([0.2]), 0.7, 0.1)]],
  [mocapStepFactor, [mocapStepFactor(before, after, pose(), 0.1, 0.3)]],
];
