/** A camera's pose in a map, beside the body at the moment of its exposure. */
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { type Frame, type Keyframe, poseOf, type SlamMap } from "../slam/map.ts";
import { poseVariable, type Variable } from "../solver/variable.ts";
import { type BodyLog, headHeightOf, type Moment } from "./body-log.ts";
import type { Calibration } from "./calibration.ts";
import type { Film, Shot } from "./film.ts";

export interface View {
  readonly T_map_camera: Variable<Pose>;
  readonly keyframe: Keyframe;
  readonly moment: Moment;
}

export function timeOfView({ moment }: View): number {
  return moment.timeS;
}

export function upInHead({ R_imu_head }: Moment): Vec3 {
  return mat3.applyTransposed(R_imu_head, vec3.UNIT_Z);
}

/** Above the lowest sole. */
export function cameraHeightM(moment: Moment, { statureM, T_head_camera }: Calibration): number {
  return statureM * headHeightOf(moment) + vec3.dot(upInHead(moment), T_head_camera.t);
}

/** The frame of a shot, if its pose is to be trusted. */
export function sharpFrame({ frame, isSharp }: Shot): Frame | undefined {
  return isSharp ? frame : undefined;
}

/** Of the sharp shots in one map, while the head's IMU spoke. Their poses are constants. */
export function viewsOfShots(map: SlamMap, shots: readonly Shot[], log: BodyLog, lagS: number): View[] {
  return shots.flatMap((shot) => {
    const [frame, timeS] = [sharpFrame(shot), shot.exposureS + lagS];
    if (frame?.keyframe.map !== map || !log.isMeasured(timeS, timeS)) return [];
    return [{ T_map_camera: poseVariable(poseOf(frame)).fix(), keyframe: frame.keyframe, moment: log.at(timeS) }];
  });
}

/** Of the keyframes at which the head's IMU spoke. Their poses are the bundle adjustment's own variables. */
export function viewsOfKeyframes(keyframes: readonly Keyframe[], film: Film, log: BodyLog, lagS: number): View[] {
  return keyframes.flatMap((keyframe) => {
    const timeS = (film.at(keyframe.stampNs)?.exposureS ?? Number.NEGATIVE_INFINITY) + lagS;
    return log.isMeasured(timeS, timeS)
      ? [{ T_map_camera: keyframe.T_map_camera, keyframe, moment: log.at(timeS) }]
      : [];
  });
}
