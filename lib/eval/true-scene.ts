/** The true surroundings, as `scene.json` gives them: a room, and boxes that stand in it. */
import { z } from "zod";
import { InputError } from "../base/errors.ts";
import { clamp } from "../base/statistics.ts";
import { readTextFile } from "../base/text.ts";
import * as se3 from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

export interface Box {
  readonly low: Vec3;
  readonly high: Vec3;
  readonly T_world_box: se3.Pose;
}

export interface TrueScene {
  readonly room: Box;
  readonly solids: readonly Box[];
}

const SCENE = z.object({
  boxes: z.array(z.array(z.number()).length(6)).default([]),
  posed_boxes: z.array(z.array(z.number()).length(13)).default([]),
});
/** A way out ends this far beyond a face, so that it lands in whatever abuts there. */
const BEYOND_FACE_M = 1e-6;
/** One face for each axis leads out of any corner between boxes. */
const MAX_FACES_CROSSED = 3;

function boxOf(values: readonly number[]): Box {
  const [qx, qy, qz, qw] = values.slice(9);
  const T_world_box =
    values.length > 6 ? { R: so3.fromQuaternion([qx, qy, qz, qw]), t: vec3.at(values, 2) } : se3.IDENTITY;
  return { low: vec3.at(values, 0), high: vec3.at(values, 1), T_world_box };
}

/** Undefined if the file lists no box. */
export function readTrueScene(path: string): TrueScene | undefined {
  const text = readTextFile(path);
  try {
    const { boxes, posed_boxes } = SCENE.parse(JSON.parse(text));
    const [room, ...solids] = [...boxes, ...posed_boxes].map(boxOf);
    return room && { room, solids };
  } catch {
    throw new InputError(
      `${path}: expected JSON with 6 numbers for each of "boxes", and 13 for each of "posed_boxes". Correct the file.`,
    );
  }
}

/** Negative inside. */
function signedDistanceM({ low, high, T_world_box }: Box, point: Vec3): number {
  const own = se3.applyInverse(T_world_box, point);
  const beyond = (axis: number): number => Math.max(low[axis] - own[axis], own[axis] - high[axis]);
  const [x, y, z] = [beyond(0), beyond(1), beyond(2)];
  const farthest = Math.max(x, y, z);
  return farthest < 0 ? farthest : vec3.norm([Math.max(x, 0), Math.max(y, 0), Math.max(z, 0)]);
}

/** To the nearest face of the room or of a box. */
export function surfaceDistanceM({ room, solids }: TrueScene, point: Vec3): number {
  const toFaces = (box: Box): number => Math.abs(signedDistanceM(box, point));
  return solids.reduce((nearest, box) => Math.min(nearest, toFaces(box)), toFaces(room));
}

/** The nearest points just beyond each face of a box, from inside. */
function exits({ low, high, T_world_box }: Box, point: Vec3): Vec3[] {
  const own = se3.applyInverse(T_world_box, point);
  return [vec3.UNIT_X, vec3.UNIT_Y, vec3.UNIT_Z].flatMap((direction, axis) =>
    [low[axis] - BEYOND_FACE_M, high[axis] + BEYOND_FACE_M].map((face) =>
      se3.apply(T_world_box, vec3.addScaled(own, direction, face - own[axis])),
    ),
  );
}

/**
 * How far a point is from free space. A toe that pokes into a stair is as deep as it reaches in, not as the stair is
 * high, and a face that lies against the floor or another box is no way out.
 */
export function depthM({ room, solids }: TrueScene, point: Vec3): number {
  const depthBy = (way: Vec3, facesLeft: number): number => {
    const within = (axis: number): number => clamp(way[axis], room.low[axis], room.high[axis]);
    const inRoom: Vec3 = [within(0), within(1), within(2)];
    const solid = solids.find((box) => signedDistanceM(box, inRoom) <= 0);
    if (!solid) return vec3.distance(inRoom, point);
    if (facesLeft === 0) return Number.POSITIVE_INFINITY;
    return Math.min(...exits(solid, inRoom).map((exit) => depthBy(exit, facesLeft - 1)));
  };
  return depthBy(point, MAX_FACES_CROSSED);
}
