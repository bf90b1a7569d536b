/** Without gravity in it, an acceleration's magnitude shows no unit. On a limb, the swing does. */
import { rms } from "../../base/statistics.ts";
import { secondsBetween } from "../../base/time.ts";
import * as so3 from "../../geometry/so3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import { freeAccelerationOf } from "../../inertial/motion-sample.ts";
import { isArm, isShank, segmentNamed } from "../../inertial/segment-names.ts";
import type { ImuSample } from "./sample.ts";

/** Slower than this, as a root mean square, limbs show nothing. Those of a walker have 1 to 2.5 rad/s. */
const MIN_SWING_RAD_S = 0.5;
/** Limbs' acceleration over their rate of turn is 1.5 to 4 m/s. Read from g it is a tenth, and this lies between. */
const MIN_RATIO_M_S = 0.6;
/** One limb may turn about its own axis, where no sensor is pushed. */
const MIN_LIMBS = 2;

/** Whether the arms and shanks among these tracks swing too hard for their free acceleration to be in m/s². */
export function isTooWeakForSwing(tracks: readonly (readonly ImuSample[])[]): boolean {
  const limbs = tracks.filter(([{ sensor }]) => [isArm, isShank].some((is) => is(segmentNamed(sensor) ?? "")));
  const steps = limbs.flatMap((track) =>
    track.slice(1).flatMap(({ stampNs, orientation, acceleration }, index) => {
      const before = track[index];
      const stepS = secondsBetween(before.stampNs, stampNs);
      if (!orientation || !before.orientation || !acceleration || stepS <= 0) return [];
      const R_world_sensor = so3.fromQuaternion(orientation);
      const rateRadS = so3.angleBetween(so3.fromQuaternion(before.orientation), R_world_sensor) / stepS;
      return [{ rateRadS, pushMS2: vec3.norm(freeAccelerationOf(R_world_sensor, acceleration)) }];
    }),
  );
  const swingRadS = rms(steps.map(({ rateRadS }) => rateRadS));
  const pushMS2 = rms(steps.map((step) => step.pushMS2));
  return limbs.length >= MIN_LIMBS && swingRadS > MIN_SWING_RAD_S && pushMS2 < MIN_RATIO_M_S * swingRadS;
}
