/**
 * Ties a map to the body, as the paper's section 3.2 does: one solve for the map's scale and gravity, the camera's mount
 * and the wearer's size. The scale has three cues: the strides, the head's accelerations and the floor below.
 */
import { thinned } from "../base/series.ts";
import { median, rms, sum } from "../base/statistics.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { type Factor, residualOf } from "../solver/factor.ts";
import { combinationFactor } from "../solver/factors/combination.ts";
import { rotationPriorFactor } from "../solver/factors/rotation-prior.ts";
import { scalePriorFactor } from "../solver/factors/scale-prior.ts";
import { scaleRatioFactor } from "../solver/factors/scale-ratio.ts";
import { vectorPriorFactor } from "../solver/factors/vector-prior.ts";
import { marginalSigma } from "../solver/marginals.ts";
import { optimize } from "../solver/optimize.ts";
import {
  directionVariable,
  rotationVariable,
  scaleVariable,
  type Variable,
  vectorVariable,
} from "../solver/variable.ts";
import { headHeightOf, isStanding } from "./body-log.ts";
import { type Calibration, STRIDE_SIGMA } from "./calibration.ts";
import { floorBelowFactor } from "./factors/floor-below.ts";
import { type HeadShift, headShiftFactor } from "./factors/head-shift.ts";
import { mountTurnFactor } from "./factors/mount-turn.ts";
import { tiltFactor } from "./factors/tilt.ts";
import { findFloor } from "./floor.ts";
import { levelFactors } from "./levels.ts";
import { type Shifts, shiftsOf } from "./shifts.ts";
import { cameraHeightM, timeOfView, upInHead, type View } from "./view.ts";

export type ScaleCue = "stride" | "accelerometer" | "floor";

export interface Alignment {
  readonly metresPerUnit: number;
  /** As a ratio. */
  readonly scaleSigma: number;
  readonly cues: readonly ScaleCue[];
  /** In the map. */
  readonly up: Vec3;
  readonly calibration: Calibration;
}

/** Each round measures the noise anew, and looks for the floor within this band of where the last one put it. */
const FLOOR_BANDS_M = [0, 0.35, 0.1];
const SOLVE = { maxIterations: 12, tolerance: 1e-4 };
/** The wearer must have gone this far, in statures, or the map's translation is noise. */
const MIN_WALKED = 0.3;
const MIN_STRIDES = 6;
/** The camera has followed the body if the strides leave less than this share of its steps unexplained. */
const MAX_UNEXPLAINED = 0.6;
/** Of each kind of residual along one axis: where its estimate starts, and the least that it is taken to be. */
const NOISE = {
  turnRad: { first: 0.03, least: 0.003 },
  strideM: { first: 0.08, least: 0.015 },
  jerkM: { first: 0.05, least: 0.003 },
};
/** Runs overlap, and errors last for seconds. So each counts for this many times less than its residual suggests. */
const CORRELATION = 2.5;
/** The median length of a residual whose three components have a standard deviation of 1. */
const MEDIAN_LENGTH = 1.54;
/** The error of an accelerometer's gain. */
const GAIN_SIGMA = 0.015;
/** The head's IMU sits on the skull, all of which is above the head joint. */
const IMU_SITE = { meanM: [0, 0, 0.04], sigmaM: 0.08 };
/** The poser errs most when the head turns, so its strides seem to be those of a point this far from the joint. */
const STRIDE_SITE_SIGMA_M = 0.06;
const TILT = { spacingS: 0.5, sigmaRad: 0.03 };
/** The posture's error in the camera's height, and a floor's slope between the feet and the points. */
const FLOOR = { spacingS: 0.4, sigmaM: 0.025, slope: 0.01 };
/** A cue is named if it is this good by itself, or for the floor, if it was seen this often. */
const NAMED = { accelerometerSigma: 0.1, floorSightings: 2 };

/** A map's unit is about the depth of its first view. */
const TYPICAL_DEPTH_M = 3;

interface Noise {
  turnRad: number;
  strideM: number;
  jerkM: number;
}

function lengthOf(factor: Factor): number {
  return Math.hypot(...residualOf(factor));
}

/** The sigma along one axis that residuals show, whose factors were given `CORRELATION` times `assumed`. */
function measured(factors: readonly Factor[], assumed: number, least: number): number {
  return Math.max(least, (CORRELATION * assumed * median(factors.map(lengthOf))) / MEDIAN_LENGTH || assumed);
}

