import { expect, test } from "vitest";
import { sum } from "../../lib/base/statistics.ts";
import { solesOf } from "../../lib/body/feet.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import type { PlacedBody } from "../../lib/body/placed-body.ts";
import { meanShape } from "../../lib/body/shape.ts";
import { IDENTITY } from "../../lib/geometry/se3.ts";
import { header } from "../../lib/graph/stamps.ts";
import { GroundSurvey } from "../../lib/mapping/elevation/survey.ts";
import { sit } from "../../lib/sim/sitting.ts";
import type { BodyArray, ContactArray, RunResult } from "../../msgs/generated/kinegraph_msgs.ts";
import { toGridMap } from "../../nodes/messages/grid-map.ts";
import { fromBody, toBodies } from "../../nodes/messages/people.ts";
import { toCloud } from "../../nodes/messages/point-cloud.ts";
import { physicsCorrector } from "../../nodes/physics-corrector.ts";
import { byHand } from "./staged-people.ts";

interface Published {
  corrected: BodyArray;
  contacts: ContactArray;
  result: RunResult;
}

const FRAME_NS = 33_000_000n;
const PLATFORM_M = 0.4;
const SIGMA_M = 0.01;
const SUNK_M = 0.35;
const platform = {
  positions: Float64Array.from(
    { length: 3 * 1600 },
    (_, at) => [0.03 * ((at / 3) % 40) - 0.6, 0.03 * Math.floor(at / 120) - 0.6, PLATFORM_M][at % 3],
  ),
  variances: new Float32Array(1600).fill(SIGMA_M ** 2),
};
const map = toGridMap(header(0n, "map"), new GroundSurvey(platform).gridAround([0, 0, PLATFORM_M]));

/** Stands 5 cm deep in the platform. */
function person(id: number, statureM = 1.71): PlacedBody {
  return {
    ...sit({ ...IDENTITY, t: [0, 0, SUNK_M] }, meanShape(statureM), 5, 9)(0),
    id,
    stampNs: 0n,
    isPredicted: false,
  };
}

const frame = (index: number, people: PlacedBody[]) => toBodies(header(BigInt(index) * FRAME_NS, "map"), people);
const soleHeightOf = ({ bodies }: BodyArray) => solesOf(poseBody(fromBody(bodies[0])))[0][2];

test("every message is answered under its own header, as people come and go, each with their own weight", () => {
  const node = byHand(physicsCorrector);
  for (const [index, people] of [[], [person(3)], [person(3), person(8, 1.2)], [person(8, 1.2)]].entries()) {
    const bodies = frame(index, people);
    const { corrected, contacts } = node.step<Published>({ bodies, map }, 10n * FRAME_NS);
    expect([corrected.header, contacts.header]).toEqual([bodies.header, bodies.header]);
    expect(corrected.bodies.map(({ id }) => id)).toEqual(people.map(({ id }) => id));
    for (const { id } of people) {
      const own = contacts.contacts.filter((contact) => contact.id === id);
      expect(own.map(({ site }) => site)).toEqual(["left_heel", "left_ball", "right_heel", "right_ball"]);
      expect(sum(own.map(({ force }) => force.z)) / (id === 3 ? 687 : 338)).toBeCloseTo(1, 1);
      for (const { position } of own) expect(position.z).toBeCloseTo(PLATFORM_M, 2);
    }
  }
  expect(node.step({ map })).toEqual({});
});

test.each([
  [true, PLATFORM_M, 1.5 * SIGMA_M],
  [false, SUNK_M, 0],
])("with use_map %s, the feet are at %f m live, and %f m higher in the result", (useMap, heightM, marginM) => {
  const node = byHand(physicsCorrector, { useMap, massKg: 100 });
  const people = [frame(0, [person(1)]), frame(1, []), frame(2, [person(1)])];
  expect(soleHeightOf(node.step<Published>({ bodies: people[0], map }).corrected)).toBeCloseTo(heightM, 2);
  const { result } = node.finish<Published>({
    result: { is_refined: true, people },
    surface: toCloud(map.header, platform),
  });
  expect(result.is_refined).toBe(true);
  expect(soleHeightOf(result.people[2])).toBeCloseTo(heightM + marginM, 2);
  expect(result.contacts.map(({ header }) => header)).toEqual(people.map(({ header }) => header));
  expect(result.contacts.map(({ contacts }) => contacts[0]?.weight)).toEqual([981, undefined, 981]);
});

test("a body with NaN or too few angles is left out with a warning, and the others go on", () => {
  const node = byHand(physicsCorrector);
  const bodies = frame(0, [person(1), person(2), person(3)]);
  bodies.bodies[0].posture[5] = Number.NaN;
  const cut = { ...bodies, bodies: bodies.bodies.with(1, { ...bodies.bodies[1], posture: new Float32Array(3) }) };
  expect(node.step<Published>({ bodies: cut }).corrected.bodies.map(({ id }) => id)).toEqual([3]);
  expect(node.warnings).toEqual([expect.stringContaining("was left out")]);
  expect(node.finish()).toEqual({});
});
