/** Makes up the readings of sensors that are silent, from their last ones and from the sensors that speak. */
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { boneInPose } from "./bone-frames.ts";
import { aboutVertical, headingOf, wrapped } from "./heading.ts";
import type { Motion } from "./motion-sample.ts";
import { isArm } from "./segment-names.ts";
import type { SegmentReading } from "./suit.ts";

/** A bone's usual pose is its mean over a few strides. */
const USUAL_POSE_S = 3;
/** Half a stride: by then the last pose says less than the usual one. */
const RELAX_S = 0.5;
/** A sensor that returns is reached within this time. */
const RETURN_S = 0.25;
/** Without the pelvis, the heading follows the head and the legs this slowly, which evens out their own turns. */
const FOLLOW_S = 0.3;

interface Bone {
  /** Both relative to the wearer's heading. */
  usual: Mat3;
  last: Mat3;
  isSilent: boolean;
  /** Undoes the heading that a sensor without a compass lost while it was silent. */
  R_world_reported: Mat3 | undefined;
  /** From the true orientation to the made-up one when the sensor returned, and the share of it that is left. */
  surprise: vec3.Vec3;
  surpriseLeft: number;
}

export class Bridge {
  private readonly segments: readonly string[];
  private readonly periodS: number;
  private readonly losesHeading: (sensor: number) => boolean;
  private readonly bones: readonly Bone[];
  private headingRad: number | undefined;

  /** `losesHeading` tells the sensors whose heading comes only from a gyroscope that falls silent with them. */
  constructor(segments: readonly string[], rateHz: number, losesHeading: (sensor: number) => boolean) {
    this.segments = segments;
    this.periodS = 1 / rateHz;
    this.losesHeading = losesHeading;
    this.bones = segments.map((segment) => {
      const usual = boneInPose(segment, "standing");
      return { usual, last: usual, isSilent: false, R_world_reported: undefined, surprise: vec3.ZERO, surpriseLeft: 0 };
    });
  }

  /** To be told of a time in which all sensors were silent. */
  interrupt(): void {
    for (const [at, bone] of this.bones.entries()) bone.isSilent ||= this.losesHeading(at);
  }

  /** One frame's readings. Those of sensors that have never been silent are unchanged. */
  fill(motions: readonly (Motion | undefined)[]): SegmentReading[] {
    const heard = motions.map((motion, at) => motion && this.hear(at, motion));
    const R_world_wearer = aboutVertical(this.follow(heard));
    const pelvis = heard[this.segments.indexOf("pelvis")];
    const speaking = heard.filter((motion) => motion !== undefined);
    // The pelvis is nearest to the centre of mass, which all bones follow on average.
    const shared = pelvis?.freeAcceleration ?? vec3.centroid(speaking.map((one) => one.freeAcceleration));
    return heard.map((motion, at) => {
      const bone = this.bones[at];
      bone.isSilent = !motion;
      if (!motion) {
        bone.last = so3.interpolate(bone.last, bone.usual, this.periodS / RELAX_S);
        return { R_world_bone: mat3.multiply(R_world_wearer, bone.last), freeAcceleration: shared, isBridged: true };
      }
      bone.last = mat3.multiply(mat3.transpose(R_world_wearer), motion.R_world_body);
      // Without the pelvis the usual poses give the heading, which would drift if they learnt from it in turn.
      if (pelvis) bone.usual = so3.renormalize(so3.interpolate(bone.usual, bone.last, this.periodS / USUAL_POSE_S));
      return { R_world_bone: motion.R_world_body, freeAcceleration: motion.freeAcceleration, isBridged: false };
    });
  }

  private hear(sensor: number, reported: Motion): Motion {
    const bone = this.bones[sensor];
    const expected = bone.isSilent ? mat3.multiply(aboutVertical(this.headingRad ?? 0), bone.last) : undefined;
    if (expected && this.losesHeading(sensor)) {
      bone.R_world_reported = aboutVertical(headingOf(mat3.multiply(expected, mat3.transpose(reported.R_world_body))));
    }
    const { R_world_reported: turn } = bone;
    const R_world_body = turn ? mat3.multiply(turn, reported.R_world_body) : reported.R_world_body;
    const freeAcceleration = turn ? mat3.apply(turn, reported.freeAcceleration) : reported.freeAcceleration;
    if (expected) [bone.surprise, bone.surpriseLeft] = [so3.difference(R_world_body, expected), 1];
    bone.surpriseLeft -= this.periodS / RETURN_S;
    if (bone.surpriseLeft <= 0) return { R_world_body, freeAcceleration };
    const eased = mat3.multiply(R_world_body, so3.exp(vec3.scale(bone.surprise, bone.surpriseLeft)));
    return { R_world_body: eased, freeAcceleration };
  }

  /** The wearer's heading: the pelvis's, or else that which the other bones imply if they are in their usual poses. */
  private follow(heard: readonly (Motion | undefined)[]): number {
    const pelvis = heard[this.segments.indexOf("pelvis")];
    if (pelvis) {
      this.headingRad = headingOf(pelvis.R_world_body);
      return this.headingRad;
    }
    const implied = heard.flatMap((motion, at) =>
      motion ? [{ at, R: mat3.multiply(motion.R_world_body, mat3.transpose(this.bones[at].usual)) }] : [],
    );
    const steady = implied.filter(({ at }) => !isArm(this.segments[at]));
    const targetRad = headingOf(
      (steady.length > 0 ? steady : implied).map(({ R }) => R).reduce((A, B) => mat3.addScaled(A, B, 1)),
    );
    const { headingRad = targetRad } = this;
    this.headingRad = headingRad + (wrapped(targetRad - headingRad) * this.periodS) / FOLLOW_S;
    return this.headingRad;
  }
}