function upFelt(views: readonly View[], R_head_camera: Mat3): Vec3 {
  const ups = views.map(({ T_map_camera, moment }) =>
    mat3.apply(T_map_camera.value.R, mat3.applyTransposed(R_head_camera, upInHead(moment))),
  );
  return vec3.normalize(vec3.centroid(ups));
}

class AlignmentProblem {
  readonly R_head_camera: Variable<Mat3>;
  readonly metresPerUnit: Variable<number>;
  readonly up: Variable<Vec3>;
  readonly statureM: Variable<number>;
  readonly lever: Variable<Float64Array>;
  private readonly strideStatureM: Variable<number>;
  private readonly accelerometerGain: Variable<number> = scaleVariable(1);
  private readonly strideLever: Variable<Float64Array>;
  private readonly imuLever: Variable<Float64Array>;
  private readonly views: readonly View[];
  private readonly shifts: Shifts;
  private readonly prior: Calibration;
  private readonly noise: Noise = {
    turnRad: NOISE.turnRad.first,
    strideM: NOISE.strideM.first,
    jerkM: NOISE.jerkM.first,
  };
  private floorSightings = 0;
  private factors: Factor[] = [];

  constructor(views: readonly View[], shifts: Shifts, prior: Calibration, R_head_camera: Mat3) {
    [this.views, this.shifts, this.prior] = [views, shifts, prior];
    this.R_head_camera = rotationVariable(R_head_camera);
    this.statureM = scaleVariable(prior.statureM);
    this.strideStatureM = scaleVariable(prior.strideStatureM);
    this.lever = vectorVariable(prior.T_head_camera.t);
    this.strideLever = vectorVariable(prior.T_head_camera.t);
    this.imuLever = vectorVariable(prior.T_head_camera.t);
    const lengths = (of: "ofHead" | "ofCamera"): number => sum(shifts.strides.map((stride) => vec3.norm(stride[of])));
    this.metresPerUnit = scaleVariable((prior.strideStatureM * lengths("ofHead")) / lengths("ofCamera"));
    this.up = directionVariable(upFelt(views, R_head_camera));
  }

  /** Without a band, the floor and the level ground are left out: gravity and the scale are too rough to find them. */
  solve(floorBandM: number): void {
    const { noise, shifts } = this;
    const turns = shifts.turns.map(({ ofCamera, ofHead }) =>
      mountTurnFactor(this.R_head_camera, ofCamera, ofHead, CORRELATION * noise.turnRad),
    );
    const strides = this.shiftFactors(shifts.strides, this.strideStatureM, this.strideLever, noise.strideM);
    const jerks = this.shiftFactors(shifts.jerks, this.accelerometerGain, this.imuLever, noise.jerkM);
    const tilts = thinned(this.views, timeOfView, TILT.spacingS).map(({ T_map_camera, moment }) =>
      tiltFactor(T_map_camera, this.up, this.R_head_camera, upInHead(moment), TILT.sigmaRad),
    );
    const ground = floorBandM > 0 ? this.groundFactors(floorBandM) : [];
    this.factors = [...this.priors(), ...turns, ...strides, ...jerks, ...tilts, ...ground];
    const before = this.metresPerUnit.value;
    optimize(this.factors, SOLVE);
    const growth = this.metresPerUnit.value / before;
    noise.turnRad = measured(turns, noise.turnRad, NOISE.turnRad.least);
    noise.strideM = measured(strides, growth * noise.strideM, NOISE.strideM.least);
    noise.jerkM = measured(jerks, growth * noise.jerkM, NOISE.jerkM.least);
  }

  /** Undefined if the camera did not move as the body did. */
  result(): Alignment | undefined {
    const { factors, metresPerUnit, statureM } = this;
    const stepM = metresPerUnit.value * rms(this.shifts.strides.map(({ ofCamera }) => vec3.norm(ofCamera)));
    if (!(MEDIAN_LENGTH * this.noise.strideM < MAX_UNEXPLAINED * stepM)) return undefined;
    const worstSigma = (variable: Variable): number =>
      Math.max(...[0, 1, 2].map((axis) => marginalSigma(factors, variable, axis)));
    const cues: ScaleCue[] = ["stride"];
    if (this.accelerometerSigma() < NAMED.accelerometerSigma) cues.push("accelerometer");
    if (this.floorSightings >= NAMED.floorSightings) cues.push("floor");
    return {
      metresPerUnit: metresPerUnit.value,
      scaleSigma: marginalSigma(factors, metresPerUnit),
      cues,
      up: this.up.value,
      calibration: {
        ...this.calibration(),
        mountSigmaRad: worstSigma(this.R_head_camera),
        mountSigmaM: worstSigma(this.lever),
        statureSigmaM: statureM.value * marginalSigma(factors, statureM),
      },
    };
  }

