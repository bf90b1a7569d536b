/**
 * What a still pose cannot show, and the first steps after it do.
 *
 * - Where the wearer faced: a shank leans forward much further than back, since the knee bends one way.
 * - How the sensors' headings differ: all of them feel the same push as the wearer sets off and turns.
 * - Whether the arms were held out: if so, they have since come down sideways.
 */
import { mean } from "../base/statistics.ts";
import { secondsBetween } from "../base/time.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { CalibrationPose } from "./bone-frames.ts";
import { aboutVertical } from "./heading.ts";
import type { MotionFrame } from "./motion-sample.ts";
import { MAX_GAP_S } from "./sample-track.ts";
import { isArm, isShank } from "./segment-names.ts";

/** The integral of the sine of a shank's lean, cubed: a stride gives about 0.1 s. The wearer is off, and has shown enough. */
const LEAN_S = { start: 0.005, enough: 0.15 };
/** From the first step. It takes in a few strides, so that the arms' swing cancels. */
const MIN_WALK_S = 4;
/** The push of setting off or turning passes these filters. A bias is slower, and a limb's swing is quicker. */
const BIAS_MEAN_S = 2;
const SMOOTHING = { timeS: 0.6, stages: 3 };
/** Two pushes are the same one if they correlate this well, and have this integral of their product, in m²/s³. */
const SAME_PUSH = { correlation: 0.5, product: 0.005 };
/** The sine of how far the arms must have come down sideways, each and on average. Arms that hang give about 0.9. */
const MIN_ARM_DROP = { each: 0.2, mean: 0.5 };
/** A walker carries the forearms 10° to 30° ahead of the vertical. */
const CARRIED_RAD = 0.35;

interface Evidence {
  /** Σ |u|² u Δt, for the horizontal part u of where the world's up now lies in the sensor's pose at rest. */
  lean: Vec3;
  /** Σ up Δt in that same frame, while walking. */
  up: Vec3;
  /** The horizontal acceleration's slow mean, and the rest after each stage of smoothing. The last is the push. */
  bias: Vec3;
  readonly smoothed: Vec3[];
  /** Σ Δt of v · p, p × v and v · v, for its push v and the pelvis's p. */
  products: Vec3;
}

const level = ([x, y]: Vec3): Vec3 => [x, y, 0];

export class FirstSteps {
  private readonly segments: readonly string[];
  private readonly R_world_rest: readonly Mat3[];
  private readonly pelvis: number;
  private readonly evidence: readonly Evidence[];
  private lastNs: bigint | undefined;
  private elapsedS = 0;
  private walkedS = 0;

  /** `R_world_rest` is each sensor's orientation in the still pose. */
  constructor(segments: readonly string[], R_world_rest: readonly Mat3[]) {
    this.segments = segments;
    this.R_world_rest = R_world_rest;
    this.pelvis = Math.max(0, segments.indexOf("pelvis"));
    const { ZERO } = vec3;
    this.evidence = segments.map(() => ({
      lean: ZERO,
      up: ZERO,
      bias: ZERO,
      smoothed: Array(SMOOTHING.stages).fill(ZERO),
      products: ZERO,
    }));
  }

  get isConclusive(): boolean {
    return this.walkedS >= MIN_WALK_S && this.hasLeant;
  }

  /** Enough for an answer, if no more frames will come. */
  get hasLeant(): boolean {
    return this.leanS > LEAN_S.enough;
  }

  add({ stampNs, motions }: MotionFrame): void {
    const stepS = secondsBetween(this.lastNs ?? stampNs, stampNs);
    this.lastNs = stampNs;
    if (stepS <= 0 || stepS > MAX_GAP_S) return;
    const walkingS = this.leanS > LEAN_S.start ? stepS : 0;
    this.elapsedS += stepS;
    this.walkedS += walkingS;
    for (const [at, motion] of motions.entries()) {
      if (!motion) continue;
      const own = this.evidence[at];
      const up = mat3.apply(this.R_world_rest[at], mat3.applyTransposed(motion.R_world_body, vec3.UNIT_Z));
      own.lean = vec3.addScaled(own.lean, level(up), (1 - up[2] ** 2) * stepS);
      own.up = vec3.addScaled(own.up, up, walkingS);
      let push = level(motion.freeAcceleration);
      own.bias = vec3.lerp(own.bias, push, stepS / Math.min(this.elapsedS, BIAS_MEAN_S));
      push = vec3.sub(push, own.bias);
      for (const [stage, before] of own.smoothed.entries()) {
        push = vec3.lerp(before, push, stepS / SMOOTHING.timeS);
        own.smoothed[stage] = push;
      }
    }
    const p = this.evidence[this.pelvis].smoothed[SMOOTHING.stages - 1];
    for (const own of this.evidence) {
      const v = own.smoothed[SMOOTHING.stages - 1];
      own.products = vec3.addScaled(own.products, [vec3.dot(v, p), vec3.cross(p, v)[2], vec3.dot(v, v)], walkingS);
    }
  }

  /** The heading of the pelvis's world in that sensor's. Undefined unless the two have travelled together. */
  headingOffsetRad(sensor: number): number | undefined {
    const [along, across, own] = this.evidence[sensor].products;
    const product = Math.hypot(along, across);
    const correlation = product / Math.sqrt(own * this.evidence[this.pelvis].products[2]);
    const isSame = product > SAME_PUSH.product && correlation > SAME_PUSH.correlation;
    return isSame ? Math.atan2(across, along) : undefined;
  }

  /** Where the wearer faced in the pelvis's world, given each sensor's offset. Knees that turn out cancel. */
  facingRad(offsetsRad: readonly (number | undefined)[]): number | undefined {
    const backs = this.shanks.flatMap((at) => {
      const [offsetRad, { lean }] = [offsetsRad[at], this.evidence[at]];
      if (offsetRad === undefined || vec3.norm(lean) < LEAN_S.start) return [];
      return [mat3.apply(aboutVertical(-offsetRad), vec3.normalize(lean))];
    });
    if (backs.length === 0) return undefined;
    const [x, y] = vec3.centroid(backs);
    return Math.atan2(-y, -x);
  }

  /** Given where the wearer faced in each sensor's world. */
  pose(facingsRad: readonly number[]): CalibrationPose {
    const drops = this.segments.flatMap((segment, at) => {
      if (!isArm(segment)) return [];
      const leftward = mat3.apply(aboutVertical(-facingsRad[at]), this.evidence[at].up)[1] / this.walkedS;
      return segment.startsWith("left") ? -leftward : leftward;
    });
    return mean(drops) > MIN_ARM_DROP.mean && Math.min(...drops) > MIN_ARM_DROP.each ? "t_pose" : "standing";
  }

  /** Where the wearer faced in an arm's world, if it has come down from a T-pose. Its push tells that less well. */
  facingOfLoweredRad(arm: number): number | undefined {
    const [x, y] = vec3.scale(this.evidence[arm].up, 1 / this.walkedS);
    if (!(Math.hypot(x, y) > MIN_ARM_DROP.mean)) return undefined;
    return Math.atan2(y, x) + (this.segments[arm].startsWith("left") ? 1 : -1) * (Math.PI / 2 - CARRIED_RAD);
  }

  private get shanks(): number[] {
    return this.segments.flatMap((segment, at) => (isShank(segment) ? at : []));
  }

  /** Of the shank that has leant less. */
  private get leanS(): number {
    const leans = this.shanks.map((at) => vec3.norm(this.evidence[at].lean));
    return leans.length > 0 ? Math.min(...leans) : 0;
  }
}
