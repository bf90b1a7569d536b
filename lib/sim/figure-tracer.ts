/** Casts rays at one posed person, by marching along the distance to their parts. */
import { clamp } from "../base/statistics.ts";
import { type BodyState, type PosedBody, poseBody } from "../body/kinematics.ts";
import { JOINT } from "../body/skeleton.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { colourOf, type Outfit, PARTS } from "./figure.ts";
import { brightness } from "./light.ts";
import { smoothStep } from "./noise.ts";
import { BLEND_M, distanceToParts, PosedPart } from "./posed-part.ts";
import { type Cone, coneMeets, placeOnRay, type Ray, type Sphere } from "./ray.ts";

/** A ray has met the surface when it is this near, and has missed if that takes more steps. */
const SURFACE_M = 5e-4;
const MAX_STEPS = 64;
/** A ray that nears a surface at a slant steps up to this many times its clearance. */
const MAX_STRIDE = 3;
/** Creases darken where another part is nearer than the surface itself, at this height above it. */
const CREASE_PROBE_M = 0.04;
const CREASE_DARKENING = 0.45;
/** The shadow falls on faces that look up, and has faded out at this distance from the pelvis. */
const SHADOW = { reachM: 1.1, darkest: 0.35 };
/** The balls that hide the sky from the floor, with radii as shares of stature. */
const SHADOW_CASTERS: readonly (readonly [joint: number, radius: number])[] = [
  [JOINT.pelvis, 0.17],
  ...[JOINT.left_knee, JOINT.right_knee].map((joint) => [joint, 0.08] as const),
  ...[JOINT.left_ankle, JOINT.right_ankle].map((joint) => [joint, 0.06] as const),
  ...[JOINT.left_foot, JOINT.right_foot].map((joint) => [joint, 0.04] as const),
];

export class FigureTracer {
  private readonly body: PosedBody;
  private readonly outfit: Outfit;
  private readonly parts: readonly PosedPart[];
  private readonly bounds: Sphere;
  /** x, y, z and the squared radius of each ball that casts a shadow. */
  private readonly casters: Float64Array;
  /** Scratch space: the parts that the present ray passes, and points on it. */
  private readonly passed: PosedPart[];
  private readonly point = new Float64Array(3);
  private readonly probe = new Float64Array(3);
  /** The samples of one pixel that meet one part share their light, which costs more than finding the surface. */
  private readonly lit: { pixel: number; part?: PosedPart; level: number } = { pixel: -1, part: undefined, level: 0.5 };

  constructor(state: BodyState, outfit: Outfit, isHeadless = false) {
    this.body = poseBody(state);
    this.outfit = outfit;
    this.parts = PARTS.filter(({ to }) => !isHeadless || to.joint !== JOINT.head).map(
      (part) => new PosedPart(this.body, part),
    );
    this.passed = [...this.parts];
    const centre = state.T_world_pelvis.t;
    const radiusM = Math.max(...this.parts.map((part) => vec3.distance(part.centre, centre) + part.radiusM));
    this.bounds = { centre, radiusM: radiusM + BLEND_M };
    this.casters = Float64Array.from(
      SHADOW_CASTERS.flatMap(([joint, radius]) => [...this.body.positions[joint], (radius * state.shape[0]) ** 2]),
    );
  }

  /** The parts that a ray of the cone may meet, and those whose blend or crease it may see. */
  partsIn(cone: Cone): PosedPart[] {
    if (!coneMeets(cone, this.bounds)) return [];
    const { point: apex, probe: axis } = this;
    apex.set(cone.apex);
    axis.set(cone.axis);
    const spreadM = (vec3.distance(cone.apex, this.bounds.centre) + this.bounds.radiusM) * cone.halfAngleRad;
    if (!this.parts.some((part) => part.isNearLine(apex, axis, spreadM + BLEND_M))) return [];
    return this.parts.filter((part) => part.isNearLine(apex, axis, spreadM + 2 * CREASE_PROBE_M));
  }

