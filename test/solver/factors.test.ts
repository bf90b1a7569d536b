import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { Random } from "../../lib/base/random.ts";
import { BodyVariables } from "../../lib/body/body-variables.ts";
import { balanceFactor } from "../../lib/body/factors/balance.ts";
import { footContactFactor } from "../../lib/body/factors/foot-contact.ts";
import { jointLimitFactor } from "../../lib/body/factors/joint-limits.ts";
import { keypointFactor } from "../../lib/body/factors/keypoints.ts";
import { liftedDepthFactor } from "../../lib/body/factors/lifted-depth.ts";
import { postureAccelerationFactor } from "../../lib/body/factors/posture-acceleration.ts";
import { posturePriorFactor } from "../../lib/body/factors/posture-prior.ts";
import { postureStepFactor } from "../../lib/body/factors/posture-step.ts";
import { rootAccelerationFactor } from "../../lib/body/factors/root-acceleration.ts";
import { rootStepFactor } from "../../lib/body/factors/root-step.ts";
import { SOLE_SITES } from "../../lib/body/feet.ts";
import type { Motion } from "../../lib/body/motion.ts";
import { POSTURE_SIZE } from "../../lib/body/posture.ts";
import { loadPosturePrior } from "../../lib/body/posture-prior.ts";
import { SHAPE_SIZE } from "../../lib/body/shape.ts";
import { groundPointsFactor } from "../../lib/fusion/factors/ground-points.ts";
import { solesOnGroundFactor } from "../../lib/fusion/factors/soles-on-ground.ts";
import type { GroundPatch } from "../../lib/fusion/ground-patch.ts";
import { LevelFrame } from "../../lib/fusion/level-frame.ts";
import { Camera, centredPinhole } from "../../lib/geometry/camera.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { cameraStepFactor } from "../../lib/slam/factors/camera-step.ts";
import { epipolarFactor } from "../../lib/slam/factors/epipolar.ts";
import { inverseDepthPriorFactor } from "../../lib/slam/factors/inverse-depth-prior.ts";
import { onPlaneFactor } from "../../lib/slam/factors/on-plane.ts";
import { radialCorrectionFactor } from "../../lib/slam/factors/radial-correction.ts";
import { relativeSimilarityFactor, similarityVariable } from "../../lib/slam/factors/relative-similarity.ts";
import { ReprojectionFactor } from "../../lib/slam/factors/reprojection.ts";
import { resectionFactor } from "../../lib/slam/factors/resection.ts";
import { createLandmark, landmarkVariable } from "../../lib/slam/landmark.ts";
import type { Frame } from "../../lib/slam/map.ts";
import type { Factor } from "../../lib/solver/factor.ts";
import { combinationFactor } from "../../lib/solver/factors/combination.ts";
import { linearFactor } from "../../lib/solver/factors/linear.ts";
import { rotationPriorFactor } from "../../lib/solver/factors/rotation-prior.ts";
import { scalePriorFactor } from "../../lib/solver/factors/scale-prior.ts";
import { scaleRatioFactor } from "../../lib/solver/factors/scale-ratio.ts";
import { vectorPriorFactor } from "../../lib/solver/factors/vector-prior.ts";
import {
  directionVariable,
  poseVariable,
  rotationVariable,
  scaleVariable,
  vectorVariable,
} from "../../lib/solver/variable.ts";
import { keypointsOf } from "../body/sightings.ts";
import { randomPose, randomVector } from "../geometry/samples.ts";
import { WEARER_EXAMPLES } from "../wearer/factor-examples.ts";
import { expectJacobiansToMatch } from "./jacobian-check.ts";

const random = new Random(1);
const noise = (count: number, sigma: number) => Float64Array.from({ length: count }, () => random.normal(sigma));
const anyPose = () => poseVariable(randomPose(random, 0.2, 0.3));
const anyBearing = () => vec3.normalize(vec3.add(vec3.UNIT_Z, randomVector(random, 0.2)));
const anyLandmark = (inverseDepth: number) => createLandmark(randomVector(random, 0.3), anyBearing(), inverseDepth);

