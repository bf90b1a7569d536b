/** Casts rays at a room. A face's paint and light are baked into one texture when it is first seen. */
import { clamp } from "../base/statistics.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { brightness } from "./light.ts";
import type { Paint } from "./paints.ts";
import { type Cone, type Ray, rayFrom, type Sphere } from "./ray.ts";
import type { Box, Room } from "./scene.ts";
import { Texture } from "./texture.ts";

/** A texel is about a pixel at 4 m. Light varies slowly, so it is computed on a coarser grid. */
const TEXELS_PER_M = { paint: 128, light: 16 };
/** Corners darken where something else is nearer than the face itself, at these heights above it. */
const OCCLUSION_PROBES_M = [0.08, 0.35];
const OCCLUSION_PER_PROBE = 0.16;

/** For the faces across each axis, the axes of u and v. */
const U_AXIS = [1, 0, 0];
const V_AXIS = [2, 2, 1];

/** The faces that look up: of the shell, seen from inside, and of furniture. */
const GROUND_FACE = { shell: 4, furniture: 5 };

/** A box with its baked faces. If it has a pose, `origin` and `direction` hold the present ray in its frame. */
export interface TracedBox extends Sphere {
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly paints: readonly Paint[];
  readonly T_world_box: Pose | undefined;
  readonly textures: (Texture | undefined)[];
  readonly origin: Float64Array;
  readonly direction: Float64Array;
}

function traced({ low, high, paints, T_world_box }: Box): TracedBox {
  return {
    low: Float64Array.from(low),
    high: Float64Array.from(high),
    paints,
    T_world_box,
    centre: se3.apply(T_world_box ?? se3.IDENTITY, vec3.lerp(low, high, 0.5)),
    radiusM: vec3.distance(low, high) / 2,
    textures: new Array(6).fill(undefined),
    origin: new Float64Array(3),
    direction: new Float64Array(3),
  };
}

function takeIntoBox(ray: Ray, { R, t }: Pose, { origin, direction }: TracedBox): void {
  origin.fill(0);
  direction.fill(0);
  for (let row = 0; row < 3; row++)
    for (let axis = 0; axis < 3; axis++) {
      origin[axis] += R[3 * row + axis] * (ray.origin[row] - t[row]);
      direction[axis] += R[3 * row + axis] * ray.direction[row];
    }
}

/** Whether the cone's axis meets the box, grown by the cone's radius at the box's far side. */
function coneMayMeet(cone: Cone, { low, high, T_world_box, centre, radiusM }: TracedBox): boolean {
  const x = centre[0] - cone.apex[0];
  const y = centre[1] - cone.apex[1];
  const z = centre[2] - cone.apex[2];
  const marginM = (Math.sqrt(x * x + y * y + z * z) + radiusM) * cone.halfAngleRad;
  const apex = T_world_box ? se3.applyInverse(T_world_box, cone.apex) : cone.apex;
  const direction = T_world_box ? mat3.applyTransposed(T_world_box.R, cone.axis) : cone.axis;
  let entryM = 0;
  let exitM = Number.POSITIVE_INFINITY;
  for (let axis = 0; axis < 3; axis++) {
    const lowM = (low[axis] - marginM - apex[axis]) / direction[axis];
    const highM = (high[axis] + marginM - apex[axis]) / direction[axis];
    entryM = Math.max(entryM, Math.min(lowM, highM));
    exitM = Math.min(exitM, Math.max(lowM, highM));
    if (entryM > exitM) return false;
  }
  return true;
}

/** Negative inside. */
function distanceToBox({ low, high, T_world_box }: TracedBox, inWorld: Vec3): number {
  const point = T_world_box ? se3.applyInverse(T_world_box, inWorld) : inWorld;
  const x = Math.max(low[0] - point[0], point[0] - high[0]);
  const y = Math.max(low[1] - point[1], point[1] - high[1]);
  const z = Math.max(low[2] - point[2], point[2] - high[2]);
  return vec3.norm([Math.max(x, 0), Math.max(y, 0), Math.max(z, 0)]) + Math.min(Math.max(x, y, z), 0);
}

export class RoomTracer {
  private readonly shell: TracedBox;
  private readonly furniture: readonly TracedBox[];

  constructor({ shell, furniture }: Room) {
    this.shell = traced(shell);
    this.furniture = furniture.map(traced);
  }

  holds(point: Vec3): boolean {
    return this.clearanceM(point) > 0;
  }

  /** To the nearest surface. Negative in furniture and outside the room. */
  clearanceM(point: Vec3): number {
    const toWallM = -distanceToBox(this.shell, point);
    return this.furniture.reduce((leastM, box) => Math.min(leastM, distanceToBox(box, point)), toWallM);
  }

  furnitureIn(cone: Cone): TracedBox[] {
    return this.furniture.filter((box) => coneMayMeet(cone, box));
  }

  /** To the first surface from a point in the open, along a direction of unit length. */
  distanceAlong(origin: Vec3, direction: Vec3): number {
    const ray = rayFrom(origin);
    ray.direction.set(direction);
    this.meet(ray, this.furniture);
    return ray.distanceM;
  }

