/** Writes what `fit.py` trains on: take after take, one row for each frame. */
import { closeSync, openSync, writeFileSync } from "node:fs";
import { Random } from "../../../lib/base/random.ts";
import { type PosedBody, poseBody } from "../../../lib/body/kinematics.ts";
import { meanShape, restOffsets } from "../../../lib/body/shape.ts";
import { JOINT_NAMES, PARENTS } from "../../../lib/body/skeleton.ts";
import * as mat3 from "../../../lib/geometry/mat3.ts";
import type { Vec3 } from "../../../lib/geometry/vec3.ts";
import * as vec3 from "../../../lib/geometry/vec3.ts";
import { FEATURE_COUNT, FeatureEncoder } from "../../../lib/inertial/poser-features.ts";
import { BONES, OUTPUTS } from "../../../lib/inertial/poser-outputs.ts";
import { SUIT_RATE_HZ } from "../../../lib/inertial/suit.ts";
import type { Capture } from "../motion/captures.ts";
import type { Performance } from "../motion/performance.ts";
import { drawReadings } from "./suits.ts";
import { wearerDrawer } from "./wearers.ts";

/** Velocities are taken over this many frames to each side, against the jitter of the capture. */
const VELOCITY_FRAMES = 2;

/** For each joint, what each bone's x, y and z axes add to its place on the mean body, in metres. */
function levers(): number[][] {
  const offsets = restOffsets(meanShape());
  return JOINT_NAMES.map((_, joint) => {
    const row = BONES.map(() => vec3.ZERO);
    for (let at = joint; PARENTS[at] >= 0; at = PARENTS[at]) row[BONES.indexOf(PARENTS[at])] = vec3.at(offsets, at);
    return row.flat();
  });
}

/** The content of `layout.json`. A row holds the features, the outputs but for the sigmas, and 1 if it starts a take. */
export const LAYOUT = { features: FEATURE_COUNT, ...OUTPUTS, levers: levers(), pace: SUIT_RATE_HZ / meanShape()[0] };
const ROW_SIZE = FEATURE_COUNT + OUTPUTS.logSigmas + 1;

/** In the world, in statures per second. */
export function jointVelocity(bodies: readonly PosedBody[], frame: number, joint: number): Vec3 {
  const [first, last] = [Math.max(0, frame - VELOCITY_FRAMES), Math.min(bodies.length - 1, frame + VELOCITY_FRAMES)];
  const moved = vec3.sub(bodies[last].positions[joint], bodies[first].positions[joint]);
  return vec3.scale(moved, SUIT_RATE_HZ / (last - first) / bodies[frame].state.shape[0]);
}

function rowsOf({ states, contacts }: Performance, random: Random): Float32Array {
  const bodies = states.map(poseBody);
  const rows = new Float32Array(bodies.length * ROW_SIZE);
  const encoder = new FeatureEncoder();
  drawReadings(bodies, random).forEach((readings, frame) => {
    const row = rows.subarray(frame * ROW_SIZE, (frame + 1) * ROW_SIZE);
    const R_world_facing = encoder.encode(readings, row);
    let next = FEATURE_COUNT;
    const put = (inWorld: Vec3): void => {
      for (const value of mat3.applyTransposed(R_world_facing, inWorld)) row[next++] = value;
    };
    for (const bone of BONES) for (const axis of [1, 2]) put(mat3.column(bodies[frame].rotations[bone], axis));
    for (const joint of JOINT_NAMES.keys()) put(jointVelocity(bodies, frame, joint));
    row.set([...contacts[frame], Number(frame === 0)], next);
  });
  return rows;
}

/** Draws takes until there are `frames` rows. */
export function writeExamples(path: string, captures: readonly Capture[], frames: number, seed: number): void {
  const [random, drawWearer, file] = [new Random(seed), wearerDrawer(captures), openSync(path, "w")];
  try {
    for (let written = 0; written < frames; ) {
      const wearer = drawWearer(random);
      writeFileSync(file, rowsOf(wearer, random));
      written += wearer.states.length;
    }
  } finally {
    closeSync(file);
  }
}