const camera = new Camera({ ...centredPinhole(640, 480, 500), fy: 480, distortion: [-0.1, 0.02, 1e-3, -2e-3] });
const shape = vectorVariable([1.8, ...noise(SHAPE_SIZE - 1, 1)]);
const [body, later] = [0, 1].map(
  () => new BodyVariables({ R: randomPose(random).R, t: [0.3, -0.2, 5] }, noise(POSTURE_SIZE, 0.4), shape),
);
const keypoints = keypointsOf(later.state, camera, se3.IDENTITY, random);
const frame = { keyframe: { T_map_camera: anyPose() }, T_keyframe_camera: anyPose().value } as Frame;
const motion: Motion = {
  horizonS: 0.1,
  postureChange: noise(POSTURE_SIZE, 0.1),
  postureSigmas: noise(POSTURE_SIZE, 0.01).map((entry) => 0.1 + entry),
  step: [0.1, 0.02, -0.01],
  stepSigmas: [0.03, 0.02, 0.01],
  turn: [0.01, -0.02, 0.1],
  turnSigmas: [0.1, 0.2, 0.3],
  contacts: [],
};
const patchAtHeight = (z: number): GroundPatch => ({ centre: [1, -1, z], plane: vectorVariable([0.1, 0.05, -0.08]) });

/** Each maker of factors, with examples at values that are far from any optimum. */
const EXAMPLES = new Map<{ name: string }, Factor[]>([
  [scalePriorFactor, [scalePriorFactor(scaleVariable(1.7), 0.8, 0.1)]],
  [vectorPriorFactor, [vectorPriorFactor(vectorVariable([1, 2, 3]), [0, 5, -1], [0.1, 2, 1])]],
  [
    linearFactor,
    [
      linearFactor(
        [
          { variable: anyPose(), origin: anyPose().value, matrix: noise(12, 1) },
          { variable: scaleVariable(1.5), origin: 0.9, matrix: noise(2, 1) },
          { variable: vectorVariable([1, 2]), origin: noise(2, 1), matrix: noise(4, 1) },
        ],
        noise(2, 1),
      ),
    ],
  ],
  [cameraStepFactor, [cameraStepFactor(anyPose(), anyPose(), 0.2)]],
  [
    epipolarFactor,
    [
      epipolarFactor(
        rotationVariable(anyPose().value.R),
        directionVariable(anyBearing()),
        [0, 1, 2, 3].map(() => [anyBearing(), anyBearing()]),
        0.01,
      ),
    ],
  ],
  [
    relativeSimilarityFactor,
    [
      relativeSimilarityFactor(
        similarityVariable({ ...randomPose(new Random(2)), scale: 1.4 }),
        similarityVariable({ ...randomPose(new Random(3)), scale: 0.6 }),
        { ...randomPose(new Random(4)), scale: 0.8 },
        Array.from({ length: 49 }, (_, at) => Math.sin(at * at)),
      ),
    ],
  ],
  [radialCorrectionFactor, [radialCorrectionFactor(balanceFactor(body), vectorVariable([0.02]), [30, -70])]],
  [inverseDepthPriorFactor, [inverseDepthPriorFactor(landmarkVariable(anyLandmark(0.4)), 0.1, 0.3)]],
  [
    ReprojectionFactor,
    [0.4, 0, -0.05].map(
      (inverseDepth) =>
        new ReprojectionFactor(
          anyPose(),
          landmarkVariable(anyLandmark(inverseDepth)),
          [300, 200],
          { camera, zoom: scaleVariable(1.2), readout: vectorVariable([0.004, 0.02]), sigmaPx: 0.7 },
          [30, -80, 10, 50],
        ),
    ),
  ],
  [
    resectionFactor,
    [
      resectionFactor(
        anyPose(),
        camera,
        [0, 0.2, 0.5].map((inverseDepth) => ({ landmark: anyLandmark(inverseDepth), sigma: 0.1, pixel: [300, 200] })),
        0.7,
      ),
    ],
  ],
  [balanceFactor, [balanceFactor(body)]],
  [
    footContactFactor,
    [
      footContactFactor(
        body,
        later,
        SOLE_SITES.map((site, at) => ({ site, sigmaM: 0.01 * (1 + at) })),
      ),
    ],
  ],
  [jointLimitFactor, [jointLimitFactor(vectorVariable(noise(POSTURE_SIZE, 1.5)))]],
  [
    keypointFactor,
    [keypointFactor(body, new LevelFrame(anyBearing(), [0.1, 0.3, -0.2], 1.4).viewpoint(camera, frame), keypoints)],
  ],
  [liftedDepthFactor, [liftedDepthFactor(body, anyBearing(), keypoints)]],
  [
    postureAccelerationFactor,
    [postureAccelerationFactor([body.posture, later.posture, vectorVariable(noise(POSTURE_SIZE, 1))], 0.03, 0.07)],
  ],
  [posturePriorFactor, [posturePriorFactor(body.posture, loadPosturePrior().components[0], 0.5)]],
  [rootAccelerationFactor, [rootAccelerationFactor([anyPose(), anyPose(), anyPose()], 0.03, 0.07)]],
  [rootStepFactor, [rootStepFactor(anyPose(), anyPose(), scaleVariable(1.1), motion, 2)]],
  [postureStepFactor, [postureStepFactor(body.posture, later.posture, motion, 2)]],
  [groundPointsFactor, [groundPointsFactor(patchAtHeight(0), scaleVariable(2), [anyBearing(), anyBearing()])]],
  [
    solesOnGroundFactor,
    [0, 10].map((z) =>
      solesOnGroundFactor(
        body,
        patchAtHeight(z),
        SOLE_SITES.map((site, at) => ({ site, isPlanted: at % 3 === 0 })),
      ),
    ),
  ],
  [scaleRatioFactor, [scaleRatioFactor(scaleVariable(2.3), scaleVariable(1.6), 0.1)]],
  [rotationPriorFactor, [rotationPriorFactor(rotationVariable(anyPose().value.R), anyPose().value.R, 0.3)]],
  [combinationFactor, [combinationFactor([vectorVariable([1, 2]), vectorVariable([3, -1])], [0.4, -2], [5, 6], 0.1)]],
  [
    onPlaneFactor,
    [
      onPlaneFactor(
        landmarkVariable(anyLandmark(0.7)),
        { centre: [1, 0, 2], normal: directionVariable(anyBearing()), offset: vectorVariable([0.1]) },
        0.1,
      ),
    ],
  ],
  ...WEARER_EXAMPLES,
]);

