import { expect, test } from "vitest";
import { secondsToNs } from "../../lib/base/time.ts";
import { POSTURE_SIZE } from "../../lib/body/posture.ts";
import { JOINT, JOINT_NAMES } from "../../lib/body/skeleton.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { Footing } from "../../lib/inertial/poser-footing.ts";

const CLAIMED: Vec3 = [0.1, -0.2, 0.04];

/** The head's velocity after three seconds of a rigid body whose every joint is said to move at `CLAIMED`. */
function settled(contacts: readonly number[]): Vec3 {
  const footing = new Footing();
  const poses = Array.from({ length: 180 }, (_, frame) =>
    footing.corrected({
      stampNs: secondsToNs(frame / 60),
      R_world_pelvis: mat3.IDENTITY,
      posture: new Float64Array(POSTURE_SIZE),
      jointVelocities: Float64Array.from(JOINT_NAMES.flatMap(() => CLAIMED)),
      velocitySigmas: [1, 1, 1],
      contacts,
    }),
  );
  return vec3.at(poses[179].jointVelocities, JOINT.head);
}

test("one planted sole stops a rigid body's level drift, and halves the vertical", () => {
  expect(vec3.distance(settled([0, 0.9, 0, 0]), [0, 0, 0.02])).toBeLessThan(1e-4);
});

test("a body in the air keeps its velocity", () => {
  expect(vec3.distance(settled([0.05, 0.05, 0, 0]), CLAIMED)).toBeLessThan(1e-4);
});
