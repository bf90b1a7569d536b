/** Things that people stand on, sit on or pass behind. Stairs and ramps rise along +x from `foot`, a point on the floor. */
import { clamp } from "../base/statistics.ts";
import { type BodyState, poseBody } from "../body/kinematics.ts";
import { LEGS } from "../body/posture-from-bones.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { box } from "./furnished-room.ts";
import type { Route } from "./gait.ts";
import { bricks, crate, mosaic } from "./paints.ts";
import type { Box } from "./scene.ts";

/** Boxes, and the route up their middle. Its distances count from the foot, and are measured level. */
export interface Terrain {
  readonly boxes: readonly Box[];
  readonly route: Route;
}

export interface Flight {
  readonly steps: number;
  readonly riseM: number;
  readonly treadM: number;
  /** The length of the top step. */
  readonly landingM: number;
  readonly widthM: number;
}

/** The figure's flesh below the hip joints, and the seat's reach behind and ahead of them, as shares of stature. */
const SEAT = { below: 0.055, behind: 0.12, ahead: 0.04, halfWidth: 0.13 };

export function stairs(foot: Vec3, { steps, riseM, treadM, landingM, widthM }: Flight, seed: number): Terrain {
  const boxes = Array.from({ length: steps }, (_, step) =>
    box(
      vec3.add(foot, [step * treadM, -widthM / 2, 0]),
      vec3.add(foot, [step * treadM + (step === steps - 1 ? landingM : treadM), widthM / 2, (step + 1) * riseM]),
      crate(seed + step),
      bricks(seed + step),
    ),
  );
  const heightM = (distanceM: number): number => riseM * clamp(Math.floor(distanceM / treadM) + 1, 0, steps);
  return { boxes, route: (distanceM) => ({ R: mat3.IDENTITY, t: vec3.add(foot, [distanceM, 0, heightM(distanceM)]) }) };
}

/** A flight up, its landing, and the same flight down. */
export function footbridge(foot: Vec3, flight: Flight, seed: number): Terrain {
  const { boxes, route } = stairs(foot, flight, seed);
  const lengthM = 2 * (flight.steps - 1) * flight.treadM + flight.landingM;
  const mirrored = ([x, y, z]: Vec3): Vec3 => [2 * foot[0] + lengthM - x, y, z];
  const descent = stairs(foot, flight, seed + flight.steps)
    .boxes.slice(0, -1)
    .map(({ low, high, paints }) => ({
      low: mirrored([high[0], low[1], low[2]]),
      high: mirrored([low[0], high[1], high[2]]),
      paints,
    }));
  return {
    boxes: [...boxes, ...descent],
    route: (distanceM) =>
      distanceM < lengthM / 2 ? route(distanceM) : { R: mat3.IDENTITY, t: mirrored(route(lengthM - distanceM).t) },
  };
}

/** A wedge: the part of a tilted box that stands above the floor. */
export function ramp(foot: Vec3, lengthM: number, widthM: number, slopeRad: number, seed: number): Terrain {
  const [R, gradient] = [so3.exp([0, -slopeRad, 0]), Math.tan(slopeRad)];
  const surfaceM = lengthM / Math.cos(slopeRad);
  const slab = box([0, -widthM / 2, -surfaceM * gradient], [surfaceM, widthM / 2, 0], crate(seed), bricks(seed));
  return {
    boxes: [{ ...slab, T_world_box: { R, t: foot } }],
    route: (distanceM) => ({
      R: distanceM > 0 ? R : mat3.IDENTITY,
      t: vec3.add(foot, [distanceM, 0, gradient * Math.max(0, distanceM)]),
    }),
  };
}

/** A crate that reaches from the floor to a seated person. */
export function seatUnder(seated: BodyState, seed: number): Box {
  const [{ positions }, { R }, statureM] = [poseBody(seated), seated.T_world_pelvis, seated.shape[0]];
  const [x, y, z] = vec3.centroid(LEGS.map(({ root }) => positions[root]));
  const low = vec3.scale([-SEAT.behind, -SEAT.halfWidth, 0], statureM);
  const high: Vec3 = [SEAT.ahead * statureM, SEAT.halfWidth * statureM, z - SEAT.below * statureM];
  return { ...box(low, high, crate(seed)), T_world_box: { R: so3.exp([0, 0, Math.atan2(R[3], R[0])]), t: [x, y, 0] } };
}

/** From the floor at `foot`, its middle, to `heightM`. */
export function pillar(foot: Vec3, sideM: number, heightM: number, seed: number): Box {
  const half = sideM / 2;
  const paint = mosaic(0.2, [200, 196, 184], seed);
  return box(vec3.add(foot, [-half, -half, 0]), vec3.add(foot, [half, half, heightM]), paint);
}
