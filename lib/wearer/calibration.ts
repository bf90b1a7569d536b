/** What is estimated once for a wearer: the two clocks, the camera's mount and the body's size. */
import { POPULATION_STATURE } from "../body/shape.ts";
import type { Pose } from "../geometry/se3.ts";
import { T_BASE_CAMERA } from "../slam/odometer.ts";

export interface Timing {
  /** What the camera exposes at t, the IMUs stamp t + lag. */
  readonly lagS: number;
  /** Infinite while the lag is only assumed. */
  readonly lagSigmaS: number;
  /** No two exposures are closer than this, whatever their stamps say. Zero if the stamps are true. */
  readonly periodS: number;
}

export interface Calibration {
  readonly T_head_camera: Pose;
  readonly mountSigmaRad: number;
  readonly mountSigmaM: number;
  readonly statureM: number;
  readonly statureSigmaM: number;
  /** The stature that gives the poser's velocities their true size. */
  readonly strideStatureM: number;
  /** How far the camera and the head's IMU disagree over one turn of half a second. */
  readonly turnSigmaRad: number;
  /** False until a map has been tied to the body. The sigmas are then those of the assumptions. */
  readonly isMeasured: boolean;
}

export const ASSUMED_TIMING: Timing = { lagS: 0, lagSigmaS: Number.POSITIVE_INFINITY, periodS: 0 };

/** How far one wearer's strides are from what the poser expects of their stature, as a ratio. */
export const STRIDE_SIGMA = 0.08;

/** What shoes and posture leave open of a stature that was given. */
const GIVEN_STATURE_SIGMA_M = 0.01;

/** A camera on the brow that looks straight ahead. It may be anywhere on a helmet, and turned any way. */
export function assumedCalibration(givenStatureM?: number): Calibration {
  const statureM = givenStatureM ?? POPULATION_STATURE.meanM;
  return {
    T_head_camera: { R: T_BASE_CAMERA.R, t: [0.1, 0, 0.1] },
    mountSigmaRad: 1,
    mountSigmaM: 0.06,
    statureM,
    statureSigmaM: givenStatureM === undefined ? POPULATION_STATURE.sigmaM : GIVEN_STATURE_SIGMA_M,
    strideStatureM: statureM,
    turnSigmaRad: 0.02,
    isMeasured: false,
  };
}