  private calibration(): Calibration {
    return {
      ...this.prior,
      T_head_camera: { R: this.R_head_camera.value, t: vec3.at(this.lever.value, 0) },
      statureM: this.statureM.value,
      strideStatureM: this.strideStatureM.value,
      turnSigmaRad: this.noise.turnRad,
      isMeasured: true,
    };
  }

  /** Noise biases a gain by its share of the variance, however many samples there are. */
  private accelerometerSigma(): number {
    const signalM = rms(this.shifts.jerks.map(({ ofHead }) => vec3.norm(ofHead))) || Number.MIN_VALUE;
    return Math.min(1, Math.hypot(GAIN_SIGMA, 3 * (this.noise.jerkM / signalM) ** 2));
  }

  private priors(): Factor[] {
    const { T_head_camera, mountSigmaRad, mountSigmaM, statureM, statureSigmaM } = this.prior;
    return [
      rotationPriorFactor(this.R_head_camera, T_head_camera.R, mountSigmaRad),
      vectorPriorFactor(this.lever, T_head_camera.t, [mountSigmaM, mountSigmaM, mountSigmaM]),
      combinationFactor([this.lever, this.imuLever], [1, -1], IMU_SITE.meanM, IMU_SITE.sigmaM),
      combinationFactor([this.lever, this.strideLever], [1, -1], vec3.ZERO, STRIDE_SITE_SIGMA_M),
      scalePriorFactor(this.statureM, statureM, statureSigmaM / statureM),
      scaleRatioFactor(this.strideStatureM, this.statureM, STRIDE_SIGMA),
      scalePriorFactor(this.accelerometerGain, 1, this.accelerometerSigma()),
    ];
  }

  private shiftFactors(
    shifts: readonly HeadShift[],
    gain: Variable<number>,
    lever: Variable<Float64Array>,
    sigmaM: number,
  ): Factor[] {
    const { R_head_camera, metresPerUnit } = this;
    const sigmaUnits = (CORRELATION * sigmaM) / metresPerUnit.value;
    return shifts.map((shift) => headShiftFactor({ R_head_camera, metresPerUnit, gain, lever }, shift, sigmaUnits));
  }

  private groundFactors(bandM: number): Factor[] {
    const { views, up, metresPerUnit } = this;
    const body = this.calibration();
    const standing = views.filter(({ moment }) => isStanding(moment));
    const floors = thinned(standing, timeOfView, FLOOR.spacingS).flatMap((view) => {
      const { moment, T_map_camera } = view;
      const patch = findFloor(view, up.value, metresPerUnit.value, cameraHeightM(moment, body), bandM);
      if (!patch) return [];
      const toCamera = vec3.sub(T_map_camera.value.t, patch.centre);
      const sighting = { toCamera, headHeight: headHeightOf(moment), upInHead: upInHead(moment) };
      return [floorBelowFactor(this, sighting, Math.hypot(FLOOR.sigmaM, FLOOR.slope * patch.rangeM))];
    });
    this.floorSightings = floors.length;
    return [...floors, ...levelFactors(views, up, metresPerUnit.value, body)];
  }
}

/**
 * `prior` is what was known before this map, and `R_head_camera` is where the search for the mount starts. Undefined
 * until the wearer has walked a little, and if the camera did not move as the body did.
 */
export function align(views: readonly View[], prior: Calibration, R_head_camera: Mat3): Alignment | undefined {
  const shifts = shiftsOf(views);
  if (shifts.strides.length < MIN_STRIDES) return undefined;
  const [start] = views;
  const hasWalked = views.some(({ moment }) => vec3.distance(moment.walked, start.moment.walked) > MIN_WALKED);
  if (!hasWalked || shifts.strides.every(({ ofCamera }) => vec3.norm(ofCamera) === 0)) return undefined;
  const problem = new AlignmentProblem(views, shifts, prior, R_head_camera);
  for (const bandM of FLOOR_BANDS_M) problem.solve(bandM);
  return problem.result();
}

/** What is left without the initialisation: the mount as assumed, and the map's unit as the depth of a typical room. */
export function assumeAlignment(views: readonly View[], calibration: Calibration): Alignment {
  const up = upFelt(views.slice(0, 1), calibration.T_head_camera.R);
  return { metresPerUnit: TYPICAL_DEPTH_M, scaleSigma: 1, cues: [], up, calibration };
}