/** Files that make no factor themselves, and are checked through the factors that call them. */
const SHARED_PARTS = ["slam/factors/projection.ts"];

it.each([...EXAMPLES].map(([{ name }, factors]) => [name, factors] as const))(
  "%s has the Jacobians that central differences give",
  (_, factors) => {
    expect(factors).not.toEqual([]);
    for (const factor of factors) expectJacobiansToMatch(factor);
  },
);

it("has an example of every factor in every factors folder", async () => {
  const files = readdirSync(packagePath("lib"), { recursive: true, encoding: "utf8" })
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => /(^|\/)factors\/.*\.ts$/.test(file));
  expect(files).toEqual(expect.arrayContaining(SHARED_PARTS));
  const unchecked: string[] = [];
  for (const file of files) {
    const exported = Object.entries<{ name: string }>(await import(packagePath("lib", file)));
    const makers = exported.filter(([name]) => /Factors?$/.test(name));
    if (makers.length === 0 && !SHARED_PARTS.includes(file)) unchecked.push(file);
    for (const [name, maker] of makers) if (!EXAMPLES.has(maker)) unchecked.push(`${name} in ${file}`);
  }
  expect(unchecked, "add an example of each to EXAMPLES").toEqual([]);
});

it("notices a Jacobian that is one percent off", () => {
  const right = scalePriorFactor(scaleVariable(2), 1, 1);
  const evaluate: Factor["evaluate"] = (residual, jacobians) => {
    right.evaluate(residual);
    jacobians?.[0].fill(1.01);
  };
  expect(() => expectJacobiansToMatch({ ...right, evaluate })).toThrow(/column 0/);
});
