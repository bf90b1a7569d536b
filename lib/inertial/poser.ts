/** Tells a wearer's posture, velocities and contacts from six IMUs, frame by frame. See `models/poser.md`. */
import { InferenceSession, Tensor } from "onnxruntime-node";
import { packagePath } from "../base/paths.ts";
import { secondsBetween } from "../base/time.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { InertialPose } from "./inertial-pose.ts";
import { FEATURE_COUNT, FeatureEncoder } from "./poser-features.ts";
import { Footing } from "./poser-footing.ts";
import { decodePose } from "./poser-outputs.ts";
import { type SegmentReading, SUIT_RATE_HZ, SUIT_SEGMENTS, type SuitFrame } from "./suit.ts";

export const POSER_PATH: string = packagePath("models", "poser.onnx");
export const MEMORY_SIZE = 128;

/** Up to a quarter of a step, missing frames are interpolated. After a longer gap a fresh start is the better guess. */
const MAX_GAP_S = 0.15;

/** Strides that are regressed fall short: the walks of validation subjects 12 and 16 came to 0.96 of their length. */
const TRAVEL_GAIN = 1.04;

const SILENCE: SegmentReading = { R_world_bone: mat3.IDENTITY, freeAcceleration: vec3.ZERO, isBridged: true };

/** One value that is not finite would stay in the network's memory for ever. */
function orSilence(reading: SegmentReading): SegmentReading {
  return reading.R_world_bone.every(Number.isFinite) && reading.freeAcceleration.every(Number.isFinite)
    ? reading
    : SILENCE;
}

function between(a: SegmentReading, b: SegmentReading, share: number): SegmentReading {
  return {
    R_world_bone: so3.interpolate(a.R_world_bone, b.R_world_bone, share),
    freeAcceleration: vec3.lerp(a.freeAcceleration, b.freeAcceleration, share),
    isBridged: a.isBridged || b.isBridged,
  };
}

/** Every joint gains what the pelvis's level velocity does. */
function withFullTravel(pose: InertialPose): InertialPose {
  const [x, y] = pose.jointVelocities;
  const missing = vec3.scale([x, y, 0], TRAVEL_GAIN - 1);
  return { ...pose, jointVelocities: pose.jointVelocities.map((value, at) => value + missing[at % 3]) };
}

/** Follows one wearer. */
export class Poser {
  private readonly session: InferenceSession;
  private readonly features = new Tensor(new Float32Array(FEATURE_COUNT), [1, FEATURE_COUNT]);
  private readonly memory = new Tensor(new Float32Array(MEMORY_SIZE), [1, MEMORY_SIZE]);
  private encoder = new FeatureEncoder();
  private footing = new Footing();
  private last: SuitFrame | undefined;

  private constructor(session: InferenceSession) {
    this.session = session;
  }

  /** The network runs on the calling thread. */
  static async create(path: string = POSER_PATH): Promise<Poser> {
    const options = { intraOpNumThreads: 1, interOpNumThreads: 1, logSeverityLevel: 3 } as const;
    return new Poser(await InferenceSession.create(path, options));
  }

  /** Await each pose before giving the next frame. A stamp that does not advance starts afresh, as a long gap does. */
  async next({ stampNs, readings: given }: SuitFrame): Promise<InertialPose> {
    if (given.length !== SUIT_SEGMENTS.length)
      throw new RangeError(`expected readings of ${SUIT_SEGMENTS.join(", ")}, found ${given.length} readings`);
    const [last, readings] = [this.last, given.map(orSilence)];
    const gapS = last ? secondsBetween(last.stampNs, stampNs) : 0;
    if (last && gapS > 0 && gapS <= MAX_GAP_S) {
      const frames = Math.round(gapS * SUIT_RATE_HZ);
      for (let missed = 1; missed < frames; missed++)
        await this.advance(readings.map((reading, at) => between(last.readings[at], reading, missed / frames)));
    } else {
      this.encoder = new FeatureEncoder();
      this.footing = new Footing();
      this.memory.data.fill(0);
    }
    this.last = { stampNs, readings };
    const { R_world_facing, outputs } = await this.advance(readings);
    return withFullTravel(this.footing.corrected(decodePose(this.last, R_world_facing, outputs)));
  }

  close(): Promise<void> {
    return this.session.release();
  }

  private async advance(
    readings: readonly SegmentReading[],
  ): Promise<{ R_world_facing: mat3.Mat3; outputs: Float32Array }> {
    const R_world_facing = this.encoder.encode(readings, this.features.data);
    const { outputs, next_memory } = await this.session.run({ features: this.features, memory: this.memory });
    this.memory.data.set(next_memory.data as Float32Array);
    return { R_world_facing, outputs: outputs.data as Float32Array };
  }
}
