/** The mass and inertia of each part of the body. */
import { CROWN_HEIGHT, POPULATION_STATURE, restOffsets, type Shape } from "../body/shape.ts";
import { JOINT, JOINT_NAMES, type JointName, otherSide } from "../body/skeleton.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** A rigid body that moves with a joint's frame, whose axes are its principal axes. */
export interface Segment {
  readonly joint: number;
  readonly massKg: number;
  /** In the joint's frame. */
  readonly centreM: Vec3;
  /** About the centre. */
  readonly inertiaKgM2: Vec3;
}

interface Part {
  readonly massShare: number;
  /** A share of the way to the next joint, or a place in statures. */
  readonly centre: readonly [next: JointName, share: number] | Vec3;
  /** About x, y and z, in statures. */
  readonly gyration: Vec3;
}

/** The mean stature of de Leva's men. */
const TABLE_STATURE_MM = 1741;

function part(massShare: number, centre: Part["centre"], lengthMm: number, radii: Vec3): Part {
  return { massShare, centre, gyration: vec3.scale(radii, lengthMm / TABLE_STATURE_MM) };
}

/**
 * De Leva's table for men (Journal of Biomechanics 29, 1996): share of the mass, centre, length, and radii of gyration as
 * shares of that length. His three parts of the trunk ride on the joints below them. The right side mirrors the left.
 */
// biome-ignore format: a table
const PARTS: Partial<Record<JointName, Part>> = {
  pelvis:        part(0.1117, [0, 0, -0.0125],                145.7, [0.615, 0.551, 0.587]),
  spine1:        part(0.1633, [0.005, 0, 0.047],              215.5, [0.482, 0.383, 0.468]),
  spine3:        part(0.1596, [0.005, 0, 0.048],              170.7, [0.716, 0.454, 0.659]),
  head:          part(0.0694, [0, 0, CROWN_HEIGHT - 0.07],    203.3, [0.362, 0.376, 0.312]),
  left_hip:      part(0.1416, ["left_knee", 0.4095],          422.2, [0.329, 0.329, 0.149]),
  left_knee:     part(0.0433, ["left_ankle", 0.4459],         434.0, [0.255, 0.249, 0.103]),
  left_ankle:    part(0.0137, [0.03, 0, -0.022],              258.1, [0.124, 0.245, 0.257]),
  left_shoulder: part(0.0271, ["left_elbow", 0.5772],         281.7, [0.285, 0.158, 0.269]),
  left_elbow:    part(0.0162, ["left_wrist", 0.4574],         268.9, [0.276, 0.121, 0.265]),
  left_wrist:    part(0.0061, ["left_hand", 0.79],             86.2, [0.513, 0.401, 0.628]),
};

const SIDED_PARTS = JOINT_NAMES.flatMap((name, joint) => {
  const found = PARTS[name] ?? PARTS[otherSide(name)];
  if (!found) return [];
  const { centre } = found;
  if (centre.length === 3 || PARTS[name]) return [{ ...found, joint }];
  return [{ ...found, joint, centre: [otherSide(centre[0]), centre[1]] as const }];
});

/** Of someone of the population's mean stature: a body mass index of 24. */
const TYPICAL_MASS_KG = 70;

/** Mass grows with about the square of stature, from a toddler to a tall adult. */
export function typicalMassKg(statureM: number): number {
  return TYPICAL_MASS_KG * (statureM / POPULATION_STATURE.meanM) ** 2;
}

export function segmentsOf(shape: Shape, bodyMassKg: number): Segment[] {
  const [offsets, statureM] = [restOffsets(shape), shape[0]];
  return SIDED_PARTS.map(({ joint, massShare, centre, gyration: [x, y, z] }) => ({
    joint,
    massKg: massShare * bodyMassKg,
    centreM:
      centre.length === 3 ? vec3.scale(centre, statureM) : vec3.scale(vec3.at(offsets, JOINT[centre[0]]), centre[1]),
    inertiaKgM2: vec3.scale([x * x, y * y, z * z], massShare * bodyMassKg * statureM ** 2),
  }));
}
