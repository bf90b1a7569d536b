/**
 * The poser's input. Everything is given in the level frame that faces where the wearer does, so the heading of the
 * IMUs' world has no effect, while gravity keeps its direction.
 */
import { clamp } from "../base/statistics.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { SEGMENT, type SegmentReading, SUIT_RATE_HZ, SUIT_SEGMENTS } from "./suit.ts";

/**
 * Running means of the acceleration, each with the size that counts as 1. The first takes the edge off impacts, and the
 * last is nearly a velocity.
 */
const AVERAGES = [
  { timeS: 0.025, unitMS2: 6 },
  { timeS: 0.12, unitMS2: 3 },
  { timeS: 0.6, unitMS2: 1 },
].map(({ timeS, unitMS2 }) => ({ kept: Math.exp(-1 / (timeS * SUIT_RATE_HZ)), unitMS2 }));
const TURN_RATE_UNIT_RAD_S = 2.5;
/** Larger features are glitches, or far outside what the network was trained on. */
const FEATURE_LIMIT = 8;
/** The network is told that it has only just started for about this long. */
const YOUTH_S = 0.3;

/** The axis along each bone, or across the pelvis and the head: the one that shows most as it swings. */
const LONG_AXES = SUIT_SEGMENTS.map((name) => (name.endsWith("shank") || name === "head" ? 2 : 1));

/** Three axes, the turn rate, the swing of the long axis, the averages, and whether it is silent. */
const SENSOR_FEATURES = 3 * (5 + AVERAGES.length) + 1;
export const FEATURE_COUNT: number = SUIT_SEGMENTS.length * SENSOR_FEATURES + 1;

/** By the pelvis's twist about the vertical, which holds at any tilt short of a headstand; else by shanks and head. */
function facing(readings: readonly SegmentReading[]): Mat3 {
  const pelvis = readings[SEGMENT.pelvis];
  const others = [SEGMENT.head, SEGMENT.left_shank, SEGMENT.right_shank]
    .map((at) => readings[at])
    .filter(({ isBridged }) => !isBridged);
  let [cosine, sine] = [0, 0];
  for (const { R_world_bone: R } of pelvis.isBridged && others.length > 0 ? others : [pelvis]) {
    cosine += R[0] + R[4];
    sine += R[3] - R[1];
  }
  return so3.exp([0, 0, Math.atan2(sine, cosine)]);
}

/** Encodes one unbroken run of frames at `SUIT_RATE_HZ`. */
export class FeatureEncoder {
  private previous: readonly SegmentReading[] | undefined;
  /** In the world, for each sensor and each of `AVERAGES`. */
  private readonly averages: Vec3[][] = SUIT_SEGMENTS.map(() => AVERAGES.map(() => vec3.ZERO));
  private frames = 0;

  /** Fills `features` for the next frame, and returns R_world_facing. A bridged reading is not looked at. */
  encode(readings: readonly SegmentReading[], features: Float32Array): Mat3 {
    const R_world_facing = facing(readings);
    let next = 0;
    const put = (inWorld: Vec3, unit = 1): void => {
      const value = mat3.applyTransposed(R_world_facing, inWorld);
      for (let axis = 0; axis < 3; axis++) features[next++] = clamp(value[axis] / unit, -FEATURE_LIMIT, FEATURE_LIMIT);
    };
    readings.forEach(({ R_world_bone, freeAcceleration, isBridged }, sensor) => {
      const averages = this.averages[sensor];
      if (isBridged) {
        averages.fill(vec3.ZERO);
        features.fill(0, next, next + SENSOR_FEATURES);
        next += SENSOR_FEATURES - 1;
      } else {
        const turnRate = this.turnRate(sensor, R_world_bone);
        for (let axis = 0; axis < 3; axis++) put(mat3.column(R_world_bone, axis));
        put(turnRate, TURN_RATE_UNIT_RAD_S);
        put(vec3.cross(turnRate, mat3.column(R_world_bone, LONG_AXES[sensor])), TURN_RATE_UNIT_RAD_S);
        AVERAGES.forEach(({ kept, unitMS2 }, at) => {
          averages[at] = vec3.lerp(freeAcceleration, averages[at], kept);
          put(averages[at], unitMS2);
        });
      }
      features[next++] = Number(isBridged);
    });
    features[next] = Math.exp(-this.frames++ / (YOUTH_S * SUIT_RATE_HZ));
    this.previous = readings;
    return R_world_facing;
  }

  /** In the world, in rad/s. */
  private turnRate(sensor: number, R_world_bone: Mat3): Vec3 {
    const before = this.previous?.[sensor];
    if (!before || before.isBridged) return vec3.ZERO;
    return vec3.scale(so3.log(mat3.multiply(R_world_bone, mat3.transpose(before.R_world_bone))), SUIT_RATE_HZ);
  }
}