  /** Darkens a ray that has met the ground. A ball of radius r at distance d hides (r / d)² cos θ of the sky. */
  castShadow(ray: Ray): void {
    const { point, casters } = this;
    placeOnRay(ray, ray.distanceM, point);
    const away2 = (point[0] - casters[0]) ** 2 + (point[1] - casters[1]) ** 2;
    if (away2 > SHADOW.reachM * SHADOW.reachM) return;
    let hidden = 0;
    for (let at = 0; at < casters.length; at += 4) {
      const x = casters[at] - point[0];
      const y = casters[at + 1] - point[1];
      const z = casters[at + 2] - point[2];
      const distance2 = x * x + y * y + z * z;
      if (z > 0) hidden += (casters[at + 3] * z) / (distance2 * Math.sqrt(distance2));
    }
    const fade = smoothStep(2 * (1 - Math.sqrt(away2) / SHADOW.reachM));
    const level = 1 - (1 - SHADOW.darkest) * fade * (1 - Math.exp(-2 * hidden));
    for (let channel = 0; channel < 3; channel++) ray.colour[channel] *= level;
  }

  /** Sets the ray's distance and colour, if it meets one of `parts` before what it has already met. */
  trace(ray: Ray, parts: readonly PosedPart[]): void {
    const { origin, direction } = ray;
    const { passed, point } = this;
    let count = 0;
    let alongM = Number.POSITIVE_INFINITY;
    let endM = 0;
    for (const part of parts) {
      if (!part.isNearLine(origin, direction, BLEND_M)) continue;
      passed[count++] = part;
      const { centre, radiusM } = part;
      const middleM =
        (centre[0] - origin[0]) * direction[0] +
        (centre[1] - origin[1]) * direction[1] +
        (centre[2] - origin[2]) * direction[2];
      alongM = Math.min(alongM, Math.max(0, middleM - radiusM - BLEND_M));
      endM = Math.max(endM, Math.min(ray.distanceM, middleM + radiusM + BLEND_M));
    }
    let stepM = 0;
    let lastClearM = 0;
    for (let step = 0; step < MAX_STEPS && alongM < endM; step++) {
      placeOnRay(ray, alongM, point);
      const clearM = distanceToParts(passed, count, point);
      if (Math.abs(clearM) < SURFACE_M) {
        ray.distanceM = alongM;
        this.shade(ray, count, parts);
        return;
      }
      // The secant never passes through a convex part. Where it runs into another, the negative clearance leads back.
      const nears = clearM > 0 && clearM < lastClearM;
      stepM = nears ? clearM * Math.min(MAX_STRIDE, stepM / (lastClearM - clearM)) : clearM;
      lastClearM = clearM;
      alongM += stepM;
    }
  }

  private shade(ray: Ray, passedCount: number, parts: readonly PosedPart[]): void {
    const { passed, point, lit } = this;
    let nearest = passed[0];
    let nearestM = Number.POSITIVE_INFINITY;
    for (let index = 0; index < passedCount; index++) {
      const distanceM = passed[index].distanceTo(point);
      if (distanceM >= nearestM) continue;
      nearest = passed[index];
      nearestM = distanceM;
    }
    if (lit.pixel !== ray.pixel || lit.part !== nearest) {
      lit.pixel = ray.pixel;
      lit.part = nearest;
      lit.level = this.lightLevel(parts);
    }
    const { positions, rotations, state } = this.body;
    const { joint } = nearest.part.from;
    const local = mat3.applyTransposed(rotations[joint], vec3.sub(vec3.at(point, 0), positions[joint]));
    const colour = colourOf(nearest.part, this.outfit, vec3.scale(local, 1 / state.shape[0]));
    for (let channel = 0; channel < 3; channel++) ray.colour[channel] = lit.level * colour[channel];
  }

  private lightLevel(parts: readonly PosedPart[]): number {
    const { point, probe } = this;
    const hereM = distanceToParts(parts, parts.length, point);
    const riseM = (direction: Vec3, stepM: number): number => {
      for (let axis = 0; axis < 3; axis++) probe[axis] = point[axis] + stepM * direction[axis];
      return distanceToParts(parts, parts.length, probe) - hereM;
    };
    const gradient: Vec3 = [
      riseM(vec3.UNIT_X, SURFACE_M),
      riseM(vec3.UNIT_Y, SURFACE_M),
      riseM(vec3.UNIT_Z, SURFACE_M),
    ];
    const normal = vec3.normalize(gradient);
    // The distance to a squashed part rises more slowly than true distance, so the probe is judged against that slope.
    const openness = clamp(riseM(normal, CREASE_PROBE_M) / ((CREASE_PROBE_M * vec3.norm(gradient)) / SURFACE_M), 0, 1);
    return brightness(normal) * (1 - CREASE_DARKENING * (1 - openness));
  }
}
