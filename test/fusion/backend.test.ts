import { describe, expect, it } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { mean, rms } from "../../lib/base/statistics.ts";
import { solesOf } from "../../lib/body/feet.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import type { PlacedBody } from "../../lib/body/placed-body.ts";
import { POPULATION_STATURE } from "../../lib/body/shape.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { followScene } from "../../lib/sim/follow-scene.ts";
import { jointErrorM } from "../body/sightings.ts";
import { expectClose } from "../geometry/samples.ts";
import { comparePaths } from "../slam/tracks.ts";
import { fuse, sightingsOf } from "./fuse.ts";

const scene = followScene(4, { rateHz: 15, durationS: 3 });
const { shots } = scene;
const statureM = shots[0].people[0].state.shape[0];
const sightings = sightingsOf(scene);

const random = new Random(1);
const scatter = (count: number, lowM: number, highM: number) =>
  Array.from(
    { length: count },
    (): Vec3 => [random.uniform(-6, 2), random.uniform(-1, 5), random.uniform(lowM, highM)],
  );
const [floor, clutter] = [scatter(250, 0, 0), scatter(200, 0.4, 2.5)];
const points = [...floor, ...clutter];

/** The angle between the true vertical and the estimated one, as a camera sees them. */
function tiltRad(estimate: Pose, truth: Pose) {
  return vec3.angleBetween(mat3.applyTransposed(estimate.R, vec3.UNIT_Z), mat3.applyTransposed(truth.R, vec3.UNIT_Z));
}

/** The joints' error, as the camera of the body's own frame sees it. */
function errorM(body: PlacedBody, T_world_camera: Pose) {
  const [shot] = shots.filter(({ stampNs }) => stampNs === body.stampNs);
  const T_world_pelvis = se3.compose(shot.T_world_camera, se3.between(T_world_camera, body.T_world_pelvis));
  return jointErrorM({ ...body, T_world_pelvis }, shot.people[0].state);
}

const scaleErrorOf = ({ path }: Awaited<ReturnType<typeof fuse>>["map"]) =>
  Math.abs(comparePaths(path, shots).S_true_estimate.scale - 1);

describe("a simulated walk, with the stature given", () => {
  it.each([
    { name: "a textured floor", points, metresPerUnit: 4, scaleError: 0.03, maxTiltRad: 0.02 },
    { name: "a blank floor", points: clutter, metresPerUnit: 2, scaleError: 0.05, maxTiltRad: 0.05 },
  ])("gives scale, gravity, floor and bodies over $name", async ({ scaleError, maxTiltRad, ...given }) => {
    const { live, map } = await fuse(scene, { ...given, sightings, options: { statureM } });
    const [first, truth, last] = [map.path[0].T_world_camera, shots[0].T_world_camera, live[live.length - 1]];
    expect([map.scale.isMetric, last.scale.isMetric, map.bodies.length]).toEqual([true, true, shots.length]);
    expect(map.scale.sources).toEqual(expect.arrayContaining(["given_stature", "contacts", "stride"]));
    expect(scaleErrorOf(map)).toBeLessThan(scaleError);
    expect(tiltRad(first, truth)).toBeLessThan(maxTiltRad);
    expectClose(first.t, [0, 0, truth.t[2]], 0.1);
    expect(rms(map.bodies.map((body) => Math.min(...solesOf(poseBody(body)).map(([, , z]) => z))))).toBeLessThan(0.03);
    expect(mean(map.bodies.map((body, at) => errorM(body, map.path[at].T_world_camera)))).toBeLessThan(0.06);
    expect(mean(live.map(({ bodies, T_world_camera }) => errorM(bodies[0], T_world_camera)))).toBeLessThan(0.1);
    expect(Math.abs(last.T_world_camera.t[2] - shots[shots.length - 1].T_world_camera.t[2])).toBeLessThan(0.2);
  });

  it.each([0.1, 5])("finds the scale by its factors alone, from %s times the right one", async (initialScaleFactor) => {
    const { map } = await fuse(scene, { points, sightings, options: { statureM, initialScaleFactor } });
    expect(scaleErrorOf(map)).toBeLessThan(0.05);
  });

  it("keeps the wrong start when no factor measures the scale", async () => {
    const options = { statureM, initialScaleFactor: 5, motionFactors: false, groundFactors: false };
    expect(scaleErrorOf((await fuse(scene, { points, sightings, options })).map)).toBeGreaterThan(0.5);
  });
});

describe("someone who is hidden", () => {
  const hiddenIn = (first: number, end: number) => sightings.map((seen, at) => (at >= first && at < end ? [] : seen));

  it("is carried on, marked as predicted, and keeps their id", async () => {
    const [first, end] = [25, 34];
    const { live, map } = await fuse(scene, { points, sightings: hiddenIn(first, end), options: { statureM } });
    const expected = shots.map((_, at) => [0, at >= first && at < end]);
    const liveBodies = live.flatMap(({ bodies }) => bodies);
    for (const bodies of [liveBodies, map.bodies])
      expect(bodies.map(({ id, isPredicted }) => [id, isPredicted])).toEqual(expected);
    const walkedM = jointErrorM(shots[end - 1].people[0].state, shots[first - 1].people[0].state);
    expect(errorM(liveBodies[end - 1], live[end - 1].T_world_camera)).toBeLessThan(walkedM / 2);
    for (let at = first; at < end; at++) expect(errorM(map.bodies[at], map.path[at].T_world_camera)).toBeLessThan(0.12);
  });

  it("is given up after about a second, and left out of the result from when they were last seen", async () => {
    const { live, map } = await fuse(scene, { points, sightings: hiddenIn(20, shots.length) });
    expect([30, 40].map((at) => live[at].bodies.length)).toEqual([1, 0]);
    expect(map.bodies).toHaveLength(20);
  });
});

it("takes a stranger to be of the mean stature, and reports a sigma that covers the error", async () => {
  const { map } = await fuse(scene, { points, sightings });
  const { scale } = comparePaths(map.path, shots).S_true_estimate;
  expect(map.scale.sources[0]).toBe("population_stature");
  expect(Math.abs((scale * POPULATION_STATURE.meanM) / statureM - 1)).toBeLessThan(0.03);
  expect(Math.abs(Math.log(scale))).toBeLessThan(2 * map.scale.sigma);
  expect(map.scale.sigma).toBeLessThan(0.1);
});

it("takes no scale and no body from a detection of two frames, and does not carry it", async () => {
  const brief = sightings.map((people, frame) => (frame === 30 || frame === 31 ? people : []));
  const { live, map } = await fuse(scene, { points: clutter, sightings: brief });
  expect(live.flatMap(({ bodies }) => bodies)).toHaveLength(2);
  expect(map.bodies).toEqual([]);
  expect(map.scale).toMatchObject({ isMetric: false, sigma: Infinity });
});