  /**
   * How many texels a face shows between the first of the directions and the furthest of the others, if all meet that
   * face and none of `furniture` can lie between them. Otherwise infinity.
   */
  texelsAcross(ray: Ray, directions: readonly Vec3[], furniture: readonly TracedBox[]): number {
    const hits = directions.map((direction) => {
      ray.direction.set(direction);
      return { box: this.meet(ray, furniture), face: ray.face, point: vec3.scale(direction, ray.distanceM) };
    });
    const { box, face, point } = hits[0];
    if (furniture.some((other) => other !== box) || hits.some((hit) => hit.box !== box || hit.face !== face))
      return Number.POSITIVE_INFINITY;
    return TEXELS_PER_M.paint * Math.max(...hits.map((hit) => vec3.distance(hit.point, point)));
  }

  /** Sets the ray's distance and colour. */
  trace(ray: Ray, furniture: readonly TracedBox[]): void {
    const box = this.meet(ray, furniture);
    const { face, distanceM } = ray;
    const origin = box.T_world_box ? box.origin : ray.origin;
    const direction = box.T_world_box ? box.direction : ray.direction;
    const uAxis = U_AXIS[face >> 1];
    const vAxis = V_AXIS[face >> 1];
    const u = origin[uAxis] + distanceM * direction[uAxis] - box.low[uAxis];
    const v = origin[vAxis] + distanceM * direction[vAxis] - box.low[vAxis];
    (box.textures[face] ?? this.bake(box, face)).sampleInto(u, v, ray.colour);
    ray.isOnGround = face === (box === this.shell ? GROUND_FACE.shell : GROUND_FACE.furniture);
  }

  /** Sets the ray's distance and face, and returns the box: it leaves the shell unless it enters furniture first. */
  private meet(ray: Ray, furniture: readonly TracedBox[]): TracedBox {
    let box = this.shell;
    let face = 0;
    let nearestM = Number.POSITIVE_INFINITY;
    for (let axis = 0; axis < 3; axis++) {
      const isRising = ray.direction[axis] > 0;
      const exitM = Math.abs(((isRising ? box.high : box.low)[axis] - ray.origin[axis]) / ray.direction[axis]);
      if (exitM >= nearestM) continue;
      nearestM = exitM;
      face = 2 * axis + (isRising ? 1 : 0);
    }
    for (let index = 0; index < furniture.length; index++) {
      const candidate = furniture[index];
      if (candidate.T_world_box) takeIntoBox(ray, candidate.T_world_box, candidate);
      const origin = candidate.T_world_box ? candidate.origin : ray.origin;
      const direction = candidate.T_world_box ? candidate.direction : ray.direction;
      let entryM = 0;
      let exitM = nearestM;
      let entryFace = -1;
      for (let axis = 0; axis < 3 && entryM < exitM; axis++) {
        const lowM = (candidate.low[axis] - origin[axis]) / direction[axis];
        const highM = (candidate.high[axis] - origin[axis]) / direction[axis];
        const isFalling = highM < lowM;
        const nearM = isFalling ? highM : lowM;
        const farM = isFalling ? lowM : highM;
        if (farM < exitM) exitM = farM;
        if (nearM <= entryM) continue;
        entryM = nearM;
        entryFace = 2 * axis + (isFalling ? 1 : 0);
      }
      if (entryFace < 0 || !(entryM < exitM)) continue;
      box = candidate;
      face = entryFace;
      nearestM = entryM;
    }
    ray.distanceM = nearestM;
    ray.face = face;
    return box;
  }

  private bake(box: TracedBox, face: number): Texture {
    const [axis, isHigh] = [face >> 1, face % 2 === 1];
    const T_world_box = box.T_world_box ?? se3.IDENTITY;
    const units = [0, 1, 2].map((index) => mat3.column(T_world_box.R, index));
    const low = vec3.at(box.low, 0);
    const [size, alongU, alongV] = [vec3.sub(vec3.at(box.high, 0), low), units[U_AXIS[axis]], units[V_AXIS[axis]]];
    const corner = vec3.addScaled(se3.apply(T_world_box, low), units[axis], isHigh ? size[axis] : 0);
    const normal = vec3.scale(units[axis], isHigh === (box === this.shell) ? -1 : 1);
    const extent = { widthM: size[U_AXIS[axis]], heightM: size[V_AXIS[axis]] };

    const light = new Texture(extent.widthM, extent.heightM, TEXELS_PER_M.light, (u, v) => {
      const point = vec3.addScaled(vec3.addScaled(corner, alongU, u), alongV, v);
      const level = OCCLUSION_PROBES_M.reduce((lit, heightM) => {
        const openness = clamp(this.clearanceM(vec3.addScaled(point, normal, heightM)) / heightM, -1, 1);
        return lit * (1 - OCCLUSION_PER_PROBE * (1 - openness));
      }, brightness(normal));
      return [level, level, level];
    });
    const level = new Float64Array(3);
    const texture = new Texture(extent.widthM, extent.heightM, TEXELS_PER_M.paint, (u, v) => {
      light.sampleInto(u, v, level);
      return vec3.scale(box.paints[face](u, v, extent), level[0]);
    });
    box.textures[face] = texture;
    return texture;
  }
}
