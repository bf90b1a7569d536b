import { describe, it } from "vitest";
import { Random } from "../../lib/base/random.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { onPlaneFactor } from "../../lib/slam/factors/on-plane.ts";
import { createLandmark, landmarkVariable } from "../../lib/slam/landmark.ts";
import { combinationFactor } from "../../lib/solver/factors/combination.ts";
import { rotationPriorFactor } from "../../lib/solver/factors/rotation-prior.ts";
import { scaleRatioFactor } from "../../lib/solver/factors/scale-ratio.ts";
import {
  directionVariable,
  poseVariable,
  rotationVariable,
  scaleVariable,
  vectorVariable,
} from "../../lib/solver/variable.ts";
import { floorBelowFactor } from "../../lib/wearer/factors/floor-below.ts";
import { headShiftFactor } from "../../lib/wearer/factors/head-shift.ts";
import { levelWalkFactor } from "../../lib/wearer/factors/level-walk.ts";
import { mocapStepFactor } from "../../lib/wearer/factors/mocap-step.ts";
import { mountTurnFactor } from "../../lib/wearer/factors/mount-turn.ts";
import { tiltFactor } from "../../lib/wearer/factors/tilt.ts";
import { randomPose } from "../geometry/samples.ts";
import { expectJacobiansToMatch } from "../solver/jacobian-check.ts";

const random = new Random(5);
const pose = () => randomPose(random, 0.6, 1);
const vector = () => pose().t;
const direction = () => vec3.normalize(vector());
const variables = {
  R_head_camera: rotationVariable(pose().R),
  metresPerUnit: scaleVariable(2.3),
  gain: scaleVariable(1.6),
  statureM: scaleVariable(1.8),
  lever: vectorVariable(vector()),
  up: directionVariable(direction()),
};
const { R_head_camera, metresPerUnit, gain, lever, up } = variables;
const [before, after] = [poseVariable(pose()), poseVariable(pose())];

describe("the Jacobians of the wearer's factors match central differences", () => {
  it.each(
    Object.entries({
      "mount turn": mountTurnFactor(R_head_camera, vector(), vector(), 0.1),
      "head shift": headShiftFactor(variables, { ofCamera: vector(), ofHead: vector(), swing: pose().R }, 0.2),
      tilt: tiltFactor(before, up, R_head_camera, direction(), 0.1),
      "floor below": floorBelowFactor(variables, { toCamera: vector(), headHeight: 0.9, upInHead: direction() }, 0.1),
      "level walk": levelWalkFactor(before, up, vectorVariable([0.2]), 0.7, 0.1),
      "mocap step": mocapStepFactor(before, after, pose(), 0.1, 0.3),
      "on plane": onPlaneFactor(
        landmarkVariable(createLandmark(vector(), direction(), 0.7)),
        { centre: vector(), normal: up, offset: vectorVariable([0.1]) },
        0.1,
      ),
      "rotation prior": rotationPriorFactor(R_head_camera, pose().R, 0.3),
      "scale ratio": scaleRatioFactor(metresPerUnit, gain, 0.1),
      combination: combinationFactor([lever, vectorVariable(vector())], [0.4, -2], vector(), 0.1),
    }),
  )("%s", (_, factor) => expectJacobiansToMatch(factor));
});
