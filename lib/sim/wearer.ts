/** Someone with a head camera and six IMUs, in continuous time. Nothing here renders. */
import type { Random } from "../base/random.ts";
import { secondsBetween } from "../base/time.ts";
import { poseBody } from "../body/kinematics.ts";
import { JOINT } from "../body/skeleton.ts";
import { centredPinhole, type Intrinsics } from "../geometry/camera.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import { TYPICAL_ERRORS } from "../inertial/poser-synthesis.ts";
import type { CameraWork } from "./camera-work.ts";
import type { Room, Scene } from "./scene.ts";
import { type Filming, stage } from "./script.ts";
import { imuSamples, type Suit, type SuitedMotion } from "./worn-imus.ts";

export interface WearerScript extends SuitedMotion {
  readonly room: Room;
  /** The optical frame in the head joint's. */
  readonly T_head_camera: Pose;
  /** How long the shutter is open. A frame is stamped at the middle of that time. */
  readonly exposureS: number;
  /** The share of the room's light that is on. All of it, unless given. */
  readonly lighting?: (timeS: number) => number;
}

/** A camera that looks along +x, with z up. */
const R_LEVEL_OPTICAL = [0, 0, 1, -1, 0, 0, 0, -1, 0];
/** On the forehead or on a helmet. Each is a range. */
const MOUNT = {
  aheadM: [0.09, 0.13],
  leftM: [-0.03, 0.03],
  aboveM: [0.08, 0.15],
  downRad: [0.2, 0.45],
  askewRad: [-0.07, 0.07],
} as const;
/** In a well-lit room. */
const EXPOSURE_S = 1 / 120;
const RATE_HZ = 30;

/** A pinhole camera of 4:3 that sees 77° across: 400 px of focal length at a width of 640. */
export function headLens(widthPx: number): Intrinsics {
  return centredPinhole(widthPx, Math.round((3 * widthPx) / 4), (400 * widthPx) / 640);
}

/** Draws the camera's mount, and a typical suit with any heading and no lag. */
export function drawEquipment(random: Random): Pick<WearerScript, "T_head_camera" | "exposureS" | "suit"> {
  const draw = ([low, high]: readonly [number, number]): number => random.uniform(low, high);
  const R_head_level = so3.exp([draw(MOUNT.askewRad), draw(MOUNT.downRad), draw(MOUNT.askewRad)]);
  const T_head_camera: Pose = {
    R: mat3.multiply(R_head_level, R_LEVEL_OPTICAL),
    t: [draw(MOUNT.aheadM), draw(MOUNT.leftM), draw(MOUNT.aboveM)],
  };
  const suit: Suit = {
    seed: random.index(2 ** 30),
    errors: TYPICAL_ERRORS,
    headingRad: draw([-Math.PI, Math.PI]),
    lagS: 0,
  };
  return { T_head_camera, exposureS: EXPOSURE_S, suit };
}

/** T_world_camera at any time. */
export function headCamera({ motion, T_head_camera }: Pick<WearerScript, "motion" | "T_head_camera">): CameraWork {
  return (timeS) => {
    const { rotations, positions } = poseBody(motion(timeS));
    return se3.compose({ R: rotations[JOINT.head], t: positions[JOINT.head] }, T_head_camera);
  };
}

/** Samples the script at 30 Hz through `headLens(640)`, unless `filming` says otherwise. The wearer's id is 0. */
export function stageWearer(script: WearerScript, filming: Partial<Filming> = {}): Required<Scene> {
  const { room, motion, durationS, exposureS, lighting, T_head_camera, suit } = script;
  const camera = headCamera(script);
  const scene = stage(
    { room, people: [motion], camera, durationS },
    { intrinsics: headLens(640), rateHz: RATE_HZ, ...filming },
  );
  const shots = scene.shots.map((shot) => {
    const timeS = secondsBetween(0n, shot.stampNs);
    const shutter = { T_world_opening: camera(timeS - exposureS / 2), T_world_closing: camera(timeS + exposureS / 2) };
    return { ...shot, wearerId: 0, shutter, lighting: lighting?.(timeS) };
  });
  const worn = { T_head_camera, imuLagS: suit.lagS, imuHeadingRad: suit.headingRad, samples: imuSamples(script) };
  return { ...scene, shots, worn };
}
