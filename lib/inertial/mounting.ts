/** How sensors sit on their bones, from a still pose and what else is known. */
import { InputError } from "../base/errors.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { boneInPose, type CalibrationPose } from "./bone-frames.ts";
import type { FirstSteps } from "./first-steps.ts";
import { aboutVertical, wrapped } from "./heading.ts";
import type { Motion } from "./motion-sample.ts";
import { isArm } from "./segment-names.ts";

/** Sensors that share a world seem to differ by up to half of these, since limbs do not all travel the same way. */
const MAX_SHARED_OFFSET_RAD = { arm: 1.3, other: 0.8 };
/** An axis within 45° of the vertical shows no heading. */
const MAX_AXIS_RISE = Math.SQRT1_2;

/** The pose that was held, and where the wearer then faced in each sensor's own world. */
export interface Stance {
  readonly pose: CalibrationPose;
  readonly facingsRad: readonly number[];
  readonly areHeadingsShared: boolean;
}

/** What is known besides the motion. */
export interface MountingHints {
  readonly segments: readonly string[];
  readonly pose: CalibrationPose | undefined;
  /** For each sensor, its axis that points forward in the pose. */
  readonly forwardAxes: readonly (Vec3 | undefined)[];
  readonly areHeadingsSeparate: boolean;
}

/** R_world_bone = R_world_own · R_own_sensor · R_sensor_bone, where the sensor reports R_own_sensor. */
export interface Mounting {
  readonly R_world_own: Mat3;
  readonly R_sensor_bone: Mat3;
}

/** From entries such as `pelvis=-z`. */
export function parseForwardAxes(segments: readonly string[], entries: readonly string[]): (Vec3 | undefined)[] {
  const axes: (Vec3 | undefined)[] = segments.map(() => undefined);
  for (const entry of entries) {
    const [, segment, sign, axis] = /^(\w+) *= *([+-]?)([xyz])$/.exec(entry.toLowerCase()) ?? [];
    if (!segments.includes(segment)) {
      throw new InputError(
        `forward_axes: expected one of ${segments.join(", ")} with an axis, as in pelvis=-z, found "${entry}".`,
      );
    }
    axes[segments.indexOf(segment)] = vec3.scale(
      mat3.column(mat3.IDENTITY, "xyz".indexOf(axis)),
      sign === "-" ? -1 : 1,
    );
  }
  return axes;
}

function headingOfAxis(R_own_sensor: Mat3, axis: Vec3): number | undefined {
  const [x, y, z] = mat3.apply(R_own_sensor, axis);
  return Math.abs(z) < MAX_AXIS_RISE ? Math.atan2(y, x) : undefined;
}

/** A sensor lies flat with its z out of the skin: on the back of the trunk and head, on the shins, on the arms' backs. */
function usualFacingRad(segment: string, R_own_sensor: Mat3): number {
  const outwardRad = headingOfAxis(R_own_sensor, vec3.UNIT_Z);
  const sideRad = segment.startsWith("left") ? Math.PI / 2 : -Math.PI / 2;
  // A level sensor has its x forward, or up the arm that is held out.
  if (outwardRad === undefined) return (headingOfAxis(R_own_sensor, vec3.UNIT_X) ?? 0) + (isArm(segment) ? sideRad : 0);
  if (isArm(segment)) return outwardRad - sideRad;
  return segment === "pelvis" || segment === "head" ? outwardRad + Math.PI : outwardRad;
}

function statedFacingsRad({ segments, forwardAxes }: MountingHints, rest: readonly Mat3[]): (number | undefined)[] {
  return forwardAxes.map((axis, at) => {
    const facingRad = axis && headingOfAxis(rest[at], axis);
    if (!axis || facingRad !== undefined) return facingRad;
    throw new InputError(`forward_axes: that axis of ${segments[at]} is upright in the still pose. Name a level one.`);
  });
}

/** From the sensors' orientations at rest, and from the first steps if there were any. */
export function stanceOf(hints: MountingHints, rest: readonly Mat3[], steps?: FirstSteps): Stance {
  const { segments } = hints;
  const pelvis = Math.max(0, segments.indexOf("pelvis"));
  const stated = statedFacingsRad(hints, rest);
  const usual = segments.map((segment, at) => usualFacingRad(segment, rest[at]));
  const seen = segments.map((_, at) => {
    const [own, pelvic] = [stated[at], stated[pelvis]];
    return own !== undefined && pelvic !== undefined ? wrapped(own - pelvic) : steps?.headingOffsetRad(at);
  });
  const areHeadingsShared =
    !hints.areHeadingsSeparate &&
    seen.every(
      (offsetRad = 0, at) => Math.abs(offsetRad) < MAX_SHARED_OFFSET_RAD[isArm(segments[at]) ? "arm" : "other"],
    );
  const offsets = areHeadingsShared ? segments.map(() => 0) : seen;
  const told = stated.map((facingRad, at) => (facingRad ?? Number.NaN) - (offsets[at] ?? Number.NaN));
  const commonRad = told.find(Number.isFinite) ?? steps?.facingRad(offsets) ?? usual[pelvis];
  const facingsRad = offsets.map((offsetRad, at) => {
    if (areHeadingsShared) return commonRad;
    const alone = segments.map((_, other) => (other === at ? 0 : undefined));
    return stated[at] ?? (offsetRad === undefined ? (steps?.facingRad(alone) ?? usual[at]) : commonRad + offsetRad);
  });
  // A flat sensor on a hanging arm cannot face up.
  const arms = rest.filter((_, at) => isArm(segments[at]));
  const areArmsOut = arms.every((R) => headingOfAxis(R, vec3.UNIT_Z) === undefined);
  const pose = hints.pose ?? steps?.pose(facingsRad) ?? (areArmsOut ? "t_pose" : "standing");
  for (const [at, segment] of segments.entries()) {
    if (pose !== "t_pose" || areHeadingsShared || !isArm(segment) || stated[at] !== undefined) continue;
    facingsRad[at] = steps?.facingOfLoweredRad(at) ?? facingsRad[at];
  }
  return { pose, facingsRad, areHeadingsShared };
}

/** In the world that results, the wearer faces +x in the still pose. */
export function mountingsOf(segments: readonly string[], rest: readonly Mat3[], stance: Stance): Mounting[] {
  return segments.map((segment, at) => {
    const R_world_own = aboutVertical(-stance.facingsRad[at]);
    const R_sensor_world = mat3.transpose(mat3.multiply(R_world_own, rest[at]));
    return { R_world_own, R_sensor_bone: mat3.multiply(R_sensor_world, boneInPose(segment, stance.pose)) };
  });
}

export function onBone({ R_world_own, R_sensor_bone }: Mounting, { R_world_body, freeAcceleration }: Motion): Motion {
  return {
    R_world_body: mat3.multiply(R_world_own, mat3.multiply(R_world_body, R_sensor_bone)),
    freeAcceleration: mat3.apply(R_world_own, freeAcceleration),
  };
}
