/** What the plots of a wearer are drawn from. It knows nothing of the document. */
import { sum } from "../../lib/base/statistics.ts";
import { FOOT_SITES } from "../../lib/body/feet.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import type { GroundForce } from "../../lib/formats/ground-force.ts";
import type { ReplayWearer, Stretch } from "../../lib/formats/report/replay.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import type { Mesh } from "../../lib/mapping/mesh.ts";

/** A foot that bears this share of the weight is down. Gait laboratories use 20 to 50 N. */
const MIN_SUPPORT = 0.05;
const MIN_PLANTED_PROBABILITY = 0.5;
const FOOT_SITE_NAMES = [/^left_(heel|ball)/, /^right_(heel|ball)/];

export interface WearerSample {
  readonly timeS: number;
  readonly pelvis: Vec3;
  readonly headM: number;
  /** Of the lower ankle. */
  readonly ankleM: number;
  /** The ground's upward force over the weight: on the whole body, the left foot and the right. Absent without physics. */
  readonly support?: Vec3;
  /** The left foot and the right. */
  readonly isDown: readonly boolean[];
}

export interface WearerRecord extends ReplayWearer {
  /** In order of time. */
  readonly samples: readonly WearerSample[];
  /** The whole way, where the samples cover only its end. */
  readonly earlier?: readonly Vec3[];
  readonly denseMap?: Mesh;
}

/** The forces tell which feet are down, or else the estimate's own contacts do. */
export function wearerSample(
  timeS: number,
  {
    id,
    joints,
    contacts,
  }: { readonly id: number; readonly joints: readonly Vec3[]; readonly contacts?: ArrayLike<number> },
  forces: readonly GroundForce[] | undefined,
): WearerSample {
  const upward = (sites: RegExp): number =>
    sum((forces ?? []).filter((push) => push.id === id && sites.test(push.site)).map(({ force }) => force[2]));
  const [left, right] = FOOT_SITE_NAMES.map(upward);
  return {
    timeS,
    pelvis: joints[JOINT.pelvis],
    headM: joints[JOINT.head][2],
    ankleM: Math.min(joints[JOINT.left_ankle][2], joints[JOINT.right_ankle][2]),
    support: forces && [upward(/./), left, right],
    isDown: forces
      ? [left, right].map((support) => support >= MIN_SUPPORT)
      : FOOT_SITES.map((sites) => sites.some((site) => (contacts?.[site] ?? 0) >= MIN_PLANTED_PROBABILITY)),
  };
}

/** Each lasts from its first sample to the one after its last. */
export function stances(samples: readonly WearerSample[], foot: number): Stretch[] {
  const stretches: { fromS: number; toS: number }[] = [];
  samples.forEach(({ timeS, isDown }, at) => {
    if (!isDown[foot]) return;
    if (!samples[at - 1]?.isDown[foot]) stretches.push({ fromS: timeS, toS: timeS });
    stretches[stretches.length - 1].toS = samples[at + 1]?.timeS ?? timeS;
  });
  return stretches;
}

export function isWithin(stretches: readonly Stretch[], timeS: number): boolean {
  return stretches.some(({ fromS, toS }) => fromS <= timeS && timeS <= toS);
}
