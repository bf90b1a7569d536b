import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** One ray in the world and the nearest thing that it has met. The renderer reuses one for every sample. */
export interface Ray {
  readonly origin: Float64Array;
  /** Of unit length. */
  readonly direction: Float64Array;
  pixel: number;
  distanceM: number;
  /** Of the box that it has met, in the order of a box's paints. */
  face: number;
  /** Whether it has met a face of the room that looks up. */
  isOnGround: boolean;
  readonly colour: Float64Array;
}

export interface Sphere {
  readonly centre: Vec3;
  readonly radiusM: number;
}

/** Holds all the rays of one tile of the image, whatever the lens. */
export interface Cone {
  readonly apex: Vec3;
  readonly axis: Vec3;
  readonly halfAngleRad: number;
}

export function rayFrom(origin: Vec3): Ray {
  const [direction, colour] = [new Float64Array(3), new Float64Array(3)];
  const distanceM = Number.POSITIVE_INFINITY;
  return { origin: Float64Array.from(origin), direction, colour, pixel: 0, distanceM, face: 0, isOnGround: false };
}

export function coneMeets({ apex, axis, halfAngleRad }: Cone, { centre, radiusM }: Sphere): boolean {
  const toCentre = vec3.sub(centre, apex);
  const distanceM = vec3.norm(toCentre);
  return distanceM <= radiusM || vec3.angleBetween(axis, toCentre) <= halfAngleRad + Math.asin(radiusM / distanceM);
}

export function placeOnRay({ origin, direction }: Ray, distanceM: number, point: Float64Array): void {
  point[0] = origin[0] + distanceM * direction[0];
  point[1] = origin[1] + distanceM * direction[1];
  point[2] = origin[2] + distanceM * direction[2];
}
