/** The poser alone on a recording: a folder with `imu.csv`, whose orientations are the bones', and perhaps `truth/`. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { mean, median } from "../../../lib/base/statistics.ts";
import { secondsBetween } from "../../../lib/base/time.ts";
import type { PosedBody } from "../../../lib/body/kinematics.ts";
import { LEGS } from "../../../lib/body/posture-from-bones.ts";
import { POPULATION_STATURE } from "../../../lib/body/shape.ts";
import { JOINT } from "../../../lib/body/skeleton.ts";
import { readImuRecording } from "../../../lib/formats/imu/recording.ts";
import { readPeopleCsv } from "../../../lib/formats/results/people-csv.ts";
import * as mat3 from "../../../lib/geometry/mat3.ts";
import * as so3 from "../../../lib/geometry/so3.ts";
import type { Vec3 } from "../../../lib/geometry/vec3.ts";
import * as vec3 from "../../../lib/geometry/vec3.ts";
import { freeAccelerationOf } from "../../../lib/inertial/motion-sample.ts";
import type { Poser } from "../../../lib/inertial/poser.ts";
import { Resampler } from "../../../lib/inertial/resampler.ts";
import { SEGMENT, SUIT_RATE_HZ, SUIT_SEGMENTS, type SuitFrame, type SuitSegment } from "../../../lib/inertial/suit.ts";
import { deadReckoned, distanceAlong, type PathScores, posesOf, scorePaths } from "./scores.ts";

/** An ankle's speed is taken over a tenth of a second. */
const STANCE_FRAMES = SUIT_RATE_HZ / 10;

type Joints = readonly (Vec3 | undefined)[];

export interface RecordingScores extends PathScores {
  /** The mean over the joints that the truth has, about the middle of the hips. */
  readonly jointErrorM: number;
  /** The turn about the vertical between the IMUs' world and the truth's, which is taken out first. */
  readonly headingRad: number;
}

export interface Plausibility {
  readonly distanceM: number;
  /** From the path's start to its end. */
  readonly travel: Vec3;
  /** The median speed of the slower ankle. */
  readonly stanceSpeedMS: number;
}

/** Frames that lack a sensor are left out. */
export function readFrames(folder: string): SuitFrame[] {
  const resampler = new Resampler(SUIT_SEGMENTS.length, SUIT_RATE_HZ);
  const { instants } = readImuRecording(join(folder, "imu.csv"), { sensors: SUIT_SEGMENTS, warn: console.error });
  const frames = instants.flatMap((samples, at) => {
    for (const { sensor, stampNs, orientation, acceleration } of samples) {
      if (!orientation || !acceleration) continue;
      const R_world_body = so3.fromQuaternion(orientation);
      const freeAcceleration = freeAccelerationOf(R_world_body, acceleration);
      resampler.add(SEGMENT[sensor as SuitSegment], { stampNs, R_world_body, freeAcceleration });
    }
    return resampler.take(at === instants.length - 1);
  });
  return frames.flatMap(({ stampNs, motions }) => {
    const readings = motions
      .filter((motion) => motion !== undefined)
      .map(({ R_world_body, freeAcceleration }) => ({
        R_world_bone: R_world_body,
        freeAcceleration,
        isBridged: false,
      }));
    return readings.length === motions.length ? [{ stampNs, readings }] : [];
  });
}

function hipsOf(joints: Joints): Vec3 {
  return vec3.centroid(LEGS.flatMap(({ root }) => (joints[root] ? [joints[root]] : [])));
}

export async function scoreRecording(poser: Poser, folder: string): Promise<RecordingScores> {
  const [frames, truth] = [readFrames(folder), readPeopleCsv(join(folder, "truth", "people.csv"))];
  const { statures }: { statures: number[] } = JSON.parse(readFileSync(join(folder, "truth", "scene.json"), "utf8"));
  const bodies = deadReckoned(await posesOf(poser, frames), statures[0]);
  const pairs = truth.map(({ stampNs, joints }) => {
    const frame = Math.round(secondsBetween(frames[0].stampNs, stampNs) * SUIT_RATE_HZ);
    return { found: bodies[Math.min(frame, bodies.length - 1)].positions, joints };
  });
  const arms = pairs.flatMap(({ found, joints }) =>
    joints.flatMap((place, joint) =>
      place ? [[vec3.sub(found[joint], hipsOf(found)), vec3.sub(place, hipsOf(joints))]] : [],
    ),
  );
  const headingRad = Math.atan2(
    mean(arms.map(([a, b]) => vec3.cross(a, b)[2])),
    mean(arms.map(([a, b]) => a[0] * b[0] + a[1] * b[1])),
  );
  const R_truth_imus = so3.exp([0, 0, headingRad]);
  const turned = (place: Vec3): Vec3 => mat3.apply(R_truth_imus, place);
  const path = {
    found: pairs.map(({ found }) => turned(hipsOf(found))),
    truth: pairs.map(({ joints }) => hipsOf(joints)),
  };
  const rateHz = (truth.length - 1) / secondsBetween(truth[0].stampNs, truth[truth.length - 1].stampNs);
  return {
    jointErrorM: mean(arms.map(([a, b]) => vec3.distance(turned(a), b))),
    headingRad,
    ...scorePaths([path], rateHz),
  };
}

/** Needs no truth, and takes the wearer to be of the mean stature. */
export async function judgeRecording(poser: Poser, folder: string): Promise<Plausibility> {
  const bodies = deadReckoned(await posesOf(poser, readFrames(folder)), POPULATION_STATURE.meanM);
  const path = bodies.map(({ positions }) => positions[JOINT.pelvis]);
  const slowerAnkleM = (a: PosedBody, b: PosedBody): number =>
    Math.min(...LEGS.map(({ tip }) => vec3.distance(a.positions[tip], b.positions[tip])));
  const stepsM = bodies.slice(STANCE_FRAMES).map((body, at) => slowerAnkleM(bodies[at], body));
  return {
    distanceM: distanceAlong(path, SUIT_RATE_HZ),
    travel: path[path.length - 1],
    stanceSpeedMS: (median(stepsM) * SUIT_RATE_HZ) / STANCE_FRAMES,
  };
}
