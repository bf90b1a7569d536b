/** The parts of a body that can meet the ground. */
import { FOOT_SITES, SOLE_SITES } from "../body/feet.ts";
import { type PosedBody, type Site, sitePosition } from "../body/kinematics.ts";
import { JOINT } from "../body/skeleton.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** A ball about a site. Lengths are shares of stature. */
export interface ContactSite extends Site {
  readonly name: string;
  readonly radius: number;
  /** Where forces act, from its lowest point and in the joint's frame. None for a site that is only kept clear. */
  readonly pads: readonly Vec3[];
  /** On a foot: those of `SOLE_SITES` that it is the middle of. */
  readonly between?: readonly number[];
  readonly isSeat?: boolean;
}

const SIDES = ["left", "right"] as const;
/** The four pads of a foot span the area in which its centre of pressure can lie. */
const HEEL_PADS = [-0.015, 0.015].map((aside): Vec3 => [-0.01, aside, 0]);
const BALL_PADS = [-0.025, 0.025].map((aside): Vec3 => [0.025, aside, 0]);

function ball(name: string, joint: number, radius: number, offset = vec3.ZERO): ContactSite {
  return { name, joint, offset, radius, pads: [vec3.ZERO] };
}

/** The first are `SOLE_SITES`. */
export const CONTACT_SITES: readonly ContactSite[] = [
  ...FOOT_SITES.flatMap(([heel, front], foot) => [
    { ...SOLE_SITES[heel], name: `${SIDES[foot]}_heel`, radius: 0, pads: HEEL_PADS, between: [heel] },
    { ...SOLE_SITES[front], name: `${SIDES[foot]}_ball`, radius: 0, pads: BALL_PADS, between: [front] },
  ]),
  ...FOOT_SITES.map(([heel, front], foot) => ({
    name: `${SIDES[foot]}_arch`,
    joint: SOLE_SITES[heel].joint,
    offset: vec3.lerp(SOLE_SITES[heel].offset, SOLE_SITES[front].offset, 0.5),
    radius: 0,
    pads: [],
    between: [heel, front],
  })),
  ...SIDES.flatMap((side) => [
    ball(`knee_${side}`, JOINT[`${side}_knee`], 0.028),
    { ...ball(`seat_${side}`, JOINT[`${side}_hip`], 0.05), isSeat: true },
    ball(`elbow_${side}`, JOINT[`${side}_elbow`], 0.022),
    ball(`hand_${side}`, JOINT[`${side}_hand`], 0.012),
  ]),
  ball("chest", JOINT.spine3, 0.06, [0, 0, 0.04]),
  ball("head", JOINT.head, 0.05, [0, 0, 0.04]),
];

/** For each of `SOLE_SITES`, the other on its foot. */
export const OTHER_END: readonly number[] = FOOT_SITES.flatMap(([heel, front]) => [front, heel]);

export function lowestPointOf(body: PosedBody, site: ContactSite): Vec3 {
  return vec3.addScaled(sitePosition(body, site), vec3.UNIT_Z, -site.radius * body.state.shape[0]);
}

export function padsOf(body: PosedBody, site: ContactSite): Vec3[] {
  const point = lowestPointOf(body, site);
  return site.pads.map((pad) =>
    vec3.addScaled(point, mat3.apply(body.rotations[site.joint], pad), body.state.shape[0]),
  );
}
